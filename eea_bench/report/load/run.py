"""What a report keeps of a record: a few numbers and words, and none of its bulk."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from eea_bench.model.problem.objectives import Objective, described
from eea_bench.report.names import BUILT_IN
from eea_bench.run.record import Record, Reference

# Records of version 1 do not say whose solver made them, but no user's could have these names.
_BUILT_IN_AT_VERSION_1 = frozenset(
    {"bnb", "brute-force", "dinkelbach", "eea", "eea-stable", "eeauf", "local-search"}
    | {"log-convex", "max-sinr", "milp"}
)
# A solver that stops at its limit returns a moment after it.
_LATE_FACTOR, _LATE_MARGIN_S = 1.1, 0.05


@dataclass(frozen=True, slots=True)
class StoredInstance:
    """An instance, as its records describe it."""

    name: str
    digest: str
    stations: int
    users: int
    position: int
    tags: Mapping[str, Any]
    best_known: Reference | None
    objective: str
    rate_unit: str | None
    sharing: str

    @classmethod
    def of(cls, record: Record) -> "StoredInstance":
        return cls(
            *(record.instance, record.instance_digest, record.stations, record.users),
            *(record.position, record.tags, record.best_known),
            *(record.objective, record.rate_unit, record.sharing),
        )

    @property
    def goal(self) -> Objective:
        return described(self.objective)

    def gap(self, value: float, reference: float) -> float:
        return self.goal.gap(value, reference, self.users)


class Run(NamedTuple):
    """The columns of the frame of runs, beside the metrics. NaN and "" stand for none."""

    solver: str
    built_in: bool
    status: str
    feasible: bool
    value: float
    violations: int
    broken: str
    """The kinds of rule that the answer breaks, with a space between them."""
    repaired_value: float
    awake_power_w: float
    """What its answer would draw if no station slept; NaN where none can."""
    bound: float
    bound_checked: bool
    proof_fault: str
    proof_skipped: str
    runtime_s: float
    runtime_source: str
    late: bool
    """Whether it returned well after its time limit."""
    time_limit_s: float
    threads: int
    message: str
    log: str

    @classmethod
    def of(cls, record: Record) -> "Run":
        # The runner takes any file in solvers/ for built in, and a user may have put one there.
        shipped = _BUILT_IN_AT_VERSION_1 if record.built_in is None else BUILT_IN
        built_in = (
            record.built_in is not False and record.solver.partition("[")[0].strip() in shipped
        )
        rules = {each.rule for each in record.breaches} or ["link"] * bool(record.violations)
        metrics = record.metrics
        latest_s = _LATE_FACTOR * record.time_limit_s + _LATE_MARGIN_S
        return cls(
            solver=sys.intern(record.solver),
            built_in=built_in,
            status=record.status,
            feasible=record.feasible and record.value is not None,
            value=or_nan(record.value),
            violations=record.violations,
            broken=sys.intern(" ".join(sorted(rules))),
            repaired_value=or_nan(record.repaired_value),
            awake_power_w=or_nan(
                metrics.awake_power_w if metrics and metrics.asleep is not None else None
            ),
            bound=or_nan(record.bound),
            bound_checked=record.bound_checked,
            proof_fault=record.proof_fault or "",
            proof_skipped=record.proof_skipped or "",
            runtime_s=or_nan(record.runtime_s),
            runtime_source=record.runtime_source,
            late=record.runtime_source == "measured" and or_nan(record.runtime_s) > latest_s,
            time_limit_s=record.time_limit_s,
            threads=record.threads,
            message=sys.intern(record.message or ""),
            log=record.log or "",
        )


def or_nan(number: float | None) -> float:
    return math.nan if number is None else number
