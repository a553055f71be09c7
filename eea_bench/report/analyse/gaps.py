"""Every run's gap. Where the optimum is not proven, a gap is an interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools, Floats
from eea_bench.model.problem.objectives import OPTIMALITY_GAP
from eea_bench.report.analyse.outcomes import Outcomes
from eea_bench.report.analyse.references import Reference
from eea_bench.report.load.results import Results
from eea_bench.report.load.run import StoredInstance


@dataclass(frozen=True, eq=False)
class Span:
    """Gaps to the best known value and to the bound. With no bound, `high` is infinite."""

    low: Floats
    high: Floats

    def where(self, keep: Bools, other: Floats | float) -> "Span":
        return Span(np.where(keep, self.low, other), np.where(keep, self.high, other))


@dataclass(frozen=True, eq=False)
class Gaps:
    """By instance and solver, with NaN where a run has no such gap."""

    every: Span
    """Of each feasible or repaired answer, counted or not."""
    plain: Span
    """Of the feasible answers that count."""
    charged: Span
    """With 100% for every other run that counts, unless the instance may be infeasible."""
    repaired: Span
    """As `charged`, but an answer that has a feasible repair counts as it is once repaired."""
    optimal: Bools


def gap_ends(instance: StoredInstance, reference: Reference, value: float) -> tuple[float, float]:
    assert reference.best is not None
    low = max(instance.gap(value, reference.best.value), 0.0)
    if reference.proven or reference.bound is None:
        return low, low if reference.proven else math.inf
    return low, max(instance.gap(value, reference.bound.value), low)


def measure_gaps(results: Results, references: Sequence[Reference], outcomes: Outcomes) -> Gaps:
    values = np.where(results["feasible"], results["value"], results["repaired_value"])
    ends, optimal = np.full((2, *values.shape), np.nan), np.zeros(values.shape, bool)
    for row, column in np.argwhere(~np.isnan(values)).tolist():
        instance, reference = results.instances[row], references[row]
        value, own_bound = float(values[row, column]), float(results["bound"][row, column])
        ends[:, row, column] = gap_ends(instance, reference, value)
        if reference.bound and instance.gap(value, reference.bound.value) <= OPTIMALITY_GAP:
            # The runner calls a run with a closed bound cut off only if it came back too late.
            closed = not math.isnan(own_bound) and instance.gap(value, own_bound) <= OPTIMALITY_GAP
            late = results["late"][row, column] or (closed and outcomes.cut_off[row, column])
            optimal[row, column] = not late
    every = Span(*ends)
    lost = np.where(outcomes.counted & outcomes.decided[:, None], 1.0, np.nan)
    return Gaps(
        every=every,
        plain=every.where(outcomes.feasible, np.nan),
        charged=every.where(outcomes.feasible, lost),
        repaired=every.where(outcomes.feasible | outcomes.repaired, lost),
        optimal=optimal & outcomes.feasible,
    )
