"""V_n(L): the most that a station can make at a load, with its users charged their multipliers.

With a toll t on each seat, a station's links add Σ max(f − t − u, 0). In a region that is the
definition. In an ordinary tree they add the L largest f − u, which takes a sort; but for any t
that is at most L t + Σ max(f − t − u, 0), with equality where t is the L-th largest.
"""

from collections.abc import Iterable
from typing import Protocol

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.proof.table import CELLS_IN_CACHE, Block, Piece, Table

# A sum of n doubles is off by less than n · 2.3e-16 of the sum of its terms' sizes.
ROUNDING = 2.3e-16
_CELLS_WORTH_AN_ESTIMATE = 3000


class Pricing(Protocol):
    """What the links add to V in each slot, rounded up. `charge` is the multipliers and a 0."""

    def exact(self, wanted: Bools, charge: Floats) -> Floats:
        """What it gives for the slots that are not wanted means nothing."""

    def estimate(self, wanted: Bools, charge: Floats) -> tuple[Floats, Bools]:
        """Quicker, but perhaps higher in the slots that it marks."""


class RegionPricing:
    def __init__(self, table: Table, toll: Floats) -> None:
        self._blocks = [_Tolled(table, block, toll[block.slots]) for block in table.blocks]

    def exact(self, wanted: Bools, charge: Floats) -> Floats:
        total = np.zeros(wanted.size)
        for tolled in self._blocks:
            total[tolled.block.slots] = tolled.surplus(charge)
        return total

    def estimate(self, wanted: Bools, charge: Floats) -> tuple[Floats, Bools]:
        return self.exact(wanted, charge), np.zeros_like(wanted)


class OrdinaryPricing:
    def __init__(self, table: Table) -> None:
        self._blocks = [_Sorted(table, block) for block in table.blocks]

    def exact(self, wanted: Bools, charge: Floats) -> Floats:
        total = np.zeros(wanted.size)
        for each in self._blocks:
            each.price(wanted, charge, total)
        return total

    def estimate(self, wanted: Bools, charge: Floats) -> tuple[Floats, Bools]:
        total, is_rough = np.zeros(wanted.size), np.zeros_like(wanted)
        for each in self._blocks:
            if each.can_estimate:
                total[each.block.slots], is_rough[each.block.slots] = each.ceiling(charge), True
            else:
                each.price(wanted, charge, total)
        return total, is_rough & wanted


class _Tolled:
    """A block of a region."""

    def __init__(self, table: Table, block: Block, toll: Floats) -> None:
        self._table, self.block, self._toll = table, block, toll
        self._kept = None
        if table.is_small_enough_to_keep:  # By columns, which are the longer side.
            self._kept = [np.asfortranarray(self._less_toll(piece)) for piece in block.pieces]

    def surplus(self, charge: Floats) -> Floats:
        parts = self._kept or map(self._less_toll, self.block.pieces)
        return _surplus(self.block, parts, self._toll, charge)

    def _less_toll(self, piece: Piece) -> Floats:
        rows, width, member = piece
        return self._table.values(self.block, rows, member, width) - self._toll[rows, None]


class _Sorted:
    """A block of an ordinary tree. Each row's toll is the L-th largest profit of its last sort."""

    def __init__(self, table: Table, block: Block) -> None:
        self._table, self.block, self._width = table, block, block.link.shape[1]
        self._toll, self.can_estimate = np.zeros(block.slots.size), False
        self._kept: Floats | None = None
        self._less_toll: Floats | None = None
        if table.is_small_enough_to_keep:
            self._kept = np.full((block.slots.size, self._width), -np.inf)
            for rows, width, member in block.pieces:
                self._kept[rows, :width] = table.values(block, rows, member, width)

    def price(self, wanted: Bools, charge: Floats, total: Floats) -> None:
        block, step = self.block, CELLS_IN_CACHE // self._width + 1
        if not (every := wanted[block.slots].nonzero()[0]).size:
            return
        charges = charge[block.user]
        for rows in (every[first : first + step] for first in range(0, every.size, step)):
            member = block.member[rows]
            if self._kept is None:
                values = self._table.values(block, rows, member, self._width)
            else:
                values = self._kept.take(rows, axis=0)
            best, toll = _best_profits(values, charges.take(member, axis=0), block.load[rows])
            total[block.slots[rows]], self._toll[rows] = best, toll
            if self._less_toll is not None:
                self._less_toll[rows] = values - toll[:, None]
        self.can_estimate = self._kept is not None and self._kept.size > _CELLS_WORTH_AN_ESTIMATE

    def ceiling(self, charge: Floats) -> Floats:
        assert self._kept is not None
        if self._less_toll is None:
            self._less_toll = self._kept - self._toll[:, None]
        parts = (self._less_toll[rows, :width] for rows, width, _ in self.block.pieces)
        return _surplus(self.block, parts, self._toll, charge) + self.block.load * self._toll


def _surplus(block: Block, less_toll: Iterable[Floats], toll: Floats, charge: Floats) -> Floats:
    """Σ max(f − t − u, 0) for each row, as Σ max(f − t, u) − Σ u, which is one pass less."""
    charges, total = charge[block.user], np.empty(toll.size)
    for (rows, width, member), part in zip(block.pieces, less_toll, strict=True):
        np.einsum("ij->i", np.maximum(part, charges[member, :width]), out=total[rows])
    total -= charges.sum(axis=1)[block.member]
    size = np.abs(total) + np.abs(toll) + np.abs(charges).sum(axis=1)[block.member]
    return total + (4 * ROUNDING * block.degree)[block.member] * size


def _best_profits(values: Floats, charges: Floats, load: Ints) -> tuple[Floats, Floats]:
    """The sum of each row's `load` best profits, and the last of them. It overwrites `charges`."""
    profits = np.subtract(values, charges, out=charges)
    profits.sort(axis=1)
    flat, edges = profits.ravel(), np.empty(2 * load.size, dtype=np.int64)
    edges[1::2] = np.arange(values.shape[1], flat.size + 1, values.shape[1])
    edges[::2] = edges[1::2] - load
    total = np.add.reduceat(flat, edges[:-1])[::2]
    possible = total > -np.inf
    last = np.where(possible, flat[edges[::2]], 0.0)
    largest = np.maximum(
        np.abs(last), np.abs(profits[:, -1]), out=np.zeros(load.size), where=possible
    )
    return total + 4 * ROUNDING * largest * load * load, last
