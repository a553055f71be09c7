"""What each instance's gaps are measured against, and the results that cannot all be true."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass

from eea_bench.model.problem.objectives import OPTIMALITY_GAP, described
from eea_bench.report.load.results import Results

SHIPPED = "the shipped best-known answer"
# No user's solver can have one of these names.
_OWN_BOUNDS = (SHIPPED, "bnb", "brute-force", "dinkelbach", "eeauf", "log-convex", "milp")


@dataclass(frozen=True, slots=True)
class Finding:
    """A feasible value or an upper bound, and who gave it."""

    value: float
    source: str
    exact: bool = False
    """Whether its source said that it had proven the optimum."""


@dataclass(frozen=True, slots=True)
class Reference:
    """The optimum lies between `best` and `bound`."""

    best: Finding | None = None
    bound: Finding | None = None
    proven: bool = False
    contradictions: tuple[str, ...] = ()
    notice: str | None = None
    refuted: tuple[str, ...] = ()
    """The sources of the bounds in `contradictions`."""
    on_trust: bool = False
    """Whether `bound` is the word of a user's solver, which none of the suite's confirms."""


def reference_of(results: Results, row: int, discredited: Container[str] = ()) -> Reference:
    """A bound that a feasible value refutes is reported and left out, as are the discredited."""
    instance, name = results.instances[row], results.names[row]

    def loss(value: float, reference: float) -> float:
        return described(results.objective or "").gap(value, reference, instance.users)

    best = max(_values(results, row), key=lambda each: (each.value, each.exact), default=None)
    valid, contradictions, refuted = [], [], []
    for bound in _bounds(results, row):
        if best and loss(best.value, bound.value) < -OPTIMALITY_GAP:
            contradictions.append(f"{name}: {_contradiction(best, bound)}")
            refuted.append(bound.source)
        elif bound.source not in discredited:
            valid.append(bound)
    tightest = min(valid, key=lambda each: each.value, default=None)
    known, notice = instance.best_known, None
    if best and known and loss(known.value, best.value) > OPTIMALITY_GAP:
        notice = (
            f"{name}: {best.source} found {best.value:.9g}, which beats the shipped best-known "
            f"value, {known.value:.9g}"
        )
    proven = bool(best and tightest and loss(best.value, tightest.value) <= OPTIMALITY_GAP)
    own = (each for each in valid if each.source.partition("[")[0].strip() in _OWN_BOUNDS)
    on_trust = tightest is not None and not any(
        loss(tightest.value, each.value) <= OPTIMALITY_GAP for each in own
    )
    return Reference(
        best, tightest, proven, tuple(contradictions), notice, tuple(refuted), on_trust
    )


def _values(results: Results, row: int) -> Iterator[Finding]:
    for column, solver in enumerate(results.solvers):
        if results.feasible[row, column]:
            exact = results.status(row, column) == "optimal"
            yield Finding(float(results["value"][row, column]), solver, exact)
        elif not math.isnan(repaired := results["repaired_value"][row, column]):
            yield Finding(float(repaired), f"{solver} (repaired)")
    if known := results.instances[row].best_known:
        yield Finding(known.value, SHIPPED)


def _bounds(results: Results, row: int) -> Iterator[Finding]:
    users = results.instances[row].users
    for column, solver in enumerate(results.solvers):
        value, bound = (float(results[name][row, column]) for name in ("value", "bound"))
        exact = bool(results.feasible[row, column]) and results.status(row, column) == "optimal"
        # To call a value optimal is to give it as a bound, whatever the record's `bound` holds.
        if (
            exact
            and not described(results.objective or "").gap(value, bound, users) <= OPTIMALITY_GAP
        ):
            bound = value
        if not math.isnan(bound):
            yield Finding(bound, solver, exact)
    known = results.instances[row].best_known
    if known and known.bound is not None:
        yield Finding(known.bound, SHIPPED)


def _contradiction(best: Finding, bound: Finding) -> str:
    found = (
        f"the feasible value {best.value:.9g} of {best.source} exceeds the bound "
        f"{bound.value:.9g} of {bound.source}"
    )
    return f"two exact solvers disagree: {found}" if best.exact and bound.exact else found
