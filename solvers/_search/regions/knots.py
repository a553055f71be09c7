"""Knots: the few loads of a station that regions choose among, and their first tolls.

A load between two knots has a share that is a blend of theirs. With the same blend of their tolls
and bonuses, a region's bracket there is that blend of its brackets at the knots, and so no higher
than both. Only the station's own bracket must be worked out at every load.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._links import Floats, Ints
from ..graph import Graph, owners, places, possible_loads, starts

# Where tolls fall steeply, knots may lie so many times closer.
_FINER = 8


@dataclass(frozen=True)
class Knots:
    first: Ints
    """Where each station's knots begin."""
    slot: Ints
    load: Ints
    toll: Floats
    """One that admits just that many users at the root's multipliers."""
    allowance: Floats
    """What it costs little to add to the knot's value: more, the worse its load is at the root."""
    between: Ints
    """The slots of all other possible loads."""
    below: Ints
    """For each of those, the knot before it."""
    blend: Floats
    """For each of those, the weight of the knot after it."""

    def blended(self, values: Floats) -> Floats:
        return values[self.below] + self.blend * (values[self.below + 1] - values[self.below])


def choose_knots(
    graph: Graph, multiplier: Floats, spacing: float, tolerance: float, in_time: Callable[[], bool]
) -> Knots | None:
    """None if time runs out. A blend overrates a good load by about `tolerance` at most."""
    possible, load = possible_loads(graph), places(graph.first_slot)
    is_needed = possible & ~_may_blend(graph, possible)
    height = np.log1p(load + graph.base_count[owners(graph.first_slot)]) / np.log(spacing)
    is_needed |= possible & (np.diff(np.floor(height), prepend=0) != 0)
    is_candidate = is_needed | possible & (np.diff(np.floor(_FINER * height), prepend=0) != 0)
    # The last users to come are worth far more elsewhere, so there the toll falls steeply.
    left = np.log1p(graph.slot_width - np.minimum(load, graph.slot_width)) / np.log(spacing)
    is_candidate |= possible & (np.diff(np.floor(2 * left), prepend=0) != 0)
    chosen = []
    for station in range(graph.stations):
        if not in_time():
            return None
        first, end = graph.first_slot[station : station + 2]
        slots = first + np.flatnonzero(is_candidate[first:end])
        toll, value = _price(graph, station, slots, multiplier)
        allowance = tolerance + (value.max() - value) / 2
        kept = _thinned(graph, slots, slots - first, toll, allowance, is_needed[slots])
        chosen.append((slots[kept], toll[kept], allowance[kept]))
    slot, toll, allowance = (np.concatenate(each) for each in zip(*chosen, strict=True))
    between = np.setdiff1d(np.flatnonzero(possible), slot, assume_unique=True)
    below = np.searchsorted(slot, between) - 1
    blend = _blend(graph, slot[below], between, slot[below + 1])
    first = starts(np.array([each.size for each, _, _ in chosen]))
    return Knots(first, slot, load[slot], toll, allowance, between, below, blend)


def _may_blend(graph: Graph, possible: np.ndarray) -> np.ndarray:
    """Loads whose neighbours are possible with the same links, and have a share on either side."""
    load, width, share = places(graph.first_slot), graph.slot_width, graph.slot_share
    is_like_next = possible & np.roll(possible, -1) & (width == np.roll(width, -1))
    is_like_next &= (load > 0) & (np.roll(load, -1) > 0)
    trend = np.sign(np.roll(share, -1) - share)
    return is_like_next & np.roll(is_like_next, 1) & (trend == np.roll(trend, 1))


def _blend(graph: Graph, low: Ints | int, slots: Ints, high: Ints) -> Floats:
    share = graph.slot_share
    rise, by_load = share[high] - share[low], (slots - low) / (high - low)
    return np.divide(share[slots] - share[low], rise, out=by_load, where=rise != 0)


def _price(graph: Graph, station: int, slots: Ints, multiplier: Floats) -> tuple[Floats, Floats]:
    """For each load: a toll halfway between the last user in and the first left out, and V."""
    links = slice(graph.start[station], graph.start[station + 1])
    load, width, rows = (
        slots - graph.first_slot[station],
        graph.slot_width[slots],
        range(slots.size),
    )
    profit = np.outer(graph.slot_share[slots], graph.link_weight[links])
    profit -= multiplier[graph.link_user[links]]
    profit[np.arange(profit.shape[1]) >= width[:, None]] = -np.inf
    ranked = np.sort(profit, axis=1)[:, ::-1]
    last_in, first_out = np.maximum(load - 1, 0), np.maximum(np.minimum(load, width - 1), 0)
    toll = np.where(load > 0, (ranked[rows, last_in] + ranked[rows, first_out]) / 2, 0)
    takings = np.where(load > 0, np.cumsum(ranked, axis=1)[rows, last_in], 0)
    return toll, graph.slot_base[slots] + takings


def _thinned(
    graph: Graph, slots: Ints, load: Ints, toll: Floats, allowance: Floats, is_needed: np.ndarray
) -> list[int]:
    """From each knot, go as far as the blends on the way keep within their allowance."""
    base, kept = graph.slot_base[slots], [0]
    paid = base + load * toll
    while (low := kept[-1]) < slots.size - 1:
        if is_needed[low + 1]:
            kept.append(low + 1)
            continue
        run = np.arange(low + 1, low + 2 + is_needed[low + 1 :].argmax())
        high = run[:, None]
        blend = _blend(graph, slots[low], slots[run], slots[high])
        spare = paid + allowance
        excess = base[run] + load[run] * (toll[low] + blend * (toll[high] - toll[low]))
        excess -= spare[low] + blend * (spare[high] - spare[low])
        fits = ((excess <= 0) | (run >= high)).all(axis=1)
        kept.append(int(run[np.append(fits, False).argmin() - 1]))
    return kept
