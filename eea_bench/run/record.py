"""The run record: what `solve --json` prints, and a line of `results.jsonl`."""

from typing import Any, Literal

import msgspec

from eea_bench.formats.results_folder import RECORD_VERSION
from eea_bench.model.problem.feasibility import Breach, Shortfall
from eea_bench.model.problem.metrics import Metrics

FORMAT = "eea-run"

Status = Literal["optimal", "finished", "time-limit", "infeasible", "skipped", "error"]


class Environment(msgspec.Struct, frozen=True):
    """The machine that made a run, and the versions on it."""

    cpu: str
    cores: int
    memory_gib: float
    system: str
    versions: dict[str, str]


class Reference(msgspec.Struct, frozen=True):
    """The shipped best-known answer for a run's instance, judged again for that run."""

    value: float
    bound: float | None
    metrics: Metrics


class Record(msgspec.Struct, frozen=True, kw_only=True):
    """One solver on one instance, as the judge scored it."""

    format: str = FORMAT
    version: int = RECORD_VERSION
    instance: str
    solver: str
    built_in: bool | None = None
    """Whether the solver is one of the suite's own. None in a record of version 1."""
    objective: str
    status: Status
    message: str | None = None
    value: float | None = None
    violations: int = 0
    """The number of broken rules."""
    feasible: bool = False
    bound: float | None = None
    bound_checked: bool = False
    """Whether the independent checker has confirmed `bound`, or a solver's `infeasible`."""
    proof_fault: str | None = None
    """Why the solver's proof does not show what it claims. This is a contradiction."""
    proof_skipped: Literal["too-costly", "not-asked"] | None = None
    """Why no proof of its bound was checked, where one might have been."""
    runtime_s: float | None = 0.0
    """None only for a submitted answer that came with no runtime."""
    runtime_source: Literal["measured", "self-reported", "absent"] = "measured"
    repaired_value: float | None = None
    """For an infeasible answer, its value with the violators at their max-SINR stations."""
    metrics: Metrics | None = None
    shortfalls: tuple[Shortfall, ...] = ()
    """The users in outage, or the violators; the first hundred."""
    breaches: tuple[Breach, ...] = ()
    """The broken rules; the first hundred."""
    best_known: Reference | None = None
    stations: int
    users: int
    rate_unit: str | None = "bit/s/Hz"
    """None where the instance gives rates, whose unit the suite cannot know."""
    sharing: str = "equal"
    instance_digest: str
    threads: int = 1
    time_limit_s: float
    memory_limit_mib: int
    seed: int
    key: str = ""
    """A digest of everything that must be the same for this run to be reused."""
    sources: str | None = None
    """The key in `sources.jsonl` of the files that the run has read, which must be the same too."""
    reusable: bool = True
    """False for errors and missing modules, which may not happen again."""
    position: int = 0
    """The instance's place in the plan."""
    tags: dict[str, Any] = {}
    """What a sweep knows of the instance."""
    log: str | None = None
    """The file with what the solver printed, relative to the results folder."""
    environment: Environment
    trace: dict[str, list[float | None]] | None = None
    assignment: list[int] | None = None

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()

    def __repr__(self) -> str:
        return f"<Record {self.solver!r} on {self.instance!r}: {self.status}, value {self.value}>"
