"""The points of a sweep, as its records' tags and its manifest give them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import msgspec
import numpy as np

from eea_bench.formats.documents import convert
from eea_bench.formats.results_folder import MANIFEST
from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.errors import located
from eea_bench.report.load.results import Results
from eea_bench.report.names import meaning_and_unit
from eea_bench.report.wording import capitalised, with_unit
from eea_bench.scenario.settings import Scenario

Value = bool | int | float | str | None
DEFAULT_METRICS = ("gap", "mean_rate", "jain_index", "network_ee")

_SYMBOLS = {"antennas": "M", "streams": "S", "threshold_db": "τ"}
# For a manifest that does not word its axes, as none of version 1 does.
_ABOUT: dict[str, Mapping[str, Any]] = {each.name: each.metadata for each in fields(Scenario)}


class DropTags(msgspec.Struct, frozen=True):
    """What a sweep stores with each run."""

    drop: int
    point: dict[str, Value]
    """The setting on the x axis, and then that of the series."""
    placed_users: int
    outage_users: int


class AxisWords(msgspec.Struct, frozen=True):
    meaning: str = ""
    unit: str | None = None
    symbol: str = ""


class StoredStudy(msgspec.Struct, frozen=True):
    """What a report reads of the study in a manifest."""

    name: str = "sweep"
    metrics: tuple[str, ...] = DEFAULT_METRICS
    seed: int | None = None
    drops: int | None = None
    scenario: dict[str, Any] | None = None
    description: str = ""
    axes: dict[str, AxisWords] = {}
    random: bool = True
    """False where the drops are stored instances."""
    is_paper: bool = False


@dataclass(frozen=True)
class Axis:
    setting: str
    values: tuple[Value, ...]

    @property
    def is_numeric(self) -> bool:
        return all(type(each) in (int, float) for each in self.values)


@dataclass(frozen=True)
class WordedAxis(Axis):
    meaning: str
    """A noun."""
    unit: str
    symbol: str

    @property
    def title(self) -> str:
        return with_unit(capitalised(self.meaning), self.unit)


@dataclass(frozen=True, eq=False)
class Grid:
    study: StoredStudy
    x: WordedAxis
    series: WordedAxis | None
    rows: Mapping[tuple[Value, Value], Ints]
    """The instances at each (series value, x value). With no series, its value is None."""
    placed_users: Floats
    outage_users: Floats

    @property
    def axes(self) -> list[WordedAxis]:
        """In the order of a table's columns."""
        return [self.series, self.x] if self.series else [self.x]

    @property
    def series_values(self) -> tuple[Value, ...]:
        return self.series.values if self.series else (None,)

    def settings_at(self, point: tuple[Value, Value]) -> dict[str, Value]:
        values = point[-len(self.axes) :]
        return {axis.setting: value for axis, value in zip(self.axes, values, strict=True)}


def value_text(value: Value) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def grid_of(results: Results) -> Grid | None:
    """None unless all the records are of one sweep."""
    try:
        tags = [msgspec.convert(each.tags, DropTags) for each in results.instances]
    except msgspec.ValidationError:
        return None
    swept = {tuple(each.point) for each in tags}
    if len(swept) != 1 or len(settings := swept.pop()) not in (1, 2):
        return None
    with located(f"{MANIFEST}: study"):
        study = convert((results.manifest and results.manifest.study) or {}, StoredStudy)
    x, series = [*(_axis(setting, tags, study) for setting in settings), None][:2]
    assert x is not None
    found = defaultdict(list)
    for row, each in enumerate(tags):
        found[each.point[series.setting] if series else None, each.point[x.setting]].append(row)
    points = [(s, value) for s in (series.values if series else [None]) for value in x.values]
    return Grid(
        study,
        x,
        series,
        {point: np.array(found[point]) for point in points if point in found},
        np.array([each.placed_users for each in tags], dtype=float),
        np.array([each.outage_users for each in tags], dtype=float),
    )


def _axis(setting: str, tags: list[DropTags], study: StoredStudy) -> WordedAxis:
    values = tuple(dict.fromkeys(each.point[setting] for each in tags))
    if Axis(setting, values).is_numeric:
        values = tuple(sorted(values))  # type: ignore[type-var]
    meaning, unit = meaning_and_unit(setting)
    if "span" in (about := _ABOUT.get(setting, {})):  # Only a number's own meaning is a noun.
        meaning, unit = about["meaning"], about["unit"]
    words = study.axes.get(setting, AxisWords())
    symbol = words.symbol or _SYMBOLS.get(setting, "")
    return WordedAxis(setting, values, words.meaning or meaning, words.unit or unit, symbol)
