"""A sweep's metrics, averaged over the drops at each point."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.quantities import Quantity
from eea_bench.report.analyse.standings import charged_runtimes_s, own_runtimes_s
from eea_bench.report.analyse.statistics import estimate, runtime_interval, share_interval
from eea_bench.report.load.grid import DEFAULT_METRICS, Grid, Value
from eea_bench.report.load.metrics import METRICS

GAPS = ("gap", "feasible_gap")
RUNTIMES = ("runtime_s", "charged_runtime_s")
SHARES = ("feasible", "infeasible")
SWEEP_METRICS = (*GAPS, "value", *SHARES, "violations", *RUNTIMES, *METRICS)
NO_SOLVER = ""
"""In the place of a solver, for a curve of the drops themselves."""

_ADDED_WHERE_THEY_APPLY = ("power_saved_percent", "asleep", "max_utilisation")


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
    violating: int = 0
    unanswered: int = 0
    cut_off: int = 0
    skipped: int = 0


@dataclass(frozen=True)
class Curves:
    name: str
    quantity: Quantity
    solvers: tuple[str, ...]
    means: Mapping[tuple[Value, Value], Mapping[str, Mean]]
    """By point and solver."""


def applies(analysis: Analysis, name: str) -> bool:
    """Whether the runs have this metric, in one unit."""
    return name in analysis.quantities or (
        name in SWEEP_METRICS and name not in ("value", *METRICS)
    )


def sweep_curves(analysis: Analysis, grid: Grid) -> list[Curves]:
    """The study's metrics, and those without which they would mislead."""
    names, served = list(grid.study.metrics), analysis.quantities.get("served_percent")
    if grid.study.metrics == DEFAULT_METRICS:
        names += _ADDED_WHERE_THEY_APPLY
    if served and (served.values[analysis.outcomes.feasible] < 100).any():
        names += ["served_percent"] * ("served" not in names)
    if "gap" in names and any(each.failed and each.feasible for each in analysis.shown):
        names.insert(names.index("gap") + 1, "feasible_gap")
    names += ["feasible"] * any(not each.always_feasible for each in analysis.shown)
    names += ["infeasible"] * any(each.infeasible for each in analysis.references)
    return [
        curves(analysis, grid, name) for name in dict.fromkeys(names) if applies(analysis, name)
    ]


def curves(analysis: Analysis, grid: Grid, name: str) -> Curves:
    quantity = _quantity(analysis, name)
    if name == "infeasible":
        solvers = {NO_SOLVER: 0}
    else:
        solvers = {each.solver: each.column for each in analysis.shown}
    means = {
        point: {
            solver: _mean(analysis, name, quantity, (rows, column))
            for solver, column in solvers.items()
        }
        for point, rows in grid.rows.items()
    }
    return Curves(name, quantity, tuple(solvers), means)


def _quantity(analysis: Analysis, name: str) -> Quantity:
    results, outcomes = analysis.results, analysis.outcomes

    def counted(values: Floats) -> Floats:
        return np.where(outcomes.counted, values, np.nan)

    match name:
        case "gap":
            return Quantity("Gap", "%", 100 * analysis.gaps.repaired.low, 100, (0, 100))
        case "feasible_gap":
            return Quantity(
                "Gap of feasible answers", "%", 100 * analysis.gaps.plain.low, span=(0, 100)
            )
        case "feasible":
            return Quantity("Feasible answers", "%", counted(100 * outcomes.feasible.astype(float)))
        case "infeasible":
            infeasible = 100.0 * np.array([each.infeasible for each in analysis.references])
            by_drop = np.where(results.repeats, np.nan, infeasible)
            return Quantity("Infeasible drops", "%", by_drop[:, None])
        case "violations":
            broken = np.where(outcomes.unanswered, results.users[:, None], results["violations"])
            return Quantity("Broken rules", "", counted(broken))
        case "runtime_s":
            return Quantity("Runtime", "s", own_runtimes_s(results, outcomes))
        case "charged_runtime_s":
            return Quantity("Charged runtime", "s", charged_runtimes_s(results, outcomes))
    return analysis.quantities[name]


def _mean(analysis: Analysis, name: str, quantity: Quantity, at: tuple[Ints, int]) -> Mean:
    outcomes, values = analysis.outcomes, quantity.values[at]
    first = estimate(values)
    if name in SHARES:
        lower, upper = share_interval(first.mean / 100, first.count)
        numbers = (first.mean, first.mean, 100 * lower, 100 * upper, math.nan)
    elif name in RUNTIMES:
        mean, lower, upper = runtime_interval(values)
        numbers = (mean, mean, lower, upper, math.nan)
    else:
        span = analysis.gaps.repaired if name == "gap" else analysis.gaps.plain
        last = estimate(100 * span.high[at]) if name in GAPS else first
        lower, upper = np.clip([first.lower, last.upper], *quantity.span)
        margin = float(np.maximum(first.margin, last.margin))
        numbers = (first.mean, last.mean, lower, upper, margin)
    if name == "infeasible":
        return Mean(*numbers, first.count)
    # A mean of nothing but charges says nothing of the solver.
    own = outcomes.feasible[at] | (outcomes.repaired if name == "gap" else outcomes.violating)[at]
    if math.isinf(first.mean) or not (own.any() or name in ("feasible", "runtime_s")):
        numbers = (math.nan,) * 5
    kinds = ("counted", "violating", "unanswered", "cut_off", "skipped")
    return Mean(*numbers, *(int(getattr(outcomes, kind)[at].sum()) for kind in kinds))
