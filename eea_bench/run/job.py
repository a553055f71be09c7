"""A run to be made, and what came of it before and after the judge."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import NDArray

from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.objectives import Objective, as_objective
from eea_bench.registry.code import Code
from eea_bench.registry.registered import Configured
from eea_bench.run.record import Record
from eea_bench.run.settings import Settings


@dataclass(frozen=True)
class Call:
    """What a worker needs to call a solver, apart from its code and the instance."""

    name: str
    arguments: Mapping[str, Any]
    goal: Objective
    settings: Settings
    seed: int
    wants_proof: bool = False


@dataclass(frozen=True)
class Job:
    label: str
    instance: Instance
    code: Code
    call: Call
    unavailable: str | None


def make_job(
    instance: Instance,
    chosen: Configured,
    settings: Settings,
    wants_proof: bool = False,
    *,
    goal: Objective | None = None,
) -> Job:
    """`goal` is needed where the settings do not name a built-in objective."""
    solver, goal = chosen.solver, goal or as_objective(settings.objective)
    # Parameters stay out of the seed, so that the points of a grid see the same random numbers.
    entropy = hashlib.sha256(f"{instance.digest} {settings.seed} {solver.name}".encode()).digest()
    call = Call(
        solver.name, chosen.arguments, goal, settings, int.from_bytes(entropy[:16]), wants_proof
    )
    return Job(chosen.label, instance, solver.code, call, solver.unavailable)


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
    lacks_module: bool = False
    self_reported: bool = False
    """Whether the runtime is the user's word, not the suite's measurement."""


@dataclass(frozen=True)
class Checkpoint:
    """What a solver has handed in so far."""

    attempt: Attempt


@dataclass(frozen=True)
class Outcome:
    """A judged run, with what does not go into its record."""

    record: Record
    log: str = ""
    proof: Mapping[str, NDArray[Any]] | None = None
