"""The leaves of a region's tree in store, and a visit to some of them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from ..kernel import HUGE, inner, kernel
from .descent import Desk, Pace, descend, price_station
from .lanes import LANES, higher, if_above, put, row
from .patch import GROUP, NEVER, Patch, Singles

BARRED = -128
NO_SPLIT = -1
MOST_UNITS = 32767
_DEEPEST = 127
_LEAST_MIX = 2e-3


class Leaves(NamedTuple):
    """A row for each leaf. Whole numbers keep thousands of them, and the proof, small."""

    multiplier: NDArray[np.int16]
    """In each user's `unit`."""
    leaning: NDArray[np.int8]
    """BARRED, or from 0 for the favourite knot down to −127."""
    bound: Floats
    split: Ints
    """The last knot of the first child, or NO_SPLIT."""
    unit: Singles
    """For each user, a power of two."""


class Poll(NamedTuple):
    """Sums over the leaves visited, each weighted by exp((its bound − the highest) / heat)."""

    mix: Floats
    takers: Floats
    """For each knot, the users who would come, times its part in the mix."""
    figures: Floats
    """The highest bound."""


@inner
def _take_up(leaves: Leaves, desk: Desk, pace: Pace, leaf: int, lane: int) -> None:
    for user in range(leaves.unit.size):
        desk.multiplier[user, lane] = leaves.unit[user] * np.float32(leaves.multiplier[leaf, user])
    for knot in range(leaves.leaning.shape[1]):
        leaning = leaves.leaning[leaf, knot]
        desk.leaning[knot, lane] = np.float32(leaning) * np.float32(pace.depth / _DEEPEST)
        desk.bar[knot, lane] = np.float32(NEVER) * np.float32(leaning == BARRED)


@inner
def _price_rounded(patch: Patch, leaves: Leaves, desk: Desk, multiplier: Singles) -> None:
    """Price the multipliers as they will be stored."""
    most = np.float32(MOST_UNITS)
    for user in range(leaves.unit.size):
        for lane in range(LANES):
            units = np.rint(multiplier[user, lane] / leaves.unit[user])
            desk.multiplier[user, lane] = max(min(units, most), -most) * leaves.unit[user]
    for station in range(patch.first_group.size - 1):
        put(desk.station_value, station, price_station(patch, desk, station))


@inner
def _put_down(leaves: Leaves, desk: Desk, pace: Pace, leaf: int, lane: int, renews: bool) -> None:
    bound = 0.0
    for user in range(leaves.unit.size):
        bound += desk.multiplier[user, lane]
    for station in range(desk.station_value.shape[0]):
        bound += desk.station_value[station, lane]
    if renews or bound < leaves.bound[leaf]:
        leaves.bound[leaf] = bound
        for user in range(leaves.unit.size):
            leaves.multiplier[leaf, user] = np.rint(desk.multiplier[user, lane] / leaves.unit[user])
    leaves.split[leaf] = NO_SPLIT
    for knot in range(leaves.leaning.shape[1]):
        leaning = np.int8(desk.leaning[knot, lane] * np.float32(_DEEPEST / pace.depth))
        leaves.leaning[leaf, knot] = BARRED if desk.bar[knot, lane] < 0 else leaning


@inner
def _spreads(patch: Patch, desk: Desk, station: int) -> None:
    """For a split after each knot, the variance of the users' cover between its two sides.

    The bound falls about in proportion to it. It is left in `value`.
    """
    first, end = patch.first_group[station], patch.first_group[station + 1]
    below = higher(0, 0)
    for knot in range(GROUP * first, GROUP * end):
        below += row(desk.mix, knot)
        put(desk.takers, knot, below)
        put(desk.value, knot, 0)
    for link in range(patch.first_cell[first + 1] - patch.first_cell[first]):
        user = patch.cell_user[patch.first_cell[first] + link]
        charge, size = row(desk.multiplier, user), row(desk.largest_step, user)
        cover = so_far = higher(0, 0)
        for group in range(first, end):
            for place in range(GROUP):
                value = patch.table[patch.first_cell[group] + link, place]
                cover += if_above(value, charge, row(desk.mix, GROUP * group + place), 0)
        for group in range(first, end):
            for place in range(GROUP):
                value, knot = patch.table[patch.first_cell[group] + link, place], GROUP * group
                so_far += if_above(value, charge, row(desk.mix, knot + place), 0)
                shift = cover * row(desk.takers, knot + place) - so_far
                put(desk.value, knot + place, row(desk.value, knot + place) + size * shift * shift)


