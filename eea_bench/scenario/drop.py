"""One random drop of a scenario."""

import logging
from functools import partial
from typing import Any

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, require_whole
from eea_bench.model.network.fields import MAX_GAINS
from eea_bench.model.network.instance import Instance, apply_outage_policy
from eea_bench.model.network.sparse import MAX_USERS
from eea_bench.model.version import __version__
from eea_bench.scenario.cautions import warn_of_settings
from eea_bench.scenario.channel.gains import gain_blocks
from eea_bench.scenario.channel.sparse import sparse_links
from eea_bench.scenario.demands import draw_demands
from eea_bench.scenario.layout import Points
from eea_bench.scenario.placement import place
from eea_bench.scenario.settings import Scenario
from eea_bench.scenario.streams import Purpose, Streams

logger = logging.getLogger(__name__)

MAX_SEED = 2**63 - 1
_MOST_PAIRS = 20_000_000_000
"""Of a station and a user. Each one's gain is worked out, whether or not it is kept."""


def generate(
    scenario: Scenario | None = None, *, seed: int = 0, drop: int = 0, name: str | None = None
) -> Instance:
    """A random network, called a drop, with the settings of `scenario`; by default the paper's.

    Each `seed` gives a series of drops, and `drop` picks one, counting from 0. Radio settings
    change neither positions nor shadowing. `name` is the instance's name, by default made of those
    numbers. A drop too large for a matrix of gains lists only its permitted links.
    """
    scenario = scenario or Scenario()
    whole = whole_drop(scenario, seed, drop, name or drop_name(scenario, seed, drop))
    return apply_outage_policy(whole, scenario.outage)


def drop_name(scenario: Scenario, seed: int, drop: int) -> str:
    kind = "poisson" if scenario.layout == "poisson" else "cells"
    return f"{'sites' if scenario.sites else f'{kind}{scenario.cells}'}-seed{seed}-drop{drop}"


def whole_drop(scenario: Scenario, seed: int, drop: int, name: str) -> Instance:
    """With the users in outage still there."""
    require_whole("seed", seed, 0, MAX_SEED)
    require_whole("drop", drop, 0, MAX_SEED)
    warn_of_settings(scenario)
    _require_size(scenario)
    streams = Streams(int(seed), int(drop))
    places = place(scenario, streams)
    tiers, users = scenario.full_tiers, places.users.size
    positions = [np.repeat(at, tier.sectors) for tier, at in zip(tiers, places.masts, strict=True)]
    stations = tuple(
        station
        for tier, at in zip(tiers, positions, strict=True)
        for station in [scenario.station_of(tier)] * at.size
    )
    blocks = partial(gain_blocks, scenario, places, streams)
    links: dict[str, Any] = {"sinr_threshold_db": scenario.threshold_db}
    if is_large := len(stations) * users > MAX_GAINS:
        gains = f"{len(stations) * users:,}"
        logger.info("working through %s gains, and keeping only the permitted links", gains)
    if scenario.sparse or is_large:
        relax = scenario.outage == "relax"
        links["sparse"] = sparse_links(blocks, stations, users, scenario.threshold_db, relax)
    else:
        links["gain_db"] = np.vstack(list(blocks()))
    classes = scenario.min_rate, scenario.class_shares, scenario.demand_scale
    return Instance(
        name=name,
        stations=stations,
        station_positions_m=_pairs(np.concatenate(positions)),
        user_positions_m=_pairs(places.users),
        min_rate=draw_demands(*classes, users, streams.start(Purpose.DEMANDS)),
        sharing=scenario.sharing,
        allow_unserved=scenario.allow_unserved,
        origin={
            "made_by": f"eea-bench {__version__} generate",
            "seed": int(seed),
            "drop": int(drop),
            "scenario": scenario.recorded(),
        },
        **links,
    )


def _require_size(scenario: Scenario) -> None:
    tiers, listed = scenario.full_tiers, scenario.site_table or {}
    cells = listed[tiers[0].name].size if listed else scenario.cells
    stations = sum(
        tier.sectors * (listed[tier.name].size if tier.name in listed else tier.count * cells)
        for tier in tiers
    )
    users = cells * scenario.users
    size = f"cells, picos, users: {stations:,} stations and {users:,} users"
    if users > MAX_USERS or stations * users > _MOST_PAIRS:
        raise InputError(f"{size}; the limits are {MAX_USERS:,} users and {_MOST_PAIRS:,} gains")
    if scenario.threshold_db is None and stations * users > MAX_GAINS:
        raise InputError(
            f"{size} exceed the limit of {MAX_GAINS:,} gains; with a threshold_db, only the "
            "permitted links are kept"
        )


def _pairs(points: Points) -> Floats:
    return np.column_stack([points.real, points.imag]).round(2) + 0.0
