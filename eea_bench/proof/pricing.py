"""V_n(L): the most that a station can make at a load, with its users charged their multipliers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.proof.statement import CELLS_AT_ONCE, Statement, runs

# A sum of n doubles is off by less than n · 2.3e-16 of the sum of its terms' sizes.
ROUNDING = 2.3e-16
_MOST_CELLS_KEPT = 30_000_000


@dataclass
class _Block:
    """The slots of stations with about equally many links, as the rows of one matrix."""

    slots: Ints
    row_station: Ints
    link: Ints
    """A row for each station, padded with −1."""
    user: Ints
    table: Floats | None = None


class Pricing:
    """The stations of one tree. Its slots are theirs, laid end to end."""

    def __init__(self, statement: Statement, links: Ints) -> None:
        self._statement = statement
        self.stations, first, degree = np.unique(
            statement.station[links], return_index=True, return_counts=True
        )
        self.users, link_user = np.unique(statement.user[links], return_inverse=True)
        counts = statement.slots[self.stations]
        self.first_slot, (self.slot_station, self.load) = np.cumsum(counts) - counts, runs(counts)
        self.slots = statement.first_slot[self.stations][self.slot_station] + self.load
        """Its slots' numbers in the statement."""
        self._blocks, size = [], np.ceil(np.log2(np.maximum(degree, 8)) * 2)
        for alike in np.unique(size):
            members = np.flatnonzero(size == alike)
            column = np.arange(degree[members].max())
            at = np.where(column < degree[members, None], first[members, None] + column, -1)
            slots = np.flatnonzero(size[self.slot_station] == alike)
            row_station = np.searchsorted(members, self.slot_station[slots])
            self._blocks.append(_Block(slots, row_station, np.append(links, -1)[at], link_user[at]))
        if degree @ counts <= _MOST_CELLS_KEPT:
            for block in self._blocks:
                block.table = np.concatenate([self._rows(block, each) for each in _batches(block)])

    def all_links(self, unchanged_by: Callable[[Floats], Floats]) -> bool:
        """Whether a function leaves every link's value at every usable load as it is."""
        tables = (self._rows(block, rows) for block in self._blocks for rows in _batches(block))
        return all(((table == unchanged_by(table)) | np.isneginf(table)).all() for table in tables)

    def takings(self, allowed: Bools, multiplier: Floats, toll: Floats | None) -> Floats:
        """For each allowed slot, what its links add to V, rounded up; −inf for the others."""
        values = np.full(allowed.size, -np.inf)
        for block in self._blocks:
            charge, width = multiplier[block.user], block.link.shape[1]
            for rows in _batches(block, allowed):
                slots, profit = block.slots[rows], self._rows(block, rows)
                profit -= charge[block.row_station[rows]]
                load = self.load[slots]
                if toll is None:
                    profit.sort(axis=1)
                    taken = np.arange(width, 0, -1) <= load[:, None]
                    total = profit.sum(axis=1, where=taken)
                    last = profit[np.arange(load.size), -np.maximum(load, 1)]
                    size = np.where(load > 0, np.maximum(np.abs(last), np.abs(profit[:, -1])), 0)
                    size *= load
                else:
                    profit -= toll[slots, None]
                    total = np.maximum(profit, 0, out=profit).sum(axis=1)
                    size = total + np.abs(toll[slots])
                values[slots] = total + ROUNDING * (width + 2) * np.where(total > -np.inf, size, 0)
        return values

    def _rows(self, block: _Block, rows: Ints) -> Floats:
        if block.table is not None:
            return block.table[rows]
        link = block.link[block.row_station[rows]]
        load = np.broadcast_to(self.load[block.slots[rows], None], link.shape)
        real, table = (link >= 0) & (load > 0), np.full(link.shape, -np.inf)
        table[real] = self._statement.link_values(link[real], load[real])
        return table


def _batches(block: _Block, allowed: Bools | None = None) -> Iterator[Ints]:
    rows = np.arange(block.slots.size) if allowed is None else np.flatnonzero(allowed[block.slots])
    at_once = CELLS_AT_ONCE // 16 // block.link.shape[1] + 1  # Small enough to stay in the cache.
    return (rows[first : first + at_once] for first in range(0, rows.size, at_once))
