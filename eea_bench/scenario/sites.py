"""Real sites: their places from a table, and the area round them."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eea_bench.model.errors import InputError, located, unknown
from eea_bench.scenario.layout import Area, Points

logger = logging.getLogger(__name__)

SiteTable = dict[str, Points]
"""The places of each tier that the table lists, in its order."""

_MOST_SITES = 10_000
_WIDEST_M = 500_000


def read_site_table(path: Path, tiers: Sequence[str]) -> SiteTable:
    """A row that names no tier is of the first. Rows of one tier at one place are one site."""
    # Every worker imports this module, and none reads tables.
    from eea_bench.formats.foreign.site_places import read_places

    places, named = read_places(path)
    by_name = {tier.casefold(): tier for tier in tiers} | {"": tiers[0]}
    found: dict[str, dict[complex, None]] = {}
    with located(path):
        for place, name in zip(places.tolist(), named, strict=True):
            if name.casefold() not in by_name:
                raise unknown("tier", name, tiers)
            found.setdefault(by_name[name.casefold()], {})[place] = None
        if tiers[0] not in found:
            raise InputError(f"no row is of the first tier, {tiers[0]}")
        count = sum(map(len, found.values()))
        _require_one_network(places, count)
    if count < places.size:
        logger.info("%s: %d rows give %d sites, since some share a place", path, places.size, count)
    return {tier: np.array(list(at)) for tier, at in found.items()}


def _require_one_network(places: Points, count: int) -> None:
    width_m = math.hypot(np.ptp(places.real), np.ptp(places.imag))
    if count > _MOST_SITES or width_m > _WIDEST_M:
        raise InputError(
            f"{count:,} sites over {width_m / 1000:,.0f} km; cut it to one district, of at most "
            f"{_MOST_SITES:,} sites and {_WIDEST_M // 1000} km, and look for a stray row"
        )
    if 0 < width_m < 10:
        logger.warning("the sites lie within %.2g m; are x_m and y_m in metres?", width_m)


@dataclass(frozen=True, eq=False)
class Polygon(Area):
    """Convex, with its corners in order."""

    corners: Points

    def uniform(self, count: int, rng: np.random.Generator) -> Points:
        """It is a fan of triangles round its first corner."""
        spokes = self.corners[1:] - self.corners[0]
        areas = np.abs((spokes[:-1].conj() * spokes[1:]).imag).cumsum()
        pick, reach, across = rng.random((count, 3)).T
        triangle = np.searchsorted(areas / areas[-1], pick)
        edge = spokes[triangle] * (1 - across) + spokes[triangle + 1] * across
        return self.corners[0] + np.sqrt(reach) * edge


def area_round(sites: Points, lone_spacing_m: float) -> Polygon:
    """The sites' convex hull, widened by half their usual spacing."""
    from scipy.spatial import ConvexHull, KDTree  # Slow to import.

    def pairs(points: Points) -> np.ndarray:
        return np.column_stack([points.real, points.imag])

    def hull(margin_m: float) -> ConvexHull:
        ring = margin_m * np.exp(2j * np.pi * np.arange(12) / 12)
        return ConvexHull(pairs(np.add.outer(sites - sites[0], ring).ravel()))

    sites, spacing_m = np.unique(sites), lone_spacing_m
    if sites.size > 1:
        # The area tells the spacing of clustered sites, and the neighbours that of sites in a row.
        neighbour_m = KDTree(pairs(sites)).query(pairs(sites), k=2)[0][:, 1]
        spacing_m = max(np.median(neighbour_m), math.sqrt(hull(0.01).volume / sites.size))
    widened = hull(spacing_m / 2)
    # Where a hull starts is up to the library, and a seed's drop must not be.
    corners = widened.points[widened.vertices] @ [1, 1j]
    return Polygon(sites[0] + np.roll(corners, -corners.argmin()))
