"""A sweep's metrics, averaged over the drops at each point."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.standings import charged_metric, charged_runtimes_s
from eea_bench.report.analyse.statistics import RUNTIME_SHIFT_S, estimate, share_interval
from eea_bench.report.load.grid import Grid, Value
from eea_bench.report.load.results import METRICS


@dataclass(frozen=True)
class Metric:
    title: str
    unit: str
    rule: str = (
        "An answer that breaks thresholds counts as it stands, and a run without an answer as 0."
    )
    """How failed and infeasible runs enter."""

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


SWEEP_METRICS = {
    "gap": Metric(
        "Gap",
        "%",
        "An answer that breaks thresholds counts with its repaired gap, which is not the solver's "
        "own result, and a run without an answer as 100%.",
    ),
    "value": Metric("Objective value", "bit/J/Hz"),
    "feasible": Metric("Feasible answers", "%", "A run without an answer is not feasible."),
    "violations": Metric("Violations", "users", "A run without an answer counts all its users."),
    "runtime_s": Metric(
        "Runtime",
        "s",
        "The mean is the shifted geometric one. An answer that breaks thresholds counts with its "
        "own time, and a run without an answer as the time limit.",
    ),
    "charged_runtime_s": Metric(
        "Charged runtime",
        "s",
        "The mean is the shifted geometric one, and a run without a feasible answer counts as the "
        "time limit.",
    ),
    "mean_rate": Metric("Mean rate", "bit/s/Hz"),
    "p5_rate": Metric("5th-percentile rate", "bit/s/Hz"),
    "sum_rate": Metric("Sum rate", "bit/s/Hz"),
    "jain_index": Metric("Jain's index", ""),
    "mean_ee": Metric("Mean user EE", "bit/J/Hz"),
    "network_ee": Metric("Network EE", "bit/J/Hz"),
}
RUNTIMES = ("runtime_s", "charged_runtime_s")
_LOG_VALUE = Metric(
    "Objective value",
    "ln bit/J/Hz",
    "An answer that breaks thresholds counts as it stands. A run without a value leaves its "
    "point empty, since a logarithm has no least value to count instead.",
)


@dataclass(frozen=True)
class Mean:
    """One solver at one point, in the metric's unit."""

    mean: float
    mean_high: float
    """Differs from `mean` only for a gap that is an interval."""
    lower: float
    upper: float
    margin: float
    """NaN if the 95% interval, `lower` to `upper`, is not symmetric."""
    drops: int
    violating: int
    unanswered: int
    cut_off: int


@dataclass(frozen=True)
class Curves:
    name: str
    metric: Metric
    means: Mapping[tuple[Value, Value], Mapping[str, Mean]]
    """By point and solver."""


def curves(analysis: Analysis, grid: Grid, name: str) -> Curves:
    results = analysis.results
    low, high = _per_run(analysis, name)
    means: dict[tuple[Value, Value], dict[str, Mean]] = {point: {} for point in grid.rows}
    for point, rows in grid.rows.items():
        for column, solver in enumerate(results.solvers):
            at = (rows, column)
            drops, unanswered = int(results.counted[at].sum()), int(results.unanswered[at].sum())
            numbers = _average(name, low[at], high[at])
            void = unanswered == drops and name != "feasible"
            if void or np.isnan(low[at][results.counted[at]]).any():
                numbers = (math.nan,) * 5
            violating, cut_off = int(results.violating[at].sum()), int(results.cut_off[at].sum())
            means[point][solver] = Mean(*numbers, drops, violating, unanswered, cut_off)
    is_log = name == "value" and results.objective == "log-ee"
    return Curves(name, _LOG_VALUE if is_log else SWEEP_METRICS[name], means)


def _per_run(analysis: Analysis, name: str) -> tuple[Floats, Floats]:
    results = analysis.results
    if name == "gap":
        return 100 * analysis.gaps.repaired.low, 100 * analysis.gaps.repaired.high
    if name == "value" and results.objective == "log-ee":
        values = results["value"]
    elif name in ("value", *METRICS):
        values = charged_metric(results, name)
    elif name == "violations":
        values = np.where(results.unanswered, results.users[:, None], results["violations"])
    elif name == "feasible":
        values = results.feasible.astype(float)
    elif name == "runtime_s":
        values = np.where(results.violating, results["runtime_s"], charged_runtimes_s(results))
    else:
        values = charged_runtimes_s(results)
    values = np.where(results.counted, values, np.nan)
    return values, values


def _average(name: str, low: Floats, high: Floats) -> tuple[float, float, float, float, float]:
    if name in RUNTIMES:
        logs = estimate(np.log1p(low / RUNTIME_SHIFT_S))
        mean, lower, upper = RUNTIME_SHIFT_S * np.expm1([logs.mean, logs.lower, logs.upper])
        return mean, mean, np.maximum(lower, 0), upper, math.nan
    first, last = estimate(low), estimate(high)
    if name == "feasible":
        lower, upper = share_interval(first.mean, first.count)
        return 100 * first.mean, 100 * first.mean, 100 * lower, 100 * upper, math.nan
    floor = -math.inf if name == "value" else 0
    ceiling = {"gap": 100, "jain_index": 1}.get(name, math.inf)
    lower, upper = np.clip([first.lower, last.upper], floor, ceiling)
    return first.mean, last.mean, lower, upper, float(np.maximum(first.margin, last.margin))
