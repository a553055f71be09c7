"""Hexagonal cells, and distances with or without wrap-around.

A point is a complex number, in metres.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError

Points = NDArray[np.complex128]

_SIXTH_TURN = complex(0.5, math.sqrt(3) / 2)
_DIRECTIONS = _SIXTH_TURN ** np.arange(6)


def cluster_shift(cells: int) -> tuple[int, int]:
    """The steps (i, j) to a cluster's next copy. Only i² + ij + j² cells tile the plane."""
    # Of several shapes with one count, the last written has i closest to j: the roundest.
    shifts = {
        i * i + i * j + j * j: (i, j)
        for j in range(math.isqrt(cells) + 2)
        for i in range(max(j, 1), math.isqrt(cells) + 3)
    }
    if cells not in shifts:
        below = max(count for count in shifts if count < cells)
        above = min(count for count in shifts if count > cells)
        raise InputError(
            f"{cells} cells do not tile the plane; the nearest are {below} and {above}"
        )
    return shifts[cells]


@dataclass(frozen=True, eq=False)
class Layout:
    """The macro sites, and the shift to the network's next copy if it wraps round."""

    sites: Points
    site_distance_m: float
    period: complex | None

    def distances_m(self, rows: Points, columns: Points) -> Floats:
        offset = rows[:, None] - columns[None, :]
        if self.period is None:
            return np.abs(offset)
        offset /= self.period
        across = np.round(offset.imag / _SIXTH_TURN.imag)
        offset -= across * _SIXTH_TURN
        offset -= np.round(offset.real)
        nearest = np.abs(offset)
        for direction in _DIRECTIONS:
            np.minimum(nearest, np.abs(offset - direction), out=nearest)
        return nearest * abs(self.period)

    def uniform_in_cell(self, cell: int, count: int, rng: np.random.Generator) -> Points:
        """A hexagon is three equal rhombi, each spanned by two of its corners."""
        draws = rng.random((count, 3))
        corner = self.site_distance_m * (1 + _SIXTH_TURN) / 3
        rhombus = corner * (draws[:, 0] + draws[:, 1] * _DIRECTIONS[2])
        return self.sites[cell] + rhombus * _DIRECTIONS[2 * (3 * draws[:, 2]).astype(int)]


def hexagonal_layout(cells: int, site_distance_m: float, wrap_around: bool) -> Layout:
    """Cells ring by ring round the first; with wrap-around, less those that repeat another."""
    shift = cluster_shift(cells) if wrap_around else None
    sites: dict[tuple[int, int], complex] = {}
    along, across, ring = 0, 0, 0
    steps: list[tuple[int, int]] = []
    while len(sites) < cells:
        place = (along, across)
        if shift:
            i, j = shift
            place = (((i + j) * along + j * across) % cells, (i * across - j * along) % cells)
        sites.setdefault(place, along + across * _SIXTH_TURN)
        if steps:
            step = steps.pop(0)
            along, across = along + step[0], across + step[1]
        else:
            ring += 1
            along, across = ring, 0
            sides = ((-1, 1), (-1, 0), (0, -1), (1, -1), (1, 0), (0, 1))
            steps = [side for side in sides for _ in range(ring)][:-1]
    period = site_distance_m * (shift[0] + shift[1] * _SIXTH_TURN) if shift else None
    return Layout(site_distance_m * np.array(list(sites.values())), site_distance_m, period)
