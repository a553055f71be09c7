"""Where the picos and the users of a drop stand."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from eea_bench.model.errors import InputError
from eea_bench.scenario.layout import Layout, Points
from eea_bench.scenario.settings import Scenario

_MOST_REDRAWS = 2000


def place_picos(scenario: Scenario, layout: Layout, rng: np.random.Generator) -> Points:
    picos = np.empty(0, dtype=np.complex128)
    for cell in range(scenario.cells):
        for _ in range(scenario.picos):
            clear_of = [
                (layout.sites, scenario.min_macro_pico_m),
                (picos, scenario.min_pico_pico_m),
            ]
            draw = partial(layout.uniform_in_cell, cell, rng=rng)
            picos = np.append(picos, _draw_clear(draw, 1, layout, clear_of, "picos"))
    return picos


def place_users(
    scenario: Scenario, layout: Layout, picos: Points, rng: np.random.Generator
) -> Points:
    clear_of = [(layout.sites, scenario.min_macro_user_m), (picos, scenario.min_pico_user_m)]
    clustered = round(scenario.users * scenario.hotspot_share) * (scenario.placement == "hotspot")
    groups = []
    for cell, own_picos in enumerate(picos.reshape(scenario.cells, scenario.picos)):
        anywhere = partial(layout.uniform_in_cell, cell, rng=rng)
        groups.append(_draw_clear(anywhere, scenario.users - clustered, layout, clear_of, "users"))
        if clustered:
            near = partial(_in_hotspots, own_picos, scenario.hotspot_radius_m, rng=rng)
            groups.append(_draw_clear(near, clustered, layout, clear_of, "hotspot users"))
    return np.concatenate(groups)


def _in_hotspots(centres: Points, radius_m: float, count: int, rng: np.random.Generator) -> Points:
    draws = rng.random((count, 3))
    offset = radius_m * np.sqrt(draws[:, 0]) * np.exp(2j * np.pi * draws[:, 1])
    return centres[(draws[:, 2] * centres.size).astype(int)] + offset


def _draw_clear(
    draw: Callable[[int], Points],
    count: int,
    layout: Layout,
    clear_of: Sequence[tuple[Points, float]],
    what: str,
) -> Points:
    """Draw points again until each keeps its least distance from the others given."""
    points = np.empty(count, dtype=np.complex128)
    pending = np.arange(count)
    for _ in range(_MOST_REDRAWS):
        points[pending] = draw(pending.size)
        too_close = np.zeros(pending.size, dtype=bool)
        for others, least_m in clear_of:
            too_close |= (layout.distances_m(others, points[pending]) < least_m).any(axis=0)
        pending = pending[too_close]
        if pending.size == 0:
            return points
    raise InputError(f"the {what} do not fit: lower the least distances or give them more room")
