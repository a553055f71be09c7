"""A study: a source of drops, the settings that vary, and who is run on how many drops."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from typing import Any

import msgspec

from eea_bench.model.errors import InputError, located, require_whole
from eea_bench.model.problem.objectives import ObjectiveLike, as_objective
from eea_bench.registry.catalogue import Choice, Plugin, listed
from eea_bench.registry.parameters import parse_requests
from eea_bench.report.load.grid import DEFAULT_METRICS, Axis, Value, value_text
from eea_bench.report.load.presentation import Presentation, matching
from eea_bench.run.settings import Settings
from eea_bench.study.sources.scenarios import Scenarios
from eea_bench.study.sources.source import MakeDrop, Source

MOST_DROPS = 1_000_000

Point = dict[str, Value]


@dataclass(frozen=True, kw_only=True)
class Study:
    name: str
    source: Source = field(default_factory=Scenarios)
    scenario: Mapping[str, Any]
    """The source's settings that stay fixed."""
    x: Axis
    series: Axis | None = None
    drops: int
    solvers: tuple[Any, ...] | None
    """Requests and functions; None for the default set."""
    plugins: tuple[Plugin, ...] = ()
    metrics: tuple[str, ...] = DEFAULT_METRICS
    settings: Settings = field(default_factory=Settings)
    """Its seed is that of the drops too."""
    report: Presentation = field(default_factory=Presentation)
    is_paper: bool = False

    def __post_init__(self) -> None:
        require_whole("drops", self.drops, 1, MOST_DROPS)
        if self.drops > (self.source.drops or MOST_DROPS):
            raise InputError(f"drops: {self.drops}, but there are {self.source.drops} instances")

    @property
    def axes(self) -> list[Axis]:
        return [self.x, self.series] if self.series else [self.x]

    @property
    def parameters(self) -> list[str]:
        """The swept settings that are a solver's or the objective's, such as `mine.alpha`."""
        swept = (axis.setting for axis in self.axes)
        return [setting for setting in swept if not self.source.takes(setting, self.scenario)]

    def points(self) -> Iterator[tuple[Point, MakeDrop]]:
        """Each point's settings, x first, and the maker of its drops."""
        for values in product(*(axis.values for axis in self.axes)):
            point = {axis.setting: value for axis, value in zip(self.axes, values, strict=True)}
            with located(f"the scenario at {point_name(point)}"):
                make = self.source.maker({**self.scenario, **self._of_the_source(point)})
            yield point, make

    def changed(
        self,
        *,
        drops: int | None = None,
        solvers: Choice | None = None,
        objective: ObjectiveLike | None = None,
        plugins: Any = (),
    ) -> "Study":
        """With what a call gives in place of the study's own. Its plug-ins join the study's."""
        plugins = [*self.plugins, *listed(plugins)]
        if objective is not None and not isinstance(objective, str):
            plugins, objective = [*plugins, objective], as_objective(objective).name
        return replace(
            self,
            drops=self.drops if drops is None else drops,
            solvers=self.solvers if solvers is None else tuple(listed(solvers)),
            plugins=tuple(plugins),
            report=self.report if solvers is None else _labels_for(self.report, listed(solvers)),
            settings=replace(self.settings, objective=objective or self.settings.objective),
        )

    def stored(self, labels: list[str]) -> dict[str, Any]:
        """For the manifest, with every default filled in."""
        points = [self._of_the_source(point) for point, _ in self.points()]
        first = {**self.scenario, **points[0]}
        filled_in = self.source.filled_in(first)
        return {
            "name": self.name,
            "scenario": {name: filled_in[name] for name in filled_in if name not in points[0]},
            "description": self.source.description(self.scenario, points),
            "x": asdict(self.x),
            "series": self.series and asdict(self.series),
            "axes": {axis.setting: self._about(axis.setting, first) for axis in self.axes},
            "drops": self.drops,
            "random": self.source.drops is None,
            "solvers": labels,
            "metrics": self.metrics,
            "report": msgspec.to_builtins(self.report),
            "is_paper": self.is_paper,
            **asdict(self.settings),
        }

    def _of_the_source(self, point: Point) -> Point:
        parameters = self.parameters
        return {setting: value for setting, value in point.items() if setting not in parameters}

    def _about(self, setting: str, given: Mapping[str, Any]) -> dict[str, str]:
        if setting not in self.parameters:
            return self.source.about(setting, given)
        owner, _, name = setting.rpartition(".")
        about = Source.about(self.source, name, given)
        is_objective = owner in ("objective", self.settings.objective.partition("[")[0])
        owner = "the objective" if is_objective else self.report.labels.get(owner, owner)
        return about | {"meaning": f"{about['meaning']} of {owner}"}


def _labels_for(report: Presentation, solvers: list[Any]) -> Presentation:
    """Other solvers keep the printed names that concern them, and are all shown."""
    asked = [
        each.label for text in solvers if isinstance(text, str) for each in parse_requests(text)
    ]
    labels = {name: label for name, label in report.labels.items() if matching(name, asked)}
    return Presentation(labels, intervals=report.intervals)


def point_name(point: Point) -> str:
    return ",".join(f"{setting}={value_text(value)}" for setting, value in point.items())
