"""A run to be made, and what came of it before and after the judge."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from eea_bench.loading.code import Code
from eea_bench.model.arrays import Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.objectives import Objective, as_objective
from eea_bench.registry.objective import PluginObjective
from eea_bench.registry.registered import Configured
from eea_bench.run.record import Record
from eea_bench.run.settings import ProofChecks, Settings
from eea_bench.run.sources import Sources


@dataclass(frozen=True)
class Call:
    """What a worker needs to call a solver, apart from its code and the instance."""

    name: str
    arguments: Mapping[str, Any]
    goal: Objective
    settings: Settings
    seed: int
    wants_proof: bool = False
    start: Ints | None = None
    judges_value: float | None = None
    """What the judge's copy of the user's objective gives a trial answer. The worker's must too."""
    mirror: Path | None = None
    """On a machine that lacks some of the user's files: the folder under which copies lie."""

    @property
    def own_objective(self) -> Configured | None:
        return self.goal.chosen if isinstance(self.goal, PluginObjective) else None


@dataclass(frozen=True)
class Job:
    label: str
    instance: Instance
    code: Code
    call: Call
    unavailable: str | None
    check_proofs: ProofChecks
    keeps_proof: bool


def make_job(
    instance: Instance,
    chosen: Configured,
    settings: Settings,
    wants_proof: bool = False,
    *,
    goal: Objective | None = None,
    check_proofs: ProofChecks = "never",
    start: Ints | None = None,
) -> Job:
    """`goal` is needed where the settings do not name a built-in objective.

    With `wants_proof` the outcome holds the solver's proof.
    """
    solver, goal = chosen.solver, goal or as_objective(settings.objective)
    # Parameters stay out of the seed, so that the points of a grid see the same random numbers.
    entropy = hashlib.sha256(f"{instance.digest} {settings.seed} {solver.name}".encode()).digest()
    seed, proves = int.from_bytes(entropy[:16]), wants_proof or check_proofs != "never"
    call = Call(solver.name, chosen.arguments, goal, settings, seed, proves, start)
    return Job(
        chosen.label, instance, solver.code, call, solver.unavailable, check_proofs, wants_proof
    )


@dataclass(frozen=True)
class Attempt:
    """What a solver did, not yet judged."""

    ending: Literal["finished", "time-limit", "infeasible", "skipped", "error"]
    runtime_s: float | None = 0.0
    message: str | None = None
    assignment: NDArray[Any] | None = None
    bound: float | None = None
    trace: dict[str, list[float | None]] | None = None
    proof: Mapping[str, NDArray[Any]] | None = None
    log: str = ""
    passing: bool = False
    """Whether it may end otherwise the next time, as when a module is missing."""
    self_reported: bool = False
    """Whether the runtime is the user's word, not the suite's measurement."""
    sources: Sources | None = None


class Checkpoint(NamedTuple):
    """From a worker: what its solver has handed in so far."""

    attempt: Attempt


class ClockChange(NamedTuple):
    paused_for: str | None
    elapsed_s: float


class Read(NamedTuple):
    """From a worker: one of its sources. With no digest, it has turned out not to be one."""

    name: str
    digest: str | None


class Life(NamedTuple):
    """From a worker, when it starts and after each call."""

    pid: int
    """On Windows, the process that was started is only a launcher."""
    has_leftovers: bool = False
    """Whether the solver may have left threads or processes running."""


@dataclass(frozen=True)
class Outcome:
    """A judged run, with what does not go into its record."""

    record: Record
    log: str = ""
    proof: Mapping[str, NDArray[Any]] | None = None
    sources: Sources | None = None
