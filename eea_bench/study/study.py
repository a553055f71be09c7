"""A study: a scenario, the settings that vary in it, and who is run on how many drops."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from itertools import product
from typing import Any

from eea_bench.model.errors import located, require_whole
from eea_bench.report.load.grid import DEFAULT_METRICS, Axis, Value, value_text
from eea_bench.run.settings import Settings
from eea_bench.scenario.settings import Scenario

MOST_DROPS = 1_000_000

Point = dict[str, Value]


@dataclass(frozen=True, kw_only=True)
class Study:
    name: str
    scenario: Mapping[str, Value]
    """The fixed settings that differ from the defaults."""
    x: Axis
    series: Axis | None = None
    drops: int
    solvers: tuple[str, ...]
    metrics: tuple[str, ...] = DEFAULT_METRICS
    settings: Settings = field(default_factory=Settings)
    """Its seed is that of the drops too."""
    is_paper: bool = False

    def __post_init__(self) -> None:
        require_whole("drops", self.drops, 1, MOST_DROPS)

    def points(self) -> Iterator[tuple[Point, Scenario]]:
        """Each point's settings, x first, and its scenario."""
        axes = [self.x, self.series] if self.series else [self.x]
        for values in product(*(axis.values for axis in axes)):
            given = {axis.setting: value for axis, value in zip(axes, values, strict=True)}
            with located(f"the scenario at {point_name(given)}"):
                scenario = Scenario(**{**self.scenario, **given})  # type: ignore[arg-type]
            yield {setting: getattr(scenario, setting) for setting in given}, scenario

    def stored(self) -> dict[str, Any]:
        """For the manifest, with every default filled in."""
        point, scenario = next(self.points())
        fixed = {name: value for name, value in asdict(scenario).items() if name not in point}
        stored = {**asdict(self), **asdict(self.settings), "scenario": fixed}
        del stored["settings"]
        return stored


def point_name(point: Point) -> str:
    return ",".join(f"{setting}={value_text(value)}" for setting, value in point.items())
