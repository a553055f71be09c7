"""The runs of a comparison: every entrant on every case."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from typing import Any, Protocol

from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.model.version import __version__
from eea_bench.registry.registered import Configured
from eea_bench.run.job import Attempt
from eea_bench.run.settings import Settings


@dataclass(frozen=True, slots=True)
class Case:
    """An instance that has been checked, and is loaded again only when a run needs it."""

    name: str
    digest: str
    load: Callable[[], Instance]
    tags: Mapping[str, Any] = field(default_factory=dict)
    file_stem: str | None = None

    def instance(self) -> Instance:
        instance = self.load()
        if instance.digest != self.digest:
            raise InputError(f"instance {self.name!r} changed while the comparison was running")
        return instance


class Submission(Protocol):
    """Answers that were made elsewhere, and are only judged here."""

    @property
    def label(self) -> str: ...

    @property
    def description(self) -> str: ...

    def identity_for(self, case: Case) -> str:
        """All that the answer to one case depends on."""

    def attempt(self, case: Case, instance: Instance) -> Attempt: ...


Entrant = Configured | Submission


@dataclass(frozen=True, slots=True)
class Planned:
    key: str
    position: int
    case: Case
    entrant: Entrant


@dataclass(frozen=True)
class Plan:
    cases: Sequence[Case]
    entrants: Sequence[Entrant]
    settings: Settings

    def __post_init__(self) -> None:
        labels = [entrant.label for entrant in self.entrants]
        if not labels:
            raise InputError("no solver was named")
        for label in labels:
            if labels.count(label) > 1:
                raise InputError(f"the name {label!r} is taken; choose another")

    def __len__(self) -> int:
        return len(self.cases) * len(self.entrants)

    def __iter__(self) -> Iterator[Planned]:
        shared = [__version__, astuple(self.settings)]
        for position, case in enumerate(self.cases):
            for entrant in self.entrants:
                solves = isinstance(entrant, Configured)
                identity = entrant.identity if solves else entrant.identity_for(case)  # type: ignore[union-attr]
                content = json.dumps([shared, case.name, case.digest, identity])
                key = hashlib.sha256(content.encode()).hexdigest()[:32]
                yield Planned(key, position, case, entrant)
