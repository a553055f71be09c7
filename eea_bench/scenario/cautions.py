"""Settings that can be used, but are probably not what was meant. Each is said once."""

import logging
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.scenario.channel import tr38901
from eea_bench.scenario.settings import Scenario
from eea_bench.scenario.tier import Tier
from eea_bench.scenario.tier_table import TIER_SETTINGS, setting_name

logger = logging.getLogger(__name__)

_METRES = "it is in metres, not kilometres"
_WATTS = (0, 5000, "it is in watts, not milliwatts")
# The usual range of a setting, and the likely slip outside it.
_USUAL = {
    "bandwidth_hz": (1e4, 1e11, "it is in Hz, so 20 MHz is 20e6"),
    "slope_db": (10, 80, "it is ten times the path-loss exponent, so 3.76 is 37.6"),
    "loss_db": (70, 200, "it is the loss at 1 km, not at 1 m"),
    "power_dbm": (-30, 70, "it is in dBm, so 40 W is 46"),
    "shadowing_db": (0, 20, "it is a standard deviation, not a variance"),
    "noise_dbm_per_hz": (-180, -140, "it is for one hertz, not the whole band, and in dBm"),
    "site_distance_m": (10, math.inf, _METRES),
    "min_rate": (0, 1e4, "it is in bit/s/Hz, or with bands or mbps in Mbit/s, and never in bit/s"),
    **dict.fromkeys(("circuit_power_w", "sleep_power_w"), _WATTS),
    **dict.fromkeys(
        ("hotspot_radius_m", "min_user_m", "min_site_m", "min_spacing_m"), (0.5, math.inf, _METRES)
    ),
}
_OXYGEN_GHZ = (53, 67)

_said: WeakKeyDictionary[Scenario, set[str]] = WeakKeyDictionary()


def warn_of_settings(scenario: Scenario) -> None:
    if scenario not in _said:
        _warn(scenario, (*_slips(scenario), *_beyond_the_standard(scenario), *_idle(scenario)))


def warn_of_distances(scenario: Scenario, tier: Tier, distance_m: Floats) -> None:
    least, most = tr38901.DISTANCES_M
    start = f"TR 38.901 covers {least:g} m to {most / 1000:g} km, and some {tier.name} links are"
    if distance_m.min() < least:
        _warn(scenario, [f"{start} shorter: they take the path loss at {least:g} m"])
    if distance_m.max() > most:
        _warn(scenario, [f"{start} longer: their path loss is extrapolated"])


@contextmanager
def once_for_all() -> Iterator[None]:
    """Around the drops of several scenarios, which would each repeat a warning."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = record.getMessage() in seen
        seen.add(record.getMessage())
        return not known

    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)


def _warn(scenario: Scenario, messages: Iterable[str]) -> None:
    said = _said.setdefault(scenario, set())
    for message in messages:
        if message not in said:
            said.add(message)
            logger.warning("%s", message)


def _slips(scenario: Scenario) -> Iterator[str]:
    for name, (low, high, slip) in _USUAL.items():
        common = getattr(scenario, name, None)
        values = {name: common}
        for tier in scenario.full_tiers if name in TIER_SETTINGS else ():
            if tier.count and getattr(tier, name) != common:
                values[setting_name(tier.name, name)] = getattr(tier, name)
        for called, value in values.items():
            for each in np.ravel(value or []):
                if not low <= each <= high:
                    yield f"{called} = {each:g} is unusual: {slip}"
    for tier in scenario.full_tiers:
        if (tier.sleep_power_w or 0) > (scenario.station_of(tier).circuit_power_w or 0):
            called = setting_name(tier.name, "sleep_power_w")
            yield f"{called} is above the circuit power, so a {tier.name} may draw more asleep"


def _beyond_the_standard(scenario: Scenario) -> Iterator[str]:
    for tier in scenario.full_tiers:
        if tier.is_urban and tier.count:
            if tier.mast_m != (usual := tr38901.STATION_HEIGHT_M[tier.propagation]):
                yield (
                    f"{tier.name}.height_m = {tier.mast_m:g}: TR 38.901 gives "
                    f"{tier.propagation} for stations at {usual:g} m"
                )
            if _OXYGEN_GHZ[0] <= tier.carrier_ghz <= _OXYGEN_GHZ[1]:
                yield f"oxygen absorbs at {tier.carrier_ghz:g} GHz, which is left out here"


def _idle(scenario: Scenario) -> Iterator[str]:
    """Settings that were given, and change nothing."""
    for names, reason in _idle_settings(scenario):
        for name in names:
            tier, _, key = name.rpartition(".")
            if key in (scenario.tiers or {}).get(tier, ()) if tier else scenario.sets(name):
                yield f"{name} has no effect, since {reason}"


def _idle_settings(scenario: Scenario) -> Iterator[tuple[Iterable[str], str]]:
    tiers = scenario.full_tiers
    if not any(tier.is_urban for tier in tiers):
        names = ("carrier_ghz", "indoor_share", "high_loss_share")
        yield names, "the propagation is log-distance, not uma or umi"
    if all(tier.is_urban for tier in tiers):
        yield ["shadowing_db"], "TR 38.901 has its own; a tier's shadowing_db replaces that"
    if scenario.sites:
        yield ["cells"], "each site of the table is a cell"
    for listed in (scenario.site_table or {}).keys() - {tiers[0].name}:
        yield [setting_name(listed, "count")], "the table of sites lists that tier"
    for tier in tiers:
        idle: dict[tuple[str, ...], str] = {}
        if tier.is_urban:
            idle["loss_db", "slope_db"] = f"the tier follows {tier.propagation} of TR 38.901"
        else:
            idle["carrier_ghz",] = "the tier's propagation is log-distance, not uma or umi"
        if tier.column == 1:
            idle["downtilt_deg",] = "the tier's antenna is no column of elements"
        if scenario.layout == "poisson":
            idle["min_site_m", "min_spacing_m"] = "Poisson stations keep no distance"
        for keys, reason in idle.items():
            yield [setting_name(tier.name, key) for key in keys], reason
