"""The value of each link of one tree at each load, laid out for NumPy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.proof.statement import Statement, runs

CELLS_IN_CACHE = 30_000
_MOST_CELLS_KEPT = 30_000_000
# A station with this many rows is worked on alone, which saves copying its charges to each row.
_ROWS_WORTH_A_CALL = 40


class Piece(NamedTuple):
    """Rows of a block that fit the processor's cache."""

    rows: slice
    width: int
    member: int | Ints
    """The station of them all, or of each, by its place in the block."""


@dataclass
class Block:
    """Stations with about as many links: a row for each of their loads from 1, a column for each
    link. Short rows are padded with a link that is worth −inf, whose user is never charged.
    """

    slots: Ints
    load: Ints
    member: Ints
    """These three have an entry for each row, and the next four for each station."""
    station: Ints
    degree: Ints
    link: Ints
    user: Ints
    pieces: list[Piece]


class Table:
    """The stations of one tree. Its slots are theirs, laid end to end."""

    def __init__(self, statement: Statement, links: Ints) -> None:
        """`links` are in the statement's order."""
        self.statement, self.links = statement, links
        degree = np.bincount(statement.station[links])
        self.stations = np.flatnonzero(degree)
        self.users, self.link_user = np.unique(statement.user[links], return_inverse=True)
        self.degree, counts = degree[self.stations], statement.slots[self.stations]
        self.first_slot, (self.slot_station, self.load) = np.cumsum(counts) - counts, runs(counts)
        self.slots = statement.first_slot[self.stations][self.slot_station] + self.load
        """Its slots' numbers in the statement."""
        self._heights = statement.highest_load[self.stations]
        self.is_small_enough_to_keep = self.degree @ self._heights <= _MOST_CELLS_KEPT

    @cached_property
    def blocks(self) -> list[Block]:
        degree, heights, blocks = self.degree, self._heights, []
        first = np.cumsum(degree) - degree
        for members in _alike(degree, heights):
            column, (member, below) = np.arange(degree[members].max()), runs(heights[members])
            is_real = column < degree[members, None]
            at = first[members, None] + column * is_real
            blocks.append(
                Block(
                    slots=self.first_slot[members][member] + below + 1,
                    load=below + 1,
                    member=member,
                    station=self.stations[members],
                    degree=degree[members],
                    link=self.links[at],
                    user=np.where(is_real, self.link_user[at], self.users.size),
                    pieces=list(_pieces(degree[members], heights[members], member)),
                )
            )
        return blocks

    def values(self, block: Block, rows: Ints | slice, member: int | Ints, width: int) -> Floats:
        """The first `width` cells of some rows, whose station or stations are `member`."""
        station, link = block.station[member, None], block.link[member, :width]
        values = self.statement.link_values(station, link, block.load[rows, None])
        is_padding = block.user[member, :width] == self.users.size
        return np.where(is_padding, -np.inf, values) if is_padding.any() else values

    def all_links(self, unchanged_by: Callable[[Floats], Floats]) -> bool:
        """Whether a function leaves every link's value at every possible load as it is."""
        parts = (
            self.values(block, rows, member, width)
            for block in self.blocks
            for rows, width, member in block.pieces
        )
        return all(((part == unchanged_by(part)) | np.isneginf(part)).all() for part in parts)


def _alike(degree: Ints, heights: Ints) -> Iterator[Ints]:
    """Groups of stations that can share a block without much padding."""
    waiting = np.flatnonzero(heights)
    while waiting.size:
        is_tall, widths = heights[waiting] >= _ROWS_WORTH_A_CALL, np.maximum(degree[waiting], 8)
        widest = widths.argmax()
        joins = (is_tall == is_tall[widest]) & (2 * widths > widths[widest])
        yield waiting[joins]
        waiting = waiting[~joins]


def _pieces(degree: Ints, heights: Ints, member: Ints) -> Iterator[Piece]:
    def cut(first: int, end: int, width: int) -> Iterator[slice]:
        step = CELLS_IN_CACHE // width + 1
        return (slice(at, min(at + step, end)) for at in range(first, end, step))

    if heights[0] < _ROWS_WORTH_A_CALL:
        width = int(degree.max())
        yield from (Piece(rows, width, member[rows]) for rows in cut(0, member.size, width))
        return
    columns = degree.tolist(), heights.tolist(), np.cumsum(heights).tolist()
    for station, (width, height, end) in enumerate(zip(*columns, strict=True)):
        yield from (Piece(rows, width, station) for rows in cut(end - height, end, width))
