"""Every run's gap. Where the optimum is not proven, a gap is an interval."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools, Floats
from eea_bench.model.problem.objectives import OPTIMALITY_GAP, described
from eea_bench.report.analyse.references import Finding, Reference
from eea_bench.report.load.results import Results


@dataclass(frozen=True, eq=False)
class Span:
    """Gaps to the best known value and to the bound. With no bound, `high` is infinite."""

    low: Floats
    high: Floats

    def where(self, keep: Bools, other: "Span") -> "Span":
        return Span(np.where(keep, self.low, other.low), np.where(keep, self.high, other.high))


@dataclass(frozen=True, eq=False)
class Gaps:
    """Matrices as in `Results`, with NaN where a run has no such gap."""

    plain: Span
    """Of feasible answers alone."""
    charged: Span
    """With 100% for every other run."""
    repaired: Span
    """As `charged`, but an answer that breaks thresholds counts as it is once repaired."""
    optimal: Bools


def measure_gaps(results: Results, references: Sequence[Reference]) -> Gaps:
    def against(values: Floats, claims: Sequence[Finding | None]) -> Floats:
        gaps = np.where(np.isnan(values), np.nan, np.inf)
        for row, column in np.argwhere(~np.isnan(values)).tolist():
            if claim := claims[row]:
                value, users = float(values[row, column]), results.instances[row].users
                gaps[row, column] = described(results.objective or "").gap(
                    value, claim.value, users
                )
        return np.maximum(gaps, 0)

    values = np.where(results.feasible, results["value"], results["repaired_value"])
    to_best = against(values, [each.best for each in references])
    to_bound = against(values, [each.bound for each in references])
    proven = np.array([each.proven for each in references], dtype=bool)[:, None]
    scored = Span(to_best, np.where(proven, to_best, to_bound))
    nothing, lost = np.full(values.shape, np.nan), np.where(results.counted, 1.0, np.nan)
    return Gaps(
        plain=scored.where(results.feasible, Span(nothing, nothing)),
        charged=scored.where(results.feasible, Span(lost, lost)),
        repaired=scored.where(~np.isnan(values), Span(lost, lost)),
        optimal=results.feasible & (to_bound <= OPTIMALITY_GAP),
    )
