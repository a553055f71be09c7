"""The drops that `generate` makes."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance, apply_outage_policy
from eea_bench.scenario.description import describe_points
from eea_bench.scenario.drop import whole_drop
from eea_bench.scenario.presets import PRESETS
from eea_bench.scenario.settings import SETTINGS, Scenario, scenario_of
from eea_bench.scenario.tier_table import PAPERS_TIERS, TIER_SETTINGS, checked_table
from eea_bench.study.sources.source import Given, MakeDrop, Source

_DECLARED: dict[str, Given] = {each.name: each.metadata for each in fields(Scenario)}
_SYMBOLS = {"antennas": "M", "streams": "S"}


@dataclass(frozen=True)
class Scenarios(Source):
    folder: Path = Path()
    """Where a table of sites is looked for."""

    def settings(self, fixed: Given) -> list[str]:
        return list(SETTINGS)

    def takes(self, setting: str, fixed: Given) -> bool:
        tier, dot, name = setting.partition(".")
        if not dot:
            return setting in SETTINGS
        tiers = {*checked_table(fixed.get("tiers") or PAPERS_TIERS)}
        tiers |= {key.partition(".")[0] for key in fixed if "." in key}
        tiers |= {each for preset in PRESETS.values() for each in preset.get("tiers", ())}
        return tier in tiers and (name in TIER_SETTINGS or setting in fixed)

    def maker(self, given: Given) -> MakeDrop:
        return partial(_drop, self._scenario(given))

    def description(self, fixed: Given, points: Sequence[Given]) -> str:
        return describe_points([(point, self._scenario({**fixed, **point})) for point in points])

    def about(self, setting: str, given: Given) -> dict[str, str]:
        tier, _, name = setting.rpartition(".")
        declared = TIER_SETTINGS[name].metadata if tier else _DECLARED.get(name, {})
        if "span" not in declared:  # Only a number's meaning is a noun.
            return super().about(setting, given)
        if name == "min_rate":
            scenario = self._scenario(given)
            meaning = "demand" if scenario.sharing == "demand" else declared["meaning"]
            return {"meaning": meaning, "unit": scenario.rate_unit}
        meaning = f"{tier} {declared['meaning']}".strip()
        return {"meaning": meaning, "unit": declared["unit"], "symbol": _SYMBOLS.get(name, "")}

    def filled_in(self, given: Given) -> dict[str, Any]:
        return self._scenario(given).recorded()

    def _scenario(self, given: Given) -> Scenario:
        if isinstance(given.get("sites"), str):
            given = {**given, "sites": self.folder / given["sites"]}
        return scenario_of(given)


def with_outage_policy(whole: Instance, policy: str) -> Instance:
    """If all its users are in outage, the drop counts as infeasible, and the sweep goes on."""
    try:
        return apply_outage_policy(whole, policy)
    except InputError:
        return apply_outage_policy(whole, "keep")


def _drop(scenario: Scenario, seed: int, drop: int, name: str) -> Instance:
    return with_outage_policy(whole_drop(scenario, seed, drop, name), scenario.outage)
