"""Every setting of the simulated network."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from eea_bench.model.errors import InputError, located, shown, unknown
from eea_bench.model.network.instance import SHARINGS
from eea_bench.model.network.outage import OUTAGE_POLICIES
from eea_bench.model.network.station import MAX_ANTENNAS, Station
from eea_bench.scenario.channel.tr38901 import CARRIERS_GHZ
from eea_bench.scenario.declaration import QUOTA, WATTS, setting, settle
from eea_bench.scenario.demands import require_classes
from eea_bench.scenario.layout import cluster_shift
from eea_bench.scenario.presets import PRESETS
from eea_bench.scenario.sites import SiteTable, read_site_table
from eea_bench.scenario.tier import LOG_DISTANCE, PROPAGATIONS, Tier
from eea_bench.scenario.tier_table import (
    PAPERS_TIERS,
    SHORT_NAMES,
    TierTable,
    checked_table,
    full_tiers,
)

_CLASSES = ", or demand under --sharing demand; with several, each user draws one of these classes"


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The settings of random drops. Each keyword is the option of `eea-bench generate --help`.

    The defaults are the paper's scenario; its counts, M, S, threshold and least distances are ours.
    `tiers` replaces the macros and picos with any tiers, of which the first stands on the sites:
    `{"macro": {}, "femto": {"count": 8, "power_dbm": 20}}`. docs/scenarios.md lists their keys.
    """

    cells: int = setting(7, "hexagonal cells", span=(1, 10_000))
    picos: int = setting(4, "picos in each cell", span=(0, 1_000))
    users: int = setting(30, "users in each cell", span=(1, 1_000_000))
    threshold_db: float | None = setting(
        -10.0, "SINR threshold", "dB", span=(-1000, 1000), optional=True
    )
    outage: str = setting("drop", "what to do with users in outage", choices=OUTAGE_POLICIES)
    wrap_around: bool = setting(False, "wrap the network round, so that it has no edge")
    placement: str = setting("uniform", "how users are placed", choices=("uniform", "hotspot"))
    hotspot_share: float = setting(2 / 3, "share of users in hotspots", span=(0, 1))
    hotspot_radius_m: float = setting(40.0, "hotspot radius round a pico", "m", span=(0, 1e6))
    site_distance_m: float = setting(1000.0, "distance between macros", "m", span=(1, 1e6))
    macro_dbm: float = setting(46.0, "macro transmit power", "dBm", span=(-200, 200))
    pico_dbm: float = setting(30.0, "pico transmit power", "dBm", span=(-200, 200))
    antennas: int = setting(100, "macro antennas M", span=(1, MAX_ANTENNAS))
    streams: int = setting(10, "macro streams S", span=(1, MAX_ANTENNAS))
    macro_amplifier: float = setting(4.0, "macro amplifier coefficient", span=(0, 1e6))
    pico_amplifier: float = setting(2.0, "pico amplifier coefficient", span=(0, 1e6))
    macro_circuit_w: float | None = setting(
        None, "macro circuit power, if not by equation (4)", "W", span=(0, 1e9), optional=True
    )
    pico_circuit_w: float = setting(13.6, "pico circuit power", "W", span=(0, 1e9))
    noise_dbm_per_hz: float = setting(-174.0, "noise density", "dBm/Hz", span=(-300, 0))
    bandwidth_hz: float = setting(1e7, "bandwidth", "Hz", span=(1, 1e13))
    macro_loss_db: float = setting(128.1, "macro path loss at 1 km", "dB", span=(0, 400))
    macro_slope_db: float = setting(37.6, "macro path loss per decade", "dB", span=(0, 100))
    pico_loss_db: float = setting(140.7, "pico path loss at 1 km", "dB", span=(0, 400))
    pico_slope_db: float = setting(36.7, "pico path loss per decade", "dB", span=(0, 100))
    shadowing_db: float = setting(8.0, "standard deviation of shadowing", "dB", span=(0, 50))
    min_macro_pico_m: float = setting(75.0, "least macro-pico distance", "m", span=(0, 1e6))
    min_pico_pico_m: float = setting(40.0, "least pico-pico distance", "m", span=(0, 1e6))
    min_macro_user_m: float = setting(35.0, "least macro-user distance", "m", span=(0, 1e6))
    min_pico_user_m: float = setting(10.0, "least pico-user distance", "m", span=(0, 1e6))
    macro_max_users: int | None = setting(None, "macro quota", "users", **QUOTA)
    pico_max_users: int | None = setting(None, "pico quota", "users", **QUOTA)
    min_rate: float | tuple[float, ...] | None = setting(
        None, "minimum rate", hint=_CLASSES, span=(0, 1e12), optional=True, many=True
    )
    class_shares: float | tuple[float, ...] | None = setting(
        None, "share of users in each class", span=(0, 1e12), optional=True, many=True
    )
    demand_scale: float = setting(
        1.0, "demand scale", hint=", a factor on every --min-rate", span=(0, 1e12)
    )
    sharing: str = setting("equal", "how a station is shared", choices=SHARINGS)
    allow_unserved: bool = setting(False, "let users go unserved")
    macro_sleep_w: float | None = setting(None, "macro sleep power", "W", **WATTS)
    pico_sleep_w: float | None = setting(None, "pico sleep power", "W", **WATTS)
    pico_bandwidth_hz: float | None = setting(
        None, "bandwidth of the picos' own band", "Hz", span=(1, 1e13), optional=True
    )
    mbps: bool = setting(False, "give rates in Mbit/s, as they are with several bands")
    layout: str = setting("hexagonal", "where stations stand", choices=("hexagonal", "poisson"))
    sites: str | None = setting(
        None, "a table of sites: x_m and y_m, or lat and lon", optional=True
    )
    turn_deg: float = setting(0.0, "turn of the grid and its sectors", "degrees", span=(-360, 360))
    sectors: int = setting(1, "sectors at each macro site", span=(1, 6))
    propagation: str = setting(
        LOG_DISTANCE, "the paper's path loss, or that of TR 38.901", choices=PROPAGATIONS
    )
    carrier_ghz: float = setting(3.5, "carrier frequency", "GHz", span=CARRIERS_GHZ)
    indoor_share: float = setting(0.8, "share of users indoors", span=(0, 1))
    high_loss_share: float = setting(0.5, "share of high-loss buildings", span=(0, 1))
    min_to_wall: bool = setting(False, "count least distances to an indoor user's outer wall")
    noise_figure_db: float = setting(0.0, "noise figure", "dB", span=(0, 50))
    sparse: bool = setting(False, "list only the permitted links, as very large drops always do")
    tiers: TierTable | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        self._settle_tiers()
        settle(self)
        self._require_layout()
        require_classes(self.min_rate, self.class_shares, self.demand_scale, self.sharing)
        for tier in self.full_tiers:
            self.station_of(tier)

    @classmethod
    def from_preset(cls, preset: str, **settings: Any) -> "Scenario":
        """The `preset` of that name, with `settings` in place of its own.

        The presets are `uma-calibration`, `umi-calibration`, `three-tier` and `mmwave`. Here
        `tiers` changes the preset's tiers, and adds to them.
        """
        return scenario_of({"preset": preset, **settings})

    @cached_property
    def full_tiers(self) -> tuple[Tier, ...]:
        return full_tiers(vars(self))

    @cached_property
    def site_table(self) -> SiteTable | None:
        if self.sites is None:
            return None
        return read_site_table(Path(self.sites), [tier.name for tier in self.full_tiers])

    @property
    def noise_dbm(self) -> float:
        return self.noise_dbm_per_hz + self.noise_figure_db + 10 * math.log10(self.bandwidth_hz)

    @property
    def in_mbps(self) -> bool:
        return self.mbps or any(tier.band is not None for tier in self.full_tiers)

    @property
    def rate_unit(self) -> str:
        return "Mbit/s" if self.in_mbps else "bit/s/Hz"

    def station_of(self, tier: Tier) -> Station:
        """A station of `tier`, which is one of `full_tiers`."""
        return self._stations[tier.name]

    @cached_property
    def _stations(self) -> dict[str, Station]:
        noise_dbm_per_hz = self.noise_dbm_per_hz + self.noise_figure_db
        return {tier.name: tier.station(noise_dbm_per_hz, self.in_mbps) for tier in self.full_tiers}

    def macro(self) -> Station:
        return self._station_named("macro")

    def pico(self) -> Station:
        return self._station_named("pico")

    def recorded(self) -> dict[str, Any]:
        """The paper's settings, and the others where they are set: enough to make it again."""
        names = list(DEFAULTS)
        always = set(names[: names.index("min_pico_user_m") + 1])
        if all(tier.is_urban for tier in self.full_tiers):
            always.remove("shadowing_db")  # Stated, it would replace the standard's.
        return {name: getattr(self, name) for name in names if name in always or self.sets(name)}

    def sets(self, name: str) -> bool:
        """Whether the setting `name` differs from its default."""
        return bool(getattr(self, name) != DEFAULTS[name])

    def _station_named(self, name: str) -> Station:
        for tier in self.full_tiers:
            if tier.name == name:
                return self.station_of(tier)
        raise InputError(f"the scenario has no tier {name}")

    def _settle_tiers(self) -> None:
        """A setting with a short name is kept under that name alone."""
        if self.tiers is None:
            return
        tiers = checked_table(self.tiers)
        for (tier, name), short in SHORT_NAMES.items():
            if name in tiers.get(tier, ()):
                if self.sets(short) and getattr(self, short) != tiers[tier][name]:
                    raise InputError(f"{short} and {tier}.{name} are one setting; give one of them")
                object.__setattr__(self, short, tiers[tier].pop(name))
        for (tier, _), short in (*SHORT_NAMES.items(), (("pico", ""), "pico_bandwidth_hz")):
            if tier not in tiers and self.sets(short):
                raise InputError(f"{short}: there is no tier {tier}, only {', '.join(tiers)}")
        if self.pico_bandwidth_hz is not None and "bandwidth_hz" in tiers["pico"]:
            object.__setattr__(self, "pico_bandwidth_hz", tiers["pico"].pop("bandwidth_hz"))
        is_papers = list(tiers.items()) == list(PAPERS_TIERS.items())
        object.__setattr__(self, "tiers", None if is_papers else tiers)

    def _require_layout(self) -> None:
        first, *others = self.full_tiers
        if self.sites is not None:
            if not isinstance(self.sites, str | os.PathLike):
                raise InputError(f"sites: expected a file's name, got {shown(self.sites)}")
            object.__setattr__(self, "sites", os.fspath(self.sites))
            if self.wrap_around or self.layout != "hexagonal":
                raise InputError("sites: real sites have no wrap_around and no other layout")
        if first.count != 1 and (self.layout != "poisson" or not first.count):
            raise InputError(
                f"tier {first.name}: the first tier stands on the sites, so its count is 1; "
                "to put macros there, list `macro` first"
            )
        if self.placement == "hotspot" and not (self.sites or any(each.count for each in others)):
            raise InputError("placement: hotspots lie round picos, and there are none")
        if self.wrap_around:
            with located("wrap_around"):
                cluster_shift(self.cells)


