"""The one place where an answer gets its score."""

import math
from dataclasses import dataclass

from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.allocation import Allocation
from eea_bench.model.problem.assignment import as_assignment
from eea_bench.model.problem.feasibility import Breach, Shortfall, breaches, is_feasible, shortfalls
from eea_bench.model.problem.metrics import Metrics, measure
from eea_bench.model.problem.objectives import DEFAULT_OBJECTIVE, ObjectiveLike, as_objective


@dataclass(frozen=True)
class Verdict:
    """The score of one assignment."""

    value: float | None
    """None where it is not finite, as for a logarithm on a link that is not heard."""
    violators: tuple[Shortfall, ...]
    """The users on links that are not permitted."""
    repaired_value: float | None
    """The value once the violators move to their max-SINR station, if that is feasible."""
    metrics: Metrics
    breaches: tuple[Breach, ...] = ()
    """Every broken rule, the violators' included."""

    @property
    def violations(self) -> int:
        return len(self.breaches or self.violators)

    @property
    def feasible(self) -> bool:
        return not self.violations


def judge(
    instance: Instance, assignment: object, objective: ObjectiveLike = DEFAULT_OBJECTIVE
) -> Verdict:
    """Score an answer to `instance`.

    `assignment` has a station for each user, or −1 for one left unserved where that is allowed;
    anything else raises InputError. `objective` is a name, or a function under `@objective`.
    """
    goal, chosen = as_objective(objective), as_assignment(assignment, instance)
    goal.require_fit(instance)
    allocation = Allocation(instance, chosen)
    value, violators = goal.value(allocation), shortfalls(instance, allocation.chosen)
    repaired_value = None
    if violators:
        moved = [each.user for each in violators]
        chosen[moved] = instance.links.strongest.station[moved]
        if is_feasible(repaired := Allocation(instance, chosen)):
            repaired_value = _finite(goal.value(repaired))
    return Verdict(
        _finite(value), violators, repaired_value, measure(allocation), tuple(breaches(allocation))
    )


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
