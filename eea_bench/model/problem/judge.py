"""The one place where an answer gets its score."""

import math
from dataclasses import dataclass

from eea_bench.model.network.instance import Instance
from eea_bench.model.network.outage import Shortfall, max_sinr_assignment, shortfalls
from eea_bench.model.problem.assignment import as_assignment
from eea_bench.model.problem.metrics import Metrics, measure
from eea_bench.model.problem.objectives import objective_value


@dataclass(frozen=True)
class Verdict:
    """The score of one assignment."""

    value: float | None
    """None only for `log-ee` with a user on a link that is not heard, where it is −inf."""
    violators: tuple[Shortfall, ...]
    repaired_value: float | None
    """The value once the violators move to their max-SINR station, if that is feasible."""
    metrics: Metrics

    @property
    def violations(self) -> int:
        return len(self.violators)

    @property
    def feasible(self) -> bool:
        return not self.violators


def judge(instance: Instance, assignment: object, objective: str = "sum-ee") -> Verdict:
    """Score a station for each user. Raises InputError if `assignment` is not that."""
    chosen = as_assignment(assignment, instance.station_count, instance.user_count)
    value = objective_value(objective, instance.links.weight, chosen)
    violators = shortfalls(instance, chosen)
    repaired_value = None
    if violators:
        moved = [each.user for each in violators]
        repaired = chosen.copy()
        repaired[moved] = max_sinr_assignment(instance)[moved]
        if not shortfalls(instance, repaired):
            repaired_value = objective_value(objective, instance.links.weight, repaired)
    return Verdict(
        value=value if math.isfinite(value) else None,
        violators=violators,
        repaired_value=repaired_value,
        metrics=measure(instance.links, chosen),
    )
