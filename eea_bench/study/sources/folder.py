"""Stored instances as drops, with their quotas, minimum rates or powers changed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from eea_bench.formats.instance_file import instance_stem, name_from, read_instance
from eea_bench.formats.locate import instance_files
from eea_bench.model.errors import InputError, located, require_number, shown, unknown
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.outage import OUTAGE_POLICIES
from eea_bench.scenario.tier_table import SHORT_NAMES, TIER_SETTINGS
from eea_bench.study.sources.scenarios import with_outage_policy
from eea_bench.study.sources.source import Given, MakeDrop, Source, listing

_OF_STATIONS = (
    "min_users",
    "max_users",
    "power_dbm",
    "amplifier",
    "circuit_power_w",
    "sleep_power_w",
)
_SHORT = {short: place for place, short in SHORT_NAMES.items() if place[1] in _OF_STATIONS}
_OF_USERS = {
    "min_rate": {"meaning": "minimum rate", "unit": ""},
    "demand_scale": {"meaning": "demand scale", "unit": ""},
    "threshold_db": {"meaning": "SINR threshold", "unit": "dB"},
    **{name: {} for name in ("sharing", "allow_unserved", "outage")},
}


class Folder(Source):
    def __init__(self, path: Path) -> None:
        self._name, self._files = name_from(path.resolve().name), instance_files(path)
        self._first = read_instance(self._files[0])
        self.drops = len(self._files)

    def settings(self, fixed: Given) -> list[str]:
        tiers = dict.fromkeys(station.tier for station in self._first.stations)
        by_tier = [f"{tier}.{name}" for tier in tiers for name in _OF_STATIONS]
        return [*_OF_USERS, *_OF_STATIONS, *_SHORT, *by_tier]

    def maker(self, given: Given) -> MakeDrop:
        for name, value in given.items():
            if isinstance(value, list | tuple | dict):
                raise InputError(f"{name}: expected a single value, got {shown(value)}")
        if given.get("outage", "drop") not in OUTAGE_POLICIES:
            raise unknown("outage", given["outage"], OUTAGE_POLICIES)
        require_number("demand_scale", given.get("demand_scale", 1), 0, 1e12)
        return partial(self._drop, given)

    def description(self, fixed: Given, points: Sequence[Given]) -> str:
        changed = listing(fixed, points)
        text = f"The networks are stored instances ({self._name})"
        text += f", in which we set {changed}." if changed else "."
        if _moves_outage({**fixed, **points[0]}) and "outage" not in {**fixed, **points[0]}:
            text += " Users who then have no link that meets their threshold are removed."
        return text

    def about(self, setting: str, given: Given) -> dict[str, str]:
        if setting == "min_rate":
            return _OF_USERS[setting] | {"unit": self._first.rate_unit or ""}
        if setting in _OF_USERS:
            return _OF_USERS[setting] or super().about(setting, given)
        tier, name = _place(setting)
        declared = TIER_SETTINGS[name].metadata
        return {"meaning": f"{tier} {declared['meaning']}".strip(), "unit": declared["unit"]}

    def drop_name(self, drop: int) -> str:
        file = self._files[drop]
        return f"drop={drop},{name_from(instance_stem(file) or file.stem)}"

    def _drop(self, given: Given, seed: int, drop: int, name: str) -> Instance:
        stored = read_instance(self._files[drop])
        _require_rates_to_follow(stored, given)
        changes: dict[str, Any] = {
            "sinr_threshold_db": given.get("threshold_db", stored.sinr_threshold_db),
            **{
                key: given[key] for key in ("min_rate", "sharing", "allow_unserved") if key in given
            },
        }
        # Who was in outage at import is no outcome of this study.
        origin = {key: value for key, value in stored.origin.items() if key != "outage"}
        stations = _stations(stored, given)
        instance = replace(stored, name=name, stations=stations, origin=origin, **changes)
        if "demand_scale" in given:
            if instance.min_rate is None:
                raise InputError("demand_scale: the instance has no min_rate to scale")
            instance = replace(instance, min_rate=instance.min_rate * given["demand_scale"])
        policy = given.get("outage", "drop" if _moves_outage(given) else "keep")
        return with_outage_policy(instance, policy)


def _place(setting: str) -> tuple[str, str]:
    """The tier that a setting is for, or none for all, and the station's field."""
    tier, _, name = setting.rpartition(".")
    return _SHORT.get(setting, (tier, name))


def _moves_outage(given: Given) -> list[str]:
    return [key for key in given if _place(key)[1] in ("power_dbm", "threshold_db")]


def _require_rates_to_follow(stored: Instance, given: Given) -> None:
    for setting in _moves_outage(given):
        if not stored.has_gains:
            raise InputError(f"{setting}: the instance gives rates, which cannot follow it")
        if stored.sparse:
            raise InputError(
                f"{setting}: the instance is sparse, and has not kept the gains of the links that "
                "it leaves out"
            )


def _stations(stored: Instance, given: Given) -> tuple[Any, ...]:
    """A tier's own setting goes before one for all stations."""
    tiers: dict[str, dict[str, Any]] = {station.tier: {} for station in stored.stations}
    for setting in sorted(given.keys() - _OF_USERS, key=_place):
        tier, name = _place(setting)
        if tier and tier not in tiers:
            raise InputError(f"{setting}: the instance has no tier {tier}, only {', '.join(tiers)}")
        for each in [tier] if tier else tiers:
            tiers[each][name] = given[setting]
    with located("the stations"):
        return tuple(replace(station, **tiers[station.tier]) for station in stored.stations)
