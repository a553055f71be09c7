"""Each solver's figures over all instances, and the order of the solvers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.problem.objectives import OPTIMALITY_GAP
from eea_bench.report.analyse.gaps import Gaps, Span
from eea_bench.report.analyse.outcomes import Outcomes
from eea_bench.report.analyse.quantities import Quantity
from eea_bench.report.analyse.statistics import Estimate, estimate, shifted_geometric_mean
from eea_bench.report.load.results import Results

_SOURCES_LEAST_SURE_FIRST = ("absent", "self-reported", "measured")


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
    """Those that count."""
    skipped: int
    feasible: int
    violating: int
    repaired: int
    failed: int
    """The runs that the repaired gap charges 100%."""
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

    @property
    def always_feasible(self) -> bool:
        return self.feasible == self.runs

    @property
    def always_optimal(self) -> bool:
        return self.rank is not None and self.optimal == self.feasible


def own_runtimes_s(results: Results, outcomes: Outcomes) -> Floats:
    """Of the runs that gave an answer or reached the time limit."""
    timed = outcomes.feasible | outcomes.violating | outcomes.cut_off
    return np.where(timed, results["runtime_s"], np.nan)


def charged_runtimes_s(results: Results, outcomes: Outcomes) -> Floats:
    """A run with no feasible answer counts as the time limit, or as its time if that is more."""
    charged = np.fmax(results["runtime_s"], results["time_limit_s"])
    excused = outcomes.feasible | ~outcomes.decided[:, None]
    return np.where(outcomes.counted, np.where(excused, results["runtime_s"], charged), np.nan)


def standings_of(
    results: Results,
    outcomes: Outcomes,
    gaps: Gaps,
    quantities: Mapping[str, Quantity],
    solvers: Sequence[str],
) -> list[Standing]:
    """Only a solver that is feasible on every decided instance has a rank."""
    runtimes_s = own_runtimes_s(results, outcomes), charged_runtimes_s(results, outcomes)
    every = [
        _standing(results, outcomes, gaps, quantities, runtimes_s, results.solvers.index(solver))
        for solver in solvers
    ]
    ranked = {s.solver: s.gap.low.mean for s in every if 0 < s.feasible == outcomes.decided.sum()}

    def with_rank(standing: Standing) -> Standing:
        ahead = (standing.gap.low.mean - mean > OPTIMALITY_GAP for mean in ranked.values())
        return replace(standing, rank=1 + sum(ahead))

    return [with_rank(each) if each.solver in ranked else each for each in every]


def best_first(each: Standing) -> tuple[float, ...]:
    means = (each.charged_gap.low.mean, each.repaired_gap.low.mean)
    return (each.rank, -each.optimal) if each.rank else (math.inf, *np.nan_to_num(means, nan=2))


def _standing(
    results: Results,
    outcomes: Outcomes,
    gaps: Gaps,
    quantities: Mapping[str, Quantity],
    runtimes_s: tuple[Floats, Floats],
    column: int,
) -> Standing:
    counted, samples = outcomes.counted[:, column], results.samples
    feasible, repaired = outcomes.feasible[:, column], outcomes.repaired[:, column]
    answered = feasible | outcomes.violating[:, column]
    own_s, charged_s = (each[:, column] for each in runtimes_s)
    own_s = own_s[~np.isnan(own_s)]
    # One answer without a runtime voids the mean, which would otherwise be of the rest alone.
    sources = set(results["runtime_source"][answered if answered.any() else counted, column])
    source = next((each for each in _SOURCES_LEAST_SURE_FIRST if each in sources), "measured")
    known = source != "absent" and own_s.size > 0
    worst = [span[feasible, column] for span in (gaps.plain.low, gaps.plain.high)]
    means = {name: estimate(each.values[:, column], samples) for name, each in quantities.items()}
    return Standing(
        solver=results.solvers[column],
        column=column,
        runs=int(counted.sum()),
        skipped=int(outcomes.skipped[:, column].sum()),
        feasible=int(feasible.sum()),
        violating=int(outcomes.violating[:, column].sum()),
        repaired=int(repaired.sum()),
        failed=int((counted & outcomes.decided & ~feasible & ~repaired).sum()),
        optimal=int(gaps.optimal[:, column].sum()),
        cut_off=int(outcomes.cut_off[:, column].sum()),
        gap=MeanGap.of(gaps.plain, column, samples),
        worst_gap=(worst[0].max(), worst[1].max()) if feasible.any() else (math.nan, math.nan),
        charged_gap=MeanGap.of(gaps.charged, column, samples),
        repaired_gap=MeanGap.of(gaps.repaired, column, samples),
        median_runtime_s=float(np.median(own_s)) if known else math.nan,
        longest_runtime_s=float(own_s.max()) if known else math.nan,
        charged_runtime_s=shifted_geometric_mean(charged_s) if known else math.nan,
        runtime_source=source,
        metrics={
            name: mean if answered.any() and math.isfinite(mean.mean) else Estimate()
            for name, mean in means.items()
        },
    )