@inner
def _choose_splits(patch: Patch, leaves: Leaves, desk: Desk, chosen: Ints) -> None:
    best, most = higher(NO_SPLIT, NO_SPLIT), higher(0, 0)
    for station in range(patch.first_group.size - 1):
        _spreads(patch, desk, station)
        first, end = patch.first_group[station], patch.first_group[station + 1]
        for knot in range(GROUP * first, GROUP * end):
            balance = row(desk.takers, knot) * (1 - row(desk.takers, knot))
            spread = row(desk.value, knot) / higher(balance, _LEAST_MIX)
            score = if_above(balance, _LEAST_MIX, spread, 0)
            best, most = if_above(score, most, knot, best), higher(most, score)
    put(desk.value, 0, best)
    for lane in range(chosen.size):
        leaves.split[chosen[lane]] = desk.value[0, lane]


@inner
def _count_takers(patch: Patch, desk: Desk) -> None:
    for group in range(patch.first_cell.size - 1):
        first, end = np.uint64(patch.first_cell[group]), np.uint64(patch.first_cell[group + 1])
        a = b = c = d = higher(0, 0)
        for cell in range(first, end):
            charge = row(desk.multiplier, patch.cell_user[cell])
            a += if_above(patch.table[cell, 0], charge, 1, 0)
            b += if_above(patch.table[cell, 1], charge, 1, 0)
            c += if_above(patch.table[cell, 2], charge, 1, 0)
            d += if_above(patch.table[cell, 3], charge, 1, 0)
        for place, takers in enumerate((a, b, c, d)):
            put(desk.takers, GROUP * group + place, takers)


@inner
def _vote(poll: Poll, desk: Desk, lane: int, bound: float, heat: float) -> None:
    highest = max(poll.figures[0], bound)
    old, new = math.exp((poll.figures[0] - highest) / heat), math.exp((bound - highest) / heat)
    poll.figures[0] = highest
    for knot in range(poll.mix.size if new > 1e-4 else 0):
        part = new * (desk.mix[knot, lane] + 1e-4)
        poll.mix[knot] = old * poll.mix[knot] + part
        poll.takers[knot] = old * poll.takers[knot] + part * desk.takers[knot, lane]


@kernel
def visit(
    patch: Patch,
    leaves: Leaves,
    desk: Desk,
    pace: Pace,
    poll: Poll,
    chosen: Ints,
    splitting: int,
    steps: int,
    heat: float,
) -> None:
    """Lower the bounds of some leaves, and choose the splits of the first `splitting`.

    With a `heat`, tolls and bonuses have changed: old bounds are void, and the leaves are polled.
    """
    poll.figures[0] = -HUGE
    for first in range(0, chosen.size, LANES):
        in_hand = chosen[first : first + LANES]
        for lane in range(LANES):
            _take_up(leaves, desk, pace, in_hand[min(lane, in_hand.size - 1)], lane)
        descend(patch, desk, pace, steps)
        _price_rounded(patch, leaves, desk, desk.multiplier if heat else desk.best_multiplier)
        if heat:
            _count_takers(patch, desk)
        for lane in range(in_hand.size):
            _put_down(leaves, desk, pace, in_hand[lane], lane, heat > 0)
            if heat:
                _vote(poll, desk, lane, leaves.bound[in_hand[lane]], heat)
        if first < splitting:
            _choose_splits(patch, leaves, desk, in_hand)
