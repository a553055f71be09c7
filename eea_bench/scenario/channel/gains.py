"""The gains of a drop, a few stations at a time, so that no step needs the whole matrix."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.scenario.cautions import warn_of_distances
from eea_bench.scenario.channel import tr38901
from eea_bench.scenario.channel.buildings import Buildings
from eea_bench.scenario.layout import Points
from eea_bench.scenario.placement import Places
from eea_bench.scenario.settings import Scenario
from eea_bench.scenario.streams import Purpose, Streams
from eea_bench.scenario.tier import Tier

BLOCK_LINKS = 1 << 19
_LEAST_DISTANCE_M = 1.0


def gain_blocks(scenario: Scenario, places: Places, streams: Streams) -> Iterator[Floats]:
    """The rows of `gain_db` in order, each block within one tier. Its size changes no gain."""
    users, buildings = places.users, places.buildings
    shadowing = streams.start(Purpose.SHADOWING)
    for number, (tier, masts) in enumerate(zip(scenario.full_tiers, places.masts, strict=True)):
        urban = None
        if tier.is_urban:
            sight = streams.start(Purpose.LINE_OF_SIGHT, number)
            urban = _Urban(tier, buildings, sight, streams.start(Purpose.ENVIRONMENT, number))
        height_m = buildings.height_m if tier.is_urban else np.array(tr38901.OUTDOOR_HEIGHT_M)
        step = max(BLOCK_LINKS // (users.size * tier.sectors), 1)
        for start in range(0, masts.size, step):
            block = masts[start : start + step]
            distance_m = places.area.distances_m(block, users)
            draw = shadowing.standard_normal(distance_m.shape)
            if urban:
                warn_of_distances(scenario, tier, distance_m)
                loss_db = urban.loss_db(distance_m, draw)
            else:
                loss_db = _log_distance_loss_db(tier, distance_m, draw)
            if tier.sectors > 1 or tier.column > 1:
                toward = -places.area.offsets_m(block, users)
                gain_dbi = _antenna_gain_dbi(tier, toward, height_m, scenario.turn_deg)
                loss_db = (loss_db[:, None] - gain_dbi).reshape(-1, users.size)
            # Rounding keeps files small, and hides the last bit in which logarithms differ.
            yield -loss_db.clip(min=0).round(2)


def _log_distance_loss_db(tier: Tier, distance_m: Floats, draw: Floats) -> Floats:
    decades = np.log10(np.maximum(distance_m, _LEAST_DISTANCE_M) / 1000)
    return tier.loss_db + tier.slope_db * decades + (tier.shadowing_db or 0.0) * draw


@dataclass(frozen=True)
class _Urban:
    tier: Tier
    buildings: Buildings
    sight: np.random.Generator
    environment: np.random.Generator

    def loss_db(self, distance_m: Floats, draw: Floats) -> Floats:
        tier, buildings, shape = self.tier, self.buildings, distance_m.shape
        model, height_m = tier.propagation, buildings.height_m
        distance_m = np.maximum(distance_m, tr38901.DISTANCES_M[0])
        outdoor_m = np.maximum(distance_m - buildings.indoor_distance_m, 0)
        los = self.sight.random(shape) < tr38901.los_probability(model, outdoor_m, height_m)
        environment_m = tr38901.environment_height(
            model, distance_m, height_m, self.environment.random(shape)
        )
        loss_db = tr38901.path_loss_db(
            model, distance_m, tier.carrier_ghz, tier.mast_m, height_m, environment_m, los
        )
        usual_db = tr38901.shadowing_db(model, los, buildings.indoor)
        spread_db = usual_db if tier.shadowing_db is None else tier.shadowing_db
        return loss_db + buildings.wall_loss_db(tier.carrier_ghz) + spread_db * draw


def _antenna_gain_dbi(tier: Tier, toward: Points, height_m: Floats, turn_deg: float) -> Floats:
    """Mast by sector by user. As in 3GPP's layout, each sector faces a neighbouring site."""
    zenith = np.degrees(np.arctan2(np.abs(toward), height_m - tier.mast_m))[:, None]
    gain_dbi = tr38901.column_gain_db(zenith, tier.column, tier.downtilt_deg)
    if tier.sectors == 1:
        return gain_dbi
    boresights = turn_deg + 360 * np.arange(tier.sectors) / tier.sectors
    off_boresight = (np.angle(toward, deg=True)[:, None] - boresights[:, None] + 180) % 360 - 180
    return gain_dbi + tr38901.element_gain_dbi(zenith, off_boresight)
