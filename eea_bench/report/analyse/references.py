"""What an instance's gaps are measured against, and the results that cannot all be true."""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

from eea_bench.model.problem.objectives import OPTIMALITY_GAP
from eea_bench.report.load.run import Run, StoredInstance

SHIPPED = "the shipped best-known answer"
SUITE = "the suite"

# An instance with one of these may have no feasible answer though the suite's own test passes it.
_HARD_RULES = frozenset({"min-rate", "utilisation"})


@dataclass(frozen=True, slots=True)
class Finding:
    """A feasible value, an upper bound or, as the bound −inf, that no answer is feasible."""

    value: float
    source: str
    exact: bool = False
    """Whether its source said that it had proven the optimum."""
    checked: bool = False
    """Whether it needs no solver's word."""
    built_in: bool = True
    repaired: bool = False
    reason: str = ""

    def __str__(self) -> str:
        return self.source + " (repaired)" * self.repaired


@dataclass(frozen=True, slots=True)
class Reference:
    """The optimum lies between `best` and `bound`."""

    best: Finding | None
    bound: Finding | None
    proven: bool
    undecided: bool
    """Whether no feasible answer is known, and there may be none."""
    contradictions: tuple[str, ...]
    refuted: tuple[str, ...]
    """The sources of the bounds in `contradictions`."""
    notice: str | None

    @property
    def infeasible(self) -> bool:
        return self.bound is not None and self.bound.value == -math.inf

    @property
    def checked(self) -> bool:
        return self.bound is not None and self.bound.checked

    @property
    def on_trust(self) -> bool:
        """Whether `bound` is the word of a user's solver, and nothing of the suite confirms it."""
        return self.bound is not None and not (self.bound.checked or self.bound.built_in)


def reference_of(
    instance: StoredInstance, runs: Sequence[Run], name: str, discredited: Container[str] = ()
) -> Reference:
    """A refuted bound is reported and left out, as is an unchecked one of the discredited."""
    best = max(_values(instance, runs), key=lambda each: (each.value, each.exact), default=None)
    faults = [
        (run.solver, f"the proof of {run.solver} does not hold: {run.proof_fault}")
        for run in runs
        if run.proof_fault
    ]
    valid = []
    for bound in _bounds(instance, runs):
        if best and _exceeds(instance, best.value, bound.value):
            faults.append((bound.source, _contradiction(instance, best, bound)))
        elif bound.checked or bound.source not in discredited:
            valid.append(bound)
    tightest = _surest_of_the_tightest(instance, best, valid)
    hard = any(_HARD_RULES.intersection(run.broken.split()) for run in runs)
    return Reference(
        best=best,
        bound=tightest,
        proven=bool(best and tightest and _closes(instance, best.value, tightest.value)),
        undecided=hard and not best and not (tightest and tightest.value == -math.inf),
        contradictions=tuple(f"{name}: {text}" for _, text in faults),
        refuted=tuple(source for source, _ in faults),
        notice=_notice(instance, best, name),
    )


def _closes(instance: StoredInstance, value: float, bound: float) -> bool:
    return value == bound or (
        math.isfinite(value + bound) and instance.gap(value, bound) <= OPTIMALITY_GAP
    )


def _exceeds(instance: StoredInstance, value: float, bound: float) -> bool:
    return bound == -math.inf or instance.gap(value, bound) < -OPTIMALITY_GAP


def _values(instance: StoredInstance, runs: Sequence[Run]) -> Iterator[Finding]:
    for run in runs:
        if run.feasible:
            yield Finding(run.value, run.solver, exact=run.status == "optimal")
        elif not math.isnan(run.repaired_value):
            yield Finding(run.repaired_value, run.solver, repaired=True)
    if known := instance.best_known:
        yield Finding(known.value, SHIPPED)


def _bounds(instance: StoredInstance, runs: Sequence[Run]) -> Iterator[Finding]:
    # The suite starts no solver on an instance that it finds infeasible itself.
    for run in [each for each in runs if each.status == "infeasible" and each.runtime_s == 0][:1]:
        yield Finding(-math.inf, SUITE, checked=True, reason=run.message)
    for run in runs:
        bound, exact = run.bound, run.feasible and run.status == "optimal"
        if run.status == "infeasible" and run.runtime_s != 0:
            bound = -math.inf
        elif exact and not _closes(instance, run.value, bound):
            bound = run.value  # To call a value optimal is to give it as a bound.
        if not math.isnan(bound) and not run.proof_fault:
            checked = run.bound_checked and (bound == run.bound or bound == -math.inf)
            yield Finding(bound, run.solver, exact, checked, run.built_in, reason=run.message)
    known = instance.best_known
    if known and known.bound is not None:
        yield Finding(known.bound, SHIPPED)


def _surest_of_the_tightest(
    instance: StoredInstance, best: Finding | None, bounds: Sequence[Finding]
) -> Finding | None:
    """Of the bounds that prove `best`, or else that agree with the least, the most trusted."""
    least = min((each.value for each in bounds), default=math.nan)
    proving = [each for each in bounds if best and _closes(instance, best.value, each.value)]
    tightest = proving or [each for each in bounds if _closes(instance, least, each.value)]
    return max(tightest, key=lambda each: (each.checked, each.built_in, -each.value), default=None)


def _contradiction(instance: StoredInstance, best: Finding, bound: Finding) -> str:
    if bound.value == -math.inf:
        return f"{bound} says that no answer is feasible, but {best} has one"
    goal = instance.goal
    noun, verb = ("cost", "is below the lower") if goal.is_cost else ("value", "exceeds the")
    found = (
        f"the feasible {noun} {goal.shown(best.value):.9g} of {best} {verb} bound "
        f"{goal.shown(bound.value):.9g} of {bound}"
    )
    return f"two exact solvers disagree: {found}" if best.exact and bound.exact else found


def _notice(instance: StoredInstance, best: Finding | None, name: str) -> str | None:
    known, shown = instance.best_known, instance.goal.shown
    if not best or not known or _closes(instance, known.value, best.value):
        return None
    return (
        f"{name}: {best} found {shown(best.value):.9g}, which beats the shipped best-known "
        f"value, {shown(known.value):.9g}"
    )
