"""Where the stations and the users of a drop stand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.model.errors import InputError
from eea_bench.scenario.channel.buildings import Buildings, draw_buildings
from eea_bench.scenario.layout import Area, Hexagons, Points, hexagonal_layout
from eea_bench.scenario.settings import Scenario
from eea_bench.scenario.sites import SiteTable, area_round
from eea_bench.scenario.streams import Purpose, Streams

_MOST_REDRAWS = 2000
_FEW_PAIRS = 20_000
_MOST_AT_ONCE = 32

Draw = Callable[[int, np.random.Generator], Points]
DrawInCells = Callable[[Ints, np.random.Generator], Points]
ClearOf = Sequence[tuple[Points, float]]


@dataclass(frozen=True, eq=False)
class Places:
    area: Area
    masts: list[Points]
    """For each tier. A mast's sectors stand together."""
    users: Points
    buildings: Buildings


def place(scenario: Scenario, streams: Streams) -> Places:
    if scenario.site_table:
        return _on_sites(scenario, scenario.site_table, streams)
    grid = hexagonal_layout(
        scenario.cells, scenario.site_distance_m, scenario.wrap_around, scenario.turn_deg
    )
    return (_poisson if scenario.layout == "poisson" else _in_cells)(scenario, grid, streams)


def _in_cells(scenario: Scenario, grid: Hexagons, streams: Streams) -> Places:
    cells = [partial(grid.uniform_in_cell, cell) for cell in range(scenario.cells)]
    masts = [grid.sites]

    def in_cells(at: Ints, rng: np.random.Generator) -> Points:
        return grid.uniform_in_cell(at, at.size, rng)

    for _ in scenario.full_tiers[1:]:
        masts.append(_next_tier(scenario, grid, masts, in_cells, streams))
    small = np.hstack([each.reshape(len(cells), -1) for each in masts])[:, 1:]
    rng = streams.start(Purpose.USERS)
    buildings, margins_m = _buildings(scenario, scenario.users * len(cells), streams)
    users = [
        _users(scenario, grid, masts, margin_m, cell, hotspots, rng)
        for margin_m, cell, hotspots in zip(
            np.split(margins_m, len(cells)), cells, small, strict=True
        )
    ]
    return Places(grid, masts, np.concatenate(users), buildings)


def _poisson(scenario: Scenario, grid: Hexagons, streams: Streams) -> Places:
    """Stations keep no distance from one another. A drop has a station and a user at least."""
    means = [tier.count * scenario.cells for tier in scenario.full_tiers]
    rngs = [_tier_stream(streams, number) for number in range(len(means))]
    counts = [0]
    while not any(counts):
        counts = [rng.poisson(mean) for rng, mean in zip(rngs, means, strict=True)]
    masts = [grid.uniform(count, rng) for count, rng in zip(counts, rngs, strict=True)]
    rng, users = streams.start(Purpose.USERS), 0
    while not users:
        users = rng.poisson(scenario.users * scenario.cells)
    return _with_users_anywhere(scenario, grid, masts, users, rng, streams)


def _on_sites(scenario: Scenario, table: SiteTable, streams: Streams) -> Places:
    """Each site counts as a cell. The tiers that the table leaves out are placed at random."""
    area = area_round(np.concatenate(list(table.values())), scenario.site_distance_m)
    masts = [table[scenario.full_tiers[0].name]]

    def anywhere(at: Ints, rng: np.random.Generator) -> Points:
        return area.uniform(at.size, rng)

    for tier in scenario.full_tiers[1:]:
        listed = table.get(tier.name)
        masts.append(
            _next_tier(scenario, area, masts, anywhere, streams) if listed is None else listed
        )
    if scenario.placement == "hotspot" and not any(each.size for each in masts[1:]):
        raise InputError("placement: hotspots lie round picos, and there are none")
    rng = streams.start(Purpose.USERS)
    return _with_users_anywhere(scenario, area, masts, scenario.users * masts[0].size, rng, streams)


def _tier_stream(streams: Streams, number: int) -> np.random.Generator:
    if number == 1:
        return streams.start(Purpose.SECOND_TIER)
    return streams.start(Purpose.OTHER_TIER, number)


