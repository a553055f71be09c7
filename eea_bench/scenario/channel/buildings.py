"""Which users are indoors, on what floor and behind what wall: TR 38.901, 7.2 and 7.4.3.1."""

from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools, Floats
from eea_bench.scenario.channel import tr38901


@dataclass(frozen=True, eq=False)
class Buildings:
    """An entry for each user, which all its links share."""

    indoor: Bools
    height_m: Floats
    indoor_distance_m: Floats
    high_loss: Bools
    wall_draw: Floats

    def wall_loss_db(self, carrier_ghz: float) -> Floats:
        return self.indoor * tr38901.wall_loss_db(
            carrier_ghz, self.high_loss, self.indoor_distance_m, self.wall_draw
        )


def draw_buildings(
    users: int, indoor_share: float, high_loss_share: float, rng: np.random.Generator
) -> Buildings:
    """Everything is drawn for every user, so that a change of share moves only those it must."""
    indoor = rng.random(users) < indoor_share
    floors_below = rng.integers(0, rng.integers(4, 9, users))
    return Buildings(
        indoor=indoor,
        height_m=tr38901.OUTDOOR_HEIGHT_M + np.where(indoor, 3.0 * floors_below, 0.0),
        indoor_distance_m=25 * rng.random((2, users)).min(axis=0) * indoor,
        high_loss=rng.random(users) < high_loss_share,
        wall_draw=rng.standard_normal(users),
    )
