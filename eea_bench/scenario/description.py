"""A scenario in the words of a paper's method section."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from eea_bench.scenario.settings import Scenario, scenario_of
from eea_bench.scenario.tier import Tier

Sentence = tuple[str, tuple[Any, ...]]
"""A template, and the values for its braces."""

_OUTAGE = {
    "drop": "users with no link that meets it are removed",
    "relax": "it is lifted for users with no link that meets it",
    "keep": "users with no link that meets it are kept",
}
_SHARINGS = {
    "equal": "A station's users share it equally.",
    "streams": "A station's users share it equally, but each gets one stream at most.",
    "none": "Each user gets the whole rate of its link, whatever the load.",
    "demand": "A user takes the share of its station that its demand needs.",
}
_MODELS = {"uma": "UMa", "umi": "UMi street canyon"}


def describe(settings: Mapping[str, Any], swept: Mapping[str, Sequence[Any]] | None = None) -> str:
    """`settings` are as `scenario_of` takes them, and `swept` has the values of those that vary."""
    swept = swept or {}
    points = [dict(zip(swept, values, strict=True)) for values in product(*swept.values())]
    return describe_points([(point, scenario_of({**settings, **point})) for point in points])


def describe_points(points: Sequence[tuple[Mapping[str, Any], Scenario]]) -> str:
    """A value that varies stands as a set. A sentence that does not always hold says where."""
    found: dict[tuple[int, str, str], list[tuple[Mapping[str, Any], tuple[Any, ...]]]] = {}
    ranks = {}
    for point, scenario in points:
        tiers = [
            (n, tier) for n, tier in enumerate(scenario.full_tiers) if _is_there(scenario, tier)
        ]
        parts = [
            (0, 0, "", _layout(scenario)),
            *((1, number, tier.name, _tier(scenario, tier)) for number, tier in tiers),
            (2, 0, "", _radio(scenario)),
            (3, 0, "", _rules(scenario)),
        ]
        for part, number, tier, sentences in parts:
            for line, (template, values) in enumerate(sentences):
                found.setdefault((part, tier, template), []).append((point, values))
                ranks[part, tier, template] = part, number, line
    everywhere = [point for point, _ in points]
    text = " ".join(
        _where(_filled(key[2], [values for _, values in uses]), [at for at, _ in uses], everywhere)
        for key, uses in sorted(found.items(), key=lambda item: ranks[item[0]])
    )
    text = re.sub(r", and multiplied by 1(?=\.( |$))", "", text)
    return re.sub(r"( 1 (?:\S+ )?(?:cell|station|user|stream|element))s\b", r"\1", text)


def _filled(template: str, uses: list[tuple[Any, ...]]) -> str:
    return template.format(*map(_one_or_set, zip(*uses, strict=True)))


def _where(
    sentence: str, some: list[Mapping[str, Any]], everywhere: list[Mapping[str, Any]]
) -> str:
    limits = []
    for name in everywhere[0]:
        here, anywhere = (_texts(point[name] for point in each) for each in (some, everywhere))
        if len(here) < len(anywhere):
            words = re.sub("[_.]", " ", re.sub("_(db|dbm|hz|ghz|m|w|deg)$", "", name))
            limits.append(f"{words} {' or '.join(here)}")
    if not limits:
        return sentence
    return f"At the points with {' and '.join(limits)}, {sentence[0].lower()}{sentence[1:]}"


def _texts(values: Any) -> list[str]:
    return list(dict.fromkeys(map(_text, values)))


def _one_or_set(values: Sequence[Any]) -> str:
    texts = _texts(sorted(values) if all(isinstance(v, int | float) for v in values) else values)
    return texts[0] if len(texts) == 1 else "{" + ", ".join(texts) + "}"


def _text(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return f"{value:.8g}".replace("-", "−") if isinstance(value, int | float) else str(value)


def _listed(values: Any) -> str:
    *first, last = map(_text, values)
    return f"{', '.join(first)} and {last}" if first else last


def _is_there(scenario: Scenario, tier: Tier) -> bool:
    return bool(tier.count) or tier.name in (scenario.site_table or ())


def _layout(scenario: Scenario) -> Iterator[Sentence]:
    first, *others = (tier for tier in scenario.full_tiers if _is_there(scenario, tier))
    table, wrap = scenario.site_table or {}, " and wrap-around" * scenario.wrap_around
    spacing = f"with sites {{}} m apart{wrap}"
    drawn = [tier for tier in others if tier.name not in table]
    counts = [value for tier in drawn for value in (tier.count, tier.name)]
    contents = ", ".join(["{} {} stations"] * len(drawn)) + " and " * bool(drawn) + "{} users"
    if table:
        sites = _listed(f"{at.size} {tier}" for tier, at in table.items())
        yield (
            f"We took {{}} sites from {{}}, and added {contents} for each {{}} site, in the sites' "
            "convex hull, widened by half their spacing.",
            (sites, Path(str(scenario.sites)).name, *counts, scenario.users, first.name),
        )
    elif scenario.layout == "poisson":
        cell_km2 = np.sqrt(3) / 2 * (scenario.site_distance_m / 1000) ** 2
        kinds = [*(f"{tier.name} stations" for tier in (first, *drawn)), "users"]
        means = [*(tier.count for tier in (first, *drawn)), scenario.users]
        densities = [float(f"{mean / cell_km2:.3g}") for mean in means]
        yield (
            f"Stations and users are Poisson processes on {{}} km²{wrap.replace('and', 'with')}, "
            f"with {_listed(['{} {}'] * len(kinds))} to the km².",
            (
                float(f"{scenario.cells * cell_km2:.3g}"),
                *(value for pair in zip(densities, kinds, strict=True) for value in pair),
            ),
        )
    else:
        site = "one {} site" + (", " if drawn else " and ")
        yield (
            f"We simulated {{}} hexagonal cells {spacing}, each with {site}{contents}.",
            (scenario.cells, scenario.site_distance_m, first.name, *counts, scenario.users),
        )
    if scenario.placement == "hotspot":
        yield (
            "Of the users, {}% are within {} m of a small cell, and the rest are placed uniformly.",
            (round(100 * scenario.hotspot_share, 1), scenario.hotspot_radius_m),
        )
    else:
        yield "Users are placed uniformly.", ()
    if scenario.min_to_wall:
        yield "An indoor user's least distances count to its outer wall.", ()


def _tier(scenario: Scenario, tier: Tier) -> Iterator[Sentence]:
    name = tier.name
    if tier.sectors > 1:
        yield (
            "Each {} site has {} sectors, each a station, with the element pattern of TR 38.901.",
            (name, tier.sectors),
        )
    array = (tier.antennas, tier.streams) if tier.antennas > 1 else ()
    circuit = (
        "follows equation (4) of arXiv:1607.01085" if tier.circuit_power_w is None else "is {} W"
    )
    yield (
        "Each {} transmits at {} dBm with "
        + ("M = {} antennas and S = {} streams" if array else "one antenna")
        + f"; its amplifier coefficient is {{}}, and its circuit power {circuit}.",
        (name, tier.power_dbm, *array, tier.amplifier, tier.circuit_power_w or 0),
    )
    if tier.sectors > 1 or tier.column > 1:
        yield (
            "Each {} antenna is a column of {} elements, {} m high and tilted down by {} degrees.",
            (name, tier.column, tier.mast_m, tier.downtilt_deg),
        )
    if tier.is_urban:
        shadowing = "" if tier.shadowing_db is None else ", but with {} dB shadowing"
        yield (
            f"The {{}} links follow the {_MODELS[tier.propagation]} model of 3GPP TR 38.901 "
            f"at {{}} GHz, from a height of {{}} m{shadowing}.",
            (name, tier.carrier_ghz, tier.mast_m, tier.shadowing_db),
        )
    else:
        yield (
            "The {} path loss is {} + {} log10(d/km) dB, with {} dB log-normal shadowing.",
            (name, tier.loss_db, tier.slope_db, tier.shadowing_db),
        )
    first = scenario.full_tiers[0]
    if tier is first or scenario.layout == "poisson" or name in (scenario.site_table or ()):
        yield "Users keep {} m from each {}.", (tier.min_user_m, name)
    else:
        yield (
            "Each {} keeps {} m from {} sites, {} m from other small cells and {} m from users.",
            (name, tier.min_site_m, first.name, tier.min_spacing_m, tier.min_user_m),
        )
    if tier.min_users:
        yield "Each {} serves at least {} users.", (name, tier.min_users)
    if tier.max_users is not None:
        yield "Each {} serves at most {} users.", (name, tier.max_users)
    if tier.sleep_power_w is not None:
        yield "An idle {} sleeps, and draws {} W.", (name, tier.sleep_power_w)


def _radio(scenario: Scenario) -> Iterator[Sentence]:
    tiers = [tier for tier in scenario.full_tiers if _is_there(scenario, tier)]
    if any(tier.is_urban for tier in tiers):
        yield (
            "For TR 38.901, {}% of users are indoors, {}% of those behind high-loss walls; "
            "shadowing is independent from site to site and user to user, with no fast fading.",
            (100 * scenario.indoor_share, 100 * scenario.high_loss_share),
        )
    figure = ", and the noise figure {} dB" * bool(scenario.noise_figure_db)
    yield f"Noise is {{}} dBm/Hz{figure}.", (scenario.noise_dbm_per_hz, scenario.noise_figure_db)
    bands = {tier.band: tier.bandwidth_hz / 1e6 for tier in tiers}
    if len(bands) == 1:
        yield "All stations share one band of {} MHz.", tuple(bands.values())
    else:
        names = (_listed(tier.name for tier in tiers if tier.band == band) for band in bands)
        yield (
            f"The bands, which do not interfere, are {_listed(['{} MHz ({})'] * len(bands))}.",
            tuple(value for pair in zip(bands.values(), names, strict=True) for value in pair),
        )
    if any(tier.sleep_power_w is not None for tier in tiers) or scenario.sharing == "demand":
        yield "Interference is always that of every station at full power, even if it sleeps.", ()


def _rules(scenario: Scenario) -> Iterator[Sentence]:
    if scenario.threshold_db is None:
        yield "There is no SINR threshold.", ()
    else:
        outage = _OUTAGE[scenario.outage]
        yield f"The SINR threshold is {{}} dB, and {outage}.", (scenario.threshold_db,)
    yield _SHARINGS[scenario.sharing], ()
    if scenario.min_rate is not None:
        need = "demand" if scenario.sharing == "demand" else "minimum rate"
        rates, unit = np.atleast_1d(scenario.min_rate).tolist(), scenario.rate_unit
        shares = np.atleast_1d(scenario.class_shares or [1.0] * len(rates))
        percent = _listed(f"{each:.3g}%" for each in 100 * shares / shares.sum())
        if len(rates) == 1:
            yield f"Each user's {need} is {{}} {unit}.", (rates[0] * scenario.demand_scale,)
        else:
            yield (
                f"Each user's {need} is drawn from {{}} {unit}, with probabilities {{}}, and "
                "multiplied by {}.",
                (_listed(rates), percent, scenario.demand_scale),
            )
    if scenario.allow_unserved:
        yield "Users may go unserved.", ()
