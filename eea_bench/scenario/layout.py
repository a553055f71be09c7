"""Hexagonal cells, and distances with or without wrap-around.

A point is a complex number, in metres.
"""

import cmath
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.arrays import Floats, Ints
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


class Area(ABC):
    """The ground on which stations and users stand."""

    period: complex | None = None
    """The shift to the network's next copy, if it wraps round."""

    @abstractmethod
    def uniform(self, count: int, rng: np.random.Generator) -> Points: ...

    def distances_m(self, rows: Points, columns: Points) -> Floats:
        offset = rows[:, None] - columns[None, :]
        if self.period is None:
            return np.abs(offset)
        offset = _near_origin(offset / self.period)
        nearest = np.abs(offset)
        for direction in _DIRECTIONS:
            np.minimum(nearest, np.abs(offset - direction), out=nearest)
        return nearest * abs(self.period)

    def offsets_m(self, rows: Points, columns: Points) -> Points:
        """From each column to the nearest copy of each row."""
        offset = rows[:, None] - columns[None, :]
        if self.period is None:
            return offset
        nearest = offset = _near_origin(offset / self.period)
        for direction in _DIRECTIONS:
            other = offset - direction
            nearest = np.where(np.abs(other) < np.abs(nearest), other, nearest)
        return nearest * self.period


def _near_origin(offset: Points) -> Points:
    """In periods. The nearest copy is then this one, or one step from it."""
    offset -= np.round(offset.imag / _SIXTH_TURN.imag) * _SIXTH_TURN
    offset -= np.round(offset.real)
    return offset


@dataclass(frozen=True, eq=False)
class Hexagons(Area):
    sites: Points
    step: complex
    """From a site to its neighbour."""
    period: complex | None = None

    def uniform(self, count: int, rng: np.random.Generator) -> Points:
        return self.uniform_in_cell(rng.integers(self.sites.size, size=count), count, rng)

    def uniform_in_cell(self, cell: int | Ints, count: int, rng: np.random.Generator) -> Points:
        """A hexagon is three equal rhombi, each spanned by two of its corners."""
        draws = rng.random((count, 3))
        corner = self.step * (1 + _SIXTH_TURN) / 3
        rhombus = corner * (draws[:, 0] + draws[:, 1] * _DIRECTIONS[2])
        return self.sites[cell] + rhombus * _DIRECTIONS[2 * (3 * draws[:, 2]).astype(int)]


def hexagonal_layout(
    cells: int, site_distance_m: float, wrap_around: bool, turn_deg: float = 0.0
) -> Hexagons:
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
    stride = cmath.rect(site_distance_m, math.radians(turn_deg))
    period = stride * (shift[0] + shift[1] * _SIXTH_TURN) if shift else None
    return Hexagons(stride * np.array(list(sites.values())), stride, period)
