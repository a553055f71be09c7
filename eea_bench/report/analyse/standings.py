"""Each solver's figures over all instances, and the order of the solvers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.problem.objectives import OPTIMALITY_GAP
from eea_bench.report.analyse.gaps import Gaps, Span
from eea_bench.report.analyse.statistics import Estimate, estimate, shifted_geometric_mean
from eea_bench.report.load.results import METRICS, RUNTIME_SOURCES, Results


@dataclass(frozen=True)
class MeanGap:
    low: Estimate
    high: Estimate

    @classmethod
    def of(cls, span: Span, column: int, samples: Ints) -> "MeanGap":
        return cls(estimate(span.low[:, column], samples), estimate(span.high[:, column], samples))

    @property
    def ends(self) -> tuple[float, float]:
        return self.low.mean, self.high.mean

    @property
    def interval(self) -> tuple[float, float]:
        """NaN where there is one sample, or no bound."""
        return float(np.maximum(self.low.lower, 0)), float(np.minimum(self.high.upper, 1))


@dataclass(frozen=True, kw_only=True)
class Standing:
    solver: str
    column: int
    rank: int | None = None
    runs: int
    feasible: int
    violating: int
    optimal: int
    cut_off: int
    gap: MeanGap
    worst_gap: tuple[float, float]
    charged_gap: MeanGap
    repaired_gap: MeanGap
    median_runtime_s: float
    longest_runtime_s: float
    charged_runtime_s: float
    runtime_source: str
    metrics: Mapping[str, Estimate]

    @property
    def unanswered(self) -> int:
        return self.runs - self.feasible - self.violating


def charged_runtimes_s(results: Results) -> Floats:
    """A run with no feasible answer counts as the time limit, or as its time if that is more."""
    charged = np.fmax(results["runtime_s"], results["time_limit_s"])
    runtimes = np.where(results.feasible, results["runtime_s"], charged)
    return np.where(results.counted, runtimes, np.nan)


def charged_metric(results: Results, metric: str) -> Floats:
    """An answer counts as it stands, thresholds broken or not, and no answer counts as 0."""
    return np.where(results.unanswered, 0.0, np.where(results.counted, results[metric], np.nan))


def standings(results: Results, gaps: Gaps) -> list[Standing]:
    """Ranked solvers first. Only a solver that is feasible on every instance has a rank."""
    runtimes = charged_runtimes_s(results)
    metrics = {name: charged_metric(results, name) for name in METRICS}
    every = [_standing(results, gaps, j, runtimes, metrics) for j in range(len(results.solvers))]
    ranked = [each for each in every if 0 < each.feasible == results.solvable.sum()]

    def with_rank(standing: Standing) -> Standing:
        ahead = (standing.gap.low.mean - each.gap.low.mean > OPTIMALITY_GAP for each in ranked)
        return replace(standing, rank=1 + sum(ahead))

    def order(each: Standing) -> tuple[float, ...]:
        means = (each.charged_gap.low.mean, each.repaired_gap.low.mean)
        return (each.rank, -each.optimal) if each.rank else (math.inf, *np.nan_to_num(means, nan=2))

    ranked_columns = {each.column for each in ranked}
    return sorted((with_rank(s) if s.column in ranked_columns else s for s in every), key=order)


def _standing(
    results: Results, gaps: Gaps, column: int, runtimes: Floats, metrics: Mapping[str, Floats]
) -> Standing:
    counted, samples = results.counted[:, column], results.samples
    feasible, violating = results.feasible[:, column], results.violating[:, column]
    answered = feasible | violating
    timed = results["runtime_s"][answered | results.cut_off[:, column], column]
    # One answer without a runtime voids the mean, which would otherwise be of the rest alone.
    sources = results["runtime_source"][answered if answered.any() else counted, column]
    source = RUNTIME_SOURCES[int(sources.max(initial=0))]
    known = source != "absent" and timed.size > 0
    worst = [span[feasible, column] for span in (gaps.plain.low, gaps.plain.high)]
    return Standing(
        solver=results.solvers[column],
        column=column,
        runs=int(counted.sum()),
        feasible=int(feasible.sum()),
        violating=int(violating.sum()),
        optimal=int(gaps.optimal[:, column].sum()),
        cut_off=int(results.cut_off[:, column].sum()),
        gap=MeanGap.of(gaps.plain, column, samples),
        worst_gap=(worst[0].max(), worst[1].max()) if feasible.any() else (math.nan, math.nan),
        charged_gap=MeanGap.of(gaps.charged, column, samples),
        repaired_gap=MeanGap.of(gaps.repaired, column, samples),
        median_runtime_s=float(np.median(timed)) if known else math.nan,
        longest_runtime_s=float(timed.max()) if known else math.nan,
        charged_runtime_s=shifted_geometric_mean(runtimes[:, column]) if known else math.nan,
        runtime_source=source,
        metrics={
            name: estimate(values[:, column], samples) if answered.any() else Estimate()
            for name, values in metrics.items()
        },
    )
