"""The runs of a comparison: every solver on every instance."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Any, Protocol

from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.objectives import Objective
from eea_bench.model.problem.traits import traits_of
from eea_bench.model.version import __version__
from eea_bench.registry.objective import PluginObjective
from eea_bench.registry.registered import Configured
from eea_bench.run.inside.calling import trial_value
from eea_bench.run.job import Attempt
from eea_bench.run.settings import Settings


@dataclass(frozen=True, slots=True)
class CheckedInstance:
    """An instance that fits its objective, and is loaded again only when a run needs it."""

    name: str
    digest: str
    extras_digest: str
    """Of what changes no score, but may change an answer: positions, labels and origin."""
    load: Callable[[], Instance]
    goal: Objective
    traits: frozenset[str]
    goal_identity: tuple[str, ...]
    tags: Mapping[str, Any] = field(default_factory=dict)
    file_stem: str | None = None
    solvers: Mapping[str, Configured] = field(default_factory=dict)
    """By label, what runs here in place of the plan's solver, as with a parameter on an axis."""

    @classmethod
    def of(
        cls, instance: Instance, load: Callable[[], Instance], goal: Objective, **details: Any
    ) -> "CheckedInstance":
        """`load` gives `instance` again. Raises InputError if `goal` cannot score it."""
        goal.require_sound(instance)
        digests = instance.digest, _extras_digest(instance)
        identity: tuple[str, ...] = ()
        if isinstance(goal, PluginObjective):  # Its value shows changes that its code does not.
            identity = goal.chosen.identity, f"{trial_value(goal, instance):.12g}"
        traits = traits_of(instance, goal)
        return cls(instance.name, *digests, load, goal, traits, identity, **details)

    def instance(self) -> Instance:
        instance = self.load()
        if (instance.digest, _extras_digest(instance)) != (self.digest, self.extras_digest):
            raise InputError(f"instance {self.name!r} changed while the comparison was running")
        return instance


def _extras_digest(instance: Instance) -> str:
    positions = instance.station_positions_m, instance.user_positions_m
    words = instance.station_labels, instance.user_labels, dict(instance.origin)
    places = [
        None if each is None else hashlib.sha256(each.tobytes()).hexdigest() for each in positions
    ]
    return hashlib.sha256(json.dumps([places, words], default=str).encode()).hexdigest()[:32]


def traits_among(instances: Iterable[CheckedInstance]) -> frozenset[str]:
    """The traits that any of the instances has, which choose the default solvers."""
    return frozenset(trait for each in instances for trait in each.traits)


class Submission(Protocol):
    """Answers that were made elsewhere, and are only judged here."""

    @property
    def label(self) -> str: ...

    @property
    def description(self) -> str: ...

    def identity_for(self, checked: CheckedInstance, /) -> str:
        """All that the answer to one instance depends on."""

    def attempt(self, checked: CheckedInstance, instance: Instance, /) -> Attempt: ...


PlannedSolver = Configured | Submission


@dataclass(frozen=True, slots=True)
class Planned:
    key: str
    position: int
    checked: CheckedInstance
    solver: PlannedSolver


@dataclass(frozen=True)
class Plan:
    instances: Sequence[CheckedInstance]
    solvers: Sequence[PlannedSolver]
    settings: Settings

    def __post_init__(self) -> None:
        labels = [solver.label for solver in self.solvers]
        if not labels:
            raise InputError("no solver was named")
        for label in labels:
            if labels.count(label) > 1:
                raise InputError(f"the name {label!r} is taken; choose another")

    def __len__(self) -> int:
        return len(self.instances) * len(self.solvers)

    def __iter__(self) -> Iterator[Planned]:
        for position, checked in enumerate(self.instances):
            settings = astuple(replace(self.settings, objective=checked.goal.name))
            shared = [__version__, settings, checked.name, checked.digest, checked.extras_digest]
            shared.append(checked.goal_identity)
            for solver in self.solvers:
                if solver.label in checked.solvers:
                    solver = replace(checked.solvers[solver.label], label=solver.label)
                own = isinstance(solver, Configured)
                identity = solver.identity if own else solver.identity_for(checked)  # type: ignore[union-attr]
                key = hashlib.sha256(json.dumps([shared, identity]).encode()).hexdigest()[:32]
                yield Planned(key, position, checked, solver)
