"""A scenario's `tiers`, and the short names that it has for the macro's and pico's settings."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from eea_bench.model.errors import InputError, located, shown, unknown
from eea_bench.scenario.tier import LOG_DISTANCE, Tier

TierTable = Mapping[str, Mapping[str, Any]]

TIER_SETTINGS = {each.name: each for each in fields(Tier) if each.metadata}
PAPERS_TIERS: TierTable = {"macro": {}, "pico": {}}
SHORT_NAMES = {
    **{
        (tier, name): short.format(tier)
        for tier in PAPERS_TIERS
        for name, short in {
            "power_dbm": "{}_dbm",
            "amplifier": "{}_amplifier",
            "circuit_power_w": "{}_circuit_w",
            "sleep_power_w": "{}_sleep_w",
            "max_users": "{}_max_users",
            "loss_db": "{}_loss_db",
            "slope_db": "{}_slope_db",
            "min_user_m": "min_{}_user_m",
        }.items()
    },
    **{("macro", name): name for name in ("antennas", "streams", "sectors")},
    ("pico", "count"): "picos",
    ("pico", "min_site_m"): "min_macro_pico_m",
    ("pico", "min_spacing_m"): "min_pico_pico_m",
}


def setting_name(tier: str, name: str) -> str:
    """`pico_dbm` where there is a short name, else such as `femto.power_dbm`."""
    return SHORT_NAMES.get((tier, name), f"{tier}.{name}")


def checked_table(tiers: object) -> dict[str, dict[str, Any]]:
    """A copy, with every name known."""
    if not isinstance(tiers, Mapping) or not tiers:
        raise InputError(
            f"tiers: expected a table for each tier, under its name, as in [scenario.tiers.macro]; "
            f"got {shown(tiers)}"
        )
    for tier, given in tiers.items():
        if not isinstance(tier, str) or not tier.strip() or "." in tier:
            raise InputError(f"tiers: expected a name with no full stop, got {shown(tier)}")
        if not isinstance(given, Mapping):
            raise InputError(f"tiers: {tier}: expected a table of settings, got {shown(given)}")
        for name in given:
            if name not in TIER_SETTINGS:
                raise InputError(f"tier {tier}: {unknown('setting', name, TIER_SETTINGS)}")
    return {tier: dict(given) for tier, given in tiers.items()}


def full_tiers(settings: Mapping[str, Any]) -> tuple[Tier, ...]:
    """Each tier of a scenario with these settings, with what it leaves out filled in."""
    tiers = []
    for number, (name, own) in enumerate((settings["tiers"] or PAPERS_TIERS).items()):
        given = {key: settings[key] for key in ("propagation", "carrier_ghz", "bandwidth_hz")}
        if number and given["propagation"] != LOG_DISTANCE:
            given["propagation"] = "umi"  # Small cells stand below the roofs.
        given |= {
            key: settings[short] for (tier, key), short in SHORT_NAMES.items() if tier == name
        }
        if name == "pico" and settings["pico_bandwidth_hz"] is not None:
            given |= {"band": name, "bandwidth_hz": settings["pico_bandwidth_hz"]}
        given |= own
        if given["propagation"] == LOG_DISTANCE and given.get("shadowing_db") is None:
            given["shadowing_db"] = settings["shadowing_db"]
        with located(f"tier {name}"):
            needed = ("power_dbm", "count") if number and name != "macro" else ("power_dbm",)
            if lacking := [key for key in needed if key not in given]:
                raise InputError(f"a tier of your own needs {' and '.join(lacking)}")
            tiers.append(Tier(name=name, **given))
    _require_alike_on_a_band([tier for tier in tiers if tier.count or settings["sites"]])
    return tuple(tiers)


def _require_alike_on_a_band(tiers: list[Tier]) -> None:
    for name, among in (("bandwidth_hz", tiers), ("carrier_ghz", [t for t in tiers if t.is_urban])):
        first_on: dict[str | None, Tier] = {}
        for tier in among:
            first = first_on.setdefault(tier.band, tier)
            if getattr(first, name) != getattr(tier, name):
                raise InputError(
                    f"tiers {first.name} and {tier.name} share a band, but differ in {name}; "
                    f'give one of them a band of its own, such as band = "{tier.name}"'
                )
