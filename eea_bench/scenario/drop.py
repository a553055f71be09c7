"""One random drop of a scenario."""

from typing import Any

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.model.errors import require_whole
from eea_bench.model.network.instance import Instance, apply_outage_policy
from eea_bench.model.version import __version__
from eea_bench.scenario.demands import draw_demands
from eea_bench.scenario.layout import Points, hexagonal_layout
from eea_bench.scenario.placement import place_picos, place_users
from eea_bench.scenario.settings import Scenario

MAX_SEED = 2**63 - 1
_LEAST_DISTANCE_M = 1.0


def generate(
    scenario: Scenario | None = None, *, seed: int = 0, drop: int = 0, name: str | None = None
) -> Instance:
    """Drop number `drop` of `seed`. Radio settings change neither positions nor shadowing."""
    scenario = scenario or Scenario()
    require_whole("seed", seed, 0, MAX_SEED)
    require_whole("drop", drop, 0, MAX_SEED)
    streams = np.random.SeedSequence(int(seed), spawn_key=(int(drop),)).spawn(4)
    pico_rng, user_rng, shadowing_rng, demand_rng = map(np.random.default_rng, streams)

    layout = hexagonal_layout(scenario.cells, scenario.site_distance_m, scenario.wrap_around)
    picos = place_picos(scenario, layout, pico_rng)
    users = place_users(scenario, layout, picos, user_rng)

    def path_loss_db(stations: Points, at_1_km_db: float, slope_db: float) -> Floats:
        distance_m = np.maximum(layout.distances_m(stations, users), _LEAST_DISTANCE_M)
        return at_1_km_db + slope_db * np.log10(distance_m / 1000)

    loss_db = np.vstack(
        [
            path_loss_db(layout.sites, scenario.macro_loss_db, scenario.macro_slope_db),
            path_loss_db(picos, scenario.pico_loss_db, scenario.pico_slope_db),
        ]
    )
    loss_db += scenario.shadowing_db * shadowing_rng.standard_normal(loss_db.shape)
    threshold_db: Any = scenario.threshold_db
    instance = Instance(
        name=name or f"cells{scenario.cells}-seed{seed}-drop{drop}",
        stations=(scenario.macro(),) * scenario.cells + (scenario.pico(),) * picos.size,
        # Rounding keeps files small, and hides the last bit in which machines' logarithms differ.
        gain_db=-loss_db.clip(min=0).round(2),
        sinr_threshold_db=threshold_db,
        station_positions_m=_pairs(np.concatenate([layout.sites, picos])),
        user_positions_m=_pairs(users),
        min_rate=draw_demands(
            scenario.min_rate, scenario.class_shares, scenario.demand_scale, users.size, demand_rng
        ),
        sharing=scenario.sharing,
        allow_unserved=scenario.allow_unserved,
        origin={
            "made_by": f"eea-bench {__version__} generate",
            "seed": int(seed),
            "drop": int(drop),
            "scenario": scenario.recorded(),
        },
    )
    return apply_outage_policy(instance, scenario.outage)


def _pairs(points: Points) -> Floats:
    return np.column_stack([points.real, points.imag]).round(2) + 0.0