def _next_tier(
    scenario: Scenario, area: Area, masts: list[Points], draw: DrawInCells, streams: Streams
) -> Points:
    """Each mast in turn is drawn again until it is clear of the sites and of the masts before it.

    For speed several are drawn at once, and the stream is wound back to the first that fails.
    """
    tier, rng = scenario.full_tiers[len(masts)], _tier_stream(streams, len(masts))
    cells = np.repeat(np.arange(masts[0].size), tier.count)
    small = np.concatenate([*masts[1:], np.empty(cells.size, dtype=np.complex128)])
    placed = first = small.size - cells.size
    at_once, failures = _MOST_AT_ONCE, 0
    while placed < small.size:
        state, next_cells = rng.bit_generator.state, cells[placed - first :][:at_once]
        end = placed + next_cells.size
        small[placed:end] = drawn = draw(next_cells, rng)
        crowded = area.distances_m(small[:end], drawn) < tier.min_spacing_m
        too_close = np.triu(crowded, 1 - placed).any(axis=0)
        too_close |= (area.distances_m(masts[0], drawn) < tier.min_site_m).any(axis=0)
        kept = int(too_close.argmax()) if too_close.any() else drawn.size
        failures = failures * (kept == 0) + (kept < drawn.size)
        if failures == _MOST_REDRAWS:
            raise _no_room(f"{tier.name}s")
        if kept < drawn.size:
            rng.bit_generator.state = state
            draw(next_cells[: kept + 1], rng)
        placed, at_once = placed + kept, min(at_once // 2 + 2 * kept + 1, _MOST_AT_ONCE)
    return small[first:]


def _with_users_anywhere(
    scenario: Scenario,
    area: Area,
    masts: list[Points],
    count: int,
    rng: np.random.Generator,
    streams: Streams,
) -> Places:
    hotspots = np.concatenate(masts)[masts[0].size :]
    buildings, margins_m = _buildings(scenario, count, streams)
    users = _users(scenario, area, masts, margins_m, area.uniform, hotspots, rng)
    return Places(area, masts, users, buildings)


def _buildings(scenario: Scenario, users: int, streams: Streams) -> tuple[Buildings, Floats]:
    """With what each user adds to its least distances."""
    shares = scenario.indoor_share, scenario.high_loss_share
    buildings = draw_buildings(users, *shares, streams.start(Purpose.BUILDINGS))
    return buildings, buildings.indoor_distance_m * scenario.min_to_wall


def _users(
    scenario: Scenario,
    area: Area,
    masts: list[Points],
    margins_m: Floats,
    anywhere: Draw,
    hotspots: Points,
    rng: np.random.Generator,
) -> Points:
    clear_of = [(at, tier.min_user_m) for at, tier in zip(masts, scenario.full_tiers, strict=True)]
    has_hotspots = scenario.placement == "hotspot" and hotspots.size > 0
    spread = margins_m.size - round(margins_m.size * scenario.hotspot_share) * has_hotspots
    users = _draw_clear(anywhere, margins_m[:spread], rng, area, clear_of, "users")
    if spread == margins_m.size:
        return users
    near = partial(_in_hotspots, hotspots, scenario.hotspot_radius_m)
    clustered = _draw_clear(near, margins_m[spread:], rng, area, clear_of, "hotspot users")
    return np.append(users, clustered)


def _in_hotspots(centres: Points, radius_m: float, count: int, rng: np.random.Generator) -> Points:
    draws = rng.random((count, 3))
    offset = radius_m * np.sqrt(draws[:, 0]) * np.exp(2j * np.pi * draws[:, 1])
    return centres[(draws[:, 2] * centres.size).astype(int)] + offset


def _draw_clear(
    draw: Draw,
    margins_m: Floats,
    rng: np.random.Generator,
    area: Area,
    clear_of: ClearOf,
    what: str,
) -> Points:
    """Draw points again until each keeps its least distance, and its margin, from the others."""
    points = np.empty(margins_m.size, dtype=np.complex128)
    pending = np.arange(margins_m.size)
    for _ in range(_MOST_REDRAWS):
        points[pending] = draw(pending.size, rng)
        too_close = np.zeros(pending.size, dtype=bool)
        for others, least_m in clear_of:
            if others.size:
                too_close |= _within(least_m + margins_m[pending], others, points[pending], area)
        pending = pending[too_close]
        if pending.size == 0:
            return points
    raise _no_room(what)


def _no_room(what: str) -> InputError:
    return InputError(f"the {what} do not fit: lower the least distances or give them more room")


def _within(least_m: Floats, others: Points, points: Points, area: Area) -> Bools:
    """Many points are halved again and again, each half keeping only the others that are near."""
    if points.size > 1 and others.size * points.size > _FEW_PAIRS:
        centre = points.mean(keepdims=True)
        reach_m = np.abs(points - centre).max() + least_m.max() + 1
        others = others[area.distances_m(others, centre)[:, 0] < reach_m]
        if others.size * points.size > _FEW_PAIRS:
            along = max(points.real, points.imag, key=np.ptp)
            found = np.empty(points.size, dtype=bool)
            for half in np.array_split(along.argsort(), 2):
                found[half] = _within(least_m[half], others, points[half], area)
            return found
    return np.asarray((area.distances_m(others, points) < least_m).any(axis=0))
