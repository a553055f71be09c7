"""V_n(L): the most that a station can make at a load, with its users charged their multipliers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.proof.statement import Statement, runs

# A sum of n doubles is off by less than n · 2.3e-16 of the sum of its terms' sizes.
ROUNDING = 2.3e-16
_MOST_CELLS_KEPT = 30_000_000
_CELLS_IN_CACHE = 40_000
_CELLS_WORTH_A_CALL = 3000


@dataclass
class _Block:
    """A matrix with a row for each slot of one large station, or of several small ones."""

    slots: Ints
    row_station: Ints
    link: Ints
    """A row for each station, padded with −1."""
    user: Ints
    table: Floats | None = None

    def batches(self, rows: Ints) -> Iterator[Ints | slice]:
        """Those of one station come as slices, which copy nothing, and may hold other rows."""
        at_once = _CELLS_IN_CACHE // self.link.shape[1] + 1
        for first in range(0, rows.size, at_once):
            batch = rows[first : first + at_once]
            is_run = len(self.link) == 1 and batch[-1] - batch[0] < 2 * batch.size
            yield slice(batch[0], batch[-1] + 1) if is_run else batch


class Pricing:
    """The stations of one tree. Its slots are theirs, laid end to end."""

    def __init__(self, statement: Statement, links: Ints, toll: Floats | None) -> None:
        """`toll` has an entry for each slot of the statement, if the tree is a region."""
        self.stations, first, degree = np.unique(
            statement.station[links], return_index=True, return_counts=True
        )
        self.users, link_user = np.unique(statement.user[links], return_inverse=True)
        counts = statement.slots[self.stations]
        self.first_slot, (self.slot_station, self.load) = np.cumsum(counts) - counts, runs(counts)
        self.slots = statement.first_slot[self.stations][self.slot_station] + self.load
        """Its slots' numbers in the statement."""
        self._statement, self._toll = statement, None if toll is None else toll[self.slots]
        self._blocks: list[_Block] = []
        is_large = degree * counts >= (_CELLS_IN_CACHE if toll is None else _CELLS_WORTH_A_CALL)
        kind = np.where(is_large, -np.arange(degree.size), np.log2(np.maximum(degree, 8)) // 0.7)
        for members in (np.flatnonzero(kind == each) for each in np.unique(kind)):
            column, (row_station, load) = np.arange(degree[members].max()), runs(counts[members])
            at = np.where(column < degree[members, None], first[members, None] + column, -1)
            slots = self.first_slot[members][row_station] + load
            block = _Block(slots, row_station, np.where(at < 0, -1, links[at]), link_user[at])
            if degree @ counts <= _MOST_CELLS_KEPT:
                block.table = np.concatenate(list(self._tables(block)))
            self._blocks.append(block)

    def all_links(self, unchanged_by: Callable[[Floats], Floats]) -> bool:
        """Whether a function leaves every link's value at every usable load as it is."""
        tables = (table for block in self._blocks for table in self._tables(block))
        return all(((table == unchanged_by(table)) | np.isneginf(table)).all() for table in tables)

    def takings(self, allowed: Bools, multiplier: Floats) -> Floats:
        """For each allowed slot, what its links add to V, rounded up; −inf for the others."""
        total, size = np.zeros(allowed.size), np.zeros(allowed.size)
        for block in self._blocks:
            charges, open_rows = multiplier[block.user], np.flatnonzero(allowed[block.slots])
            for rows in block.batches(open_rows):
                charge = charges[block.row_station[rows]] if len(charges) > 1 else charges
                slots, values = block.slots[rows], self._rows(block, rows)
                if self._toll is None:
                    total[slots], size[slots] = _best_profits(values, charge, self.load[slots])
                else:  # Σ max(f − u, 0), in one pass less.
                    total[slots] = np.maximum(values, charge).sum(axis=1) - charge.sum(axis=1)
                    size[slots] = np.abs(charge).sum(axis=1) * charge.shape[1]
        if self._toll is not None:
            size += (np.abs(total) + np.abs(self._toll)) * self.users.size
        return np.where(allowed, total + 4 * ROUNDING * size, -np.inf)

    def _tables(self, block: _Block) -> Iterator[Floats]:
        return (self._rows(block, rows) for rows in block.batches(np.arange(block.slots.size)))

    def _rows(self, block: _Block, rows: Ints | slice) -> Floats:
        """Each link's value in these slots, less any toll."""
        if block.table is not None:
            return block.table[rows]
        link, slots = block.link[block.row_station[rows]], block.slots[rows]
        table = self._statement.link_values(link, self.load[slots, None], link >= 0)
        table[self.load[slots] == 0] = -np.inf
        return table if self._toll is None else table - self._toll[slots, None]


def _best_profits(values: Floats, charge: Floats, load: Ints) -> tuple[Floats, Floats]:
    """The sum of each row's `load` best profits, and a measure of its rounding."""
    flat, end = np.zeros(values.size + 1), np.arange(1, load.size + 1) * values.shape[1]
    np.subtract(values, charge, out=flat[:-1].reshape(values.shape)).sort(axis=1)
    total = np.add.reduceat(flat, np.column_stack([end - load, end]).ravel())[::2]
    counts = (load > 0) & (total > -np.inf)
    largest = np.where(counts, np.maximum(np.abs(flat[end - load]), np.abs(flat[end - 1])), 0.0)
    return np.where(load > 0, total, 0.0), largest * np.square(load, dtype=np.float64)
