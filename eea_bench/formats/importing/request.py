"""The user's word on a file: the flags of `import`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from eea_bench.formats.foreign.tables.cells import Notation, folded
from eea_bench.formats.instance_file import name_from
from eea_bench.model.errors import InputError
from eea_bench.model.network.deployment import DEFAULT_THRESHOLD_DB, Deployment
from eea_bench.model.network.gains import Declared

_WITHOUT = {"long": ("columns", "exclude", "stations_in", "map"), "map": ("drops_in",)}


@dataclass(frozen=True, kw_only=True)
class Request:
    files: Sequence[Path]
    values: str
    variable: str | None = None
    stations_in: str | None = None
    drops_in: str | None = None
    columns: str | None = None
    exclude: str | None = None
    long: Sequence[str] = ()
    """Each is USER,STATION,VALUE."""
    map: bool = False
    best_beam: bool = False
    positions: str | None = None
    missing: Sequence[str] = ()
    encoding: str | None = None
    sample: int | None = None
    seed: int = 0
    sparse: bool = False

    stations: Path | None = None
    deployment: Deployment = field(default_factory=Deployment)
    threshold_db: float | None = DEFAULT_THRESHOLD_DB
    outage: str = "drop"
    min_rate: float | None = None
    sharing: str = "equal"
    allow_unserved: bool = False

    def __post_init__(self) -> None:
        for flag, others in _WITHOUT.items():
            if getattr(self, flag) and (clash := [each for each in others if getattr(self, each)]):
                first, second = (each.replace("_", "-") for each in (flag, clash[0]))
                raise InputError(f"--{first} goes without --{second}")
        if self.stations_in and self.map != (self.stations_in == "last"):
            raise InputError(
                "--stations-in: a matrix has `rows` and `columns`, and --map has `last`"
            )
        if len({file.resolve() for file in self.files}) < len(self.files):
            raise InputError("a file is named twice")

    @cached_property
    def file_labels(self) -> dict[Path, str]:
        """Each file as a station's name: its stem, unless that does not tell them apart."""
        distinct = len({folded(file.stem) for file in self.files}) == len(self.files)
        return {file: name_from(file.stem if distinct else str(file)) for file in self.files}

    @property
    def declared(self) -> Declared:
        numbers = (Notation().number(text) for text in self.missing)
        return Declared(self.values, [number for number in numbers if number is not None])

    @property
    def absent_words(self) -> frozenset[str]:
        return frozenset(folded(text) for text in self.missing if Notation().number(text) is None)