DEFAULTS: dict[str, Any] = {each.name: each.default for each in fields(Scenario)}
SETTINGS = ("preset", *DEFAULTS)


def scenario_of(settings: Mapping[str, Any]) -> Scenario:
    """From what a command or a study says: a `preset`, settings, and such as `femto.power_dbm`."""
    given = dict(settings)
    preset = given.pop("preset", None)
    if preset is not None and preset not in list(PRESETS):
        raise unknown("preset", preset, PRESETS)
    base = dict(PRESETS.get(preset, {}))
    own = checked_table(given.pop("tiers")) if given.get("tiers") is not None else {}
    tiers = checked_table(base.get("tiers", PAPERS_TIERS if preset or not own else own))
    tiers |= {tier: {} for tier in own if tier not in tiers or not preset}
    by_tier = {f"{tier}.{name}": value for tier in own for name, value in own[tier].items()}
    by_tier |= {key: given.pop(key) for key in list(given) if "." in key}
    for key, value in by_tier.items():
        tier, _, name = key.partition(".")
        if (short := SHORT_NAMES.get((tier, name))) is None:
            tiers.setdefault(tier, {})[name] = value
        elif given.setdefault(short, value) != value:
            raise InputError(f"{short} and {key} are one setting; give one of them")
    for name in given:
        if name not in DEFAULTS:
            raise unknown("setting", name, SETTINGS)
    if given.get("sites") is not None:
        base = {name: value for name, value in base.items() if name not in ("wrap_around", "cells")}
    scenario = Scenario(**{**base, **given, "tiers": tiers})
    if "shadowing_db" in given and all(tier.is_urban for tier in scenario.full_tiers):
        tiers = {tier: {"shadowing_db": given["shadowing_db"], **tiers[tier]} for tier in tiers}
        return replace(scenario, tiers=tiers, shadowing_db=DEFAULTS["shadowing_db"])
    return scenario
