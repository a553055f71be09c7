"""The bound of a region that has one vector for each leaf: that of its highest leaf.

Leaves are priced many at a time. Neighbours in preorder bar the same knots and have like
multipliers, so that much of a station's table is of no account to a whole batch.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.proof.entries import BadProof, Entries
from eea_bench.proof.pricing import ROUNDING
from eea_bench.proof.table import CELLS_IN_CACHE, Table

_LEAVES_AT_ONCE = 512


def region_bound(
    table: Table, is_knot: Bools, toll: Floats, bonus: Floats, unit: Floats, entries: Entries
) -> float:
    """`unit` has an entry for each user of the table, and the others for each slot."""
    spans = _leaf_spans(table, entries)
    vectors = entries.region_multipliers.take(len(spans) * unit.size).reshape(-1, unit.size)
    stations = list(_stations(table, is_knot, toll, bonus))
    highest = -math.inf
    for first in range(0, len(spans), _LEAVES_AT_ONCE):
        batch = slice(first, first + _LEAVES_AT_ONCE)
        charge = np.ascontiguousarray(vectors[batch].T) * unit[:, None]
        lowest, span = charge.min(axis=1), np.ascontiguousarray(spans[batch].transpose(1, 2, 0))
        paid = np.maximum(charge, 0) if table.statement.allows_unserved else charge
        bounds = paid.sum(axis=0)
        for station, (start, end) in zip(stations, span, strict=True):
            bounds += station.best(charge, lowest, start, end)
        # Every term of every sum is a multiplier, a link's value less the toll, or a bonus.
        largest = np.maximum(-lowest, charge.max(axis=1))
        size = largest.sum() + 2 * largest[table.link_user].sum() + sum(s.size for s in stations)
        longest = unit.size + len(stations) + table.degree.max() + 4
        highest = np.maximum(highest, bounds.max() + ROUNDING * longest * size)
    return float(highest)


class _Station:
    """A row for each knot, and a column for each link."""

    def __init__(self, slots: Ints, users: Ints, less_toll: Floats, bonus: Floats) -> None:
        self._slots, self._users, self._less_toll, self._bonus = slots, users, less_toll, bonus
        self.size = (np.abs(bonus) + np.maximum(less_toll, 0).sum(axis=1)).max(initial=0)

    def best(self, charge: Floats, lowest: Floats, start: Ints, end: Ints) -> Floats:
        """For each leaf, the highest V of the knots in its slots from `start` to `end`."""
        knots = slice(*self._slots.searchsorted((start.min(), end.max())))
        less_toll, slots = self._less_toll[knots], self._slots[knots, None]
        can_gain = (less_toll > lowest[self._users]).any(axis=0)
        charges, less_toll = charge[self._users[can_gain]], less_toll[:, can_gain, None]
        values, ones = np.empty((slots.size, start.size)), np.ones(len(charges))
        step = CELLS_IN_CACHE // (charges.size + 1) + 1
        # Σ max(f − t − u, 0) is Σ max(f − t, u) − Σ u, which takes one pass less.
        for at in range(0, slots.size, step):
            np.matmul(ones, np.maximum(less_toll[at : at + step], charges), values[at : at + step])
        values += self._bonus[knots, None]
        values[(slots < start) | (slots >= end)] = -np.inf
        return values.max(axis=0, initial=-np.inf) - ones @ charges


def _stations(table: Table, is_knot: Bools, toll: Floats, bonus: Floats) -> Iterator[_Station]:
    link_edges = pairwise([0, *np.cumsum(table.degree).tolist()])
    slot_edges = pairwise([*table.first_slot.tolist(), is_knot.size])
    for station, links, (first, end) in zip(
        table.stations[:, None], link_edges, slot_edges, strict=True
    ):
        slots, links_of = first + np.flatnonzero(is_knot[first:end]), slice(*links)
        load = table.load[slots, None]
        values = table.statement.link_values(station, table.links[links_of], load)
        less_toll = np.where(load > 0, values - toll[slots, None], -np.inf)
        yield _Station(slots, table.link_user[links_of], less_toll, bonus[slots])


def _leaf_spans(table: Table, entries: Entries) -> NDArray[Any]:
    """For each leaf and station, where the slots that are left to it start and end."""
    edges = np.append(table.first_slot, table.slots.size).astype(np.int32)
    pending, spans = [np.column_stack([edges[:-1], edges[1:]])], []
    for vectors, split in entries.next_tree(table):
        if vectors != (split is None):
            raise BadProof("a region has other vectors than one for each leaf")
        if split is None:
            spans.append(pending.pop())
            continue
        station, _, cut, _ = split
        first_child, second_child = pending[-1].copy(), pending[-1]
        first_child[station, 1] = min(first_child[station, 1], cut)
        second_child[station, 0] = max(second_child[station, 0], cut)
        pending.append(first_child)
    return np.array(spans)
