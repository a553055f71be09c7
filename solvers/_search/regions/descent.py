"""Lowering the bounds of a region's leaves, sixteen at a time, by a primal-dual method.

Each station keeps a mix of its knots, which leans towards those of the highest value. A user whom
the mixes cover more than once gets a higher multiplier. A step costs a fiftieth of one of the
bundle method, and about five times as many are needed.
"""

from typing import NamedTuple

import numpy as np

from ..kernel import inner
from .lanes import LANES, Lanes, Rows, higher, if_above, lower, new_rows, put, row
from .patch import GROUP, NEVER, ROUNDING, Patch, Singles


class Pace(NamedTuple):
    step: float
    """The largest step of a multiplier, as a share of its size."""
    least_size: Singles
    """For each user, what is added to the size of its multiplier."""
    eagerness: Singles
    """For each station, how far a difference in value shifts the logarithms of its mix."""
    foresight: float
    memory: float
    depth: float
    rise: float
    fall: float


class Desk(NamedTuple):
    """A lane for each leaf in hand."""

    multiplier: Rows
    best_multiplier: Rows
    best_bound: Rows
    step: Rows
    largest_step: Rows
    surplus_cover: Rows
    last_surplus_cover: Rows
    bar: Rows
    """For each knot, 0 or NEVER."""
    value: Rows
    leaning: Rows
    """For each knot, its past advantages: the logarithm of its part in the mix, roughly."""
    mix: Rows
    takers: Rows
    station_value: Rows


def new_desk(patch: Patch, users: int) -> Desk:
    sizes = [users] * 2 + [1] + [users] * 4 + [patch.knot.size] * 5 + [patch.first_group.size - 1]
    return Desk(*map(new_rows, sizes))


@inner
def price_station(patch: Patch, desk: Desk, station: int) -> Lanes:
    """V at each knot, rounded up. Returns the highest."""
    table, best = patch.table, higher(NEVER, NEVER)
    for group in range(patch.first_group[station], patch.first_group[station + 1]):
        first, end = np.uint64(patch.first_cell[group]), np.uint64(patch.first_cell[group + 1])
        a = b = c = d = higher(0, 0)
        for cell in range(first, end):
            charge = row(desk.multiplier, patch.cell_user[cell])
            a += higher(table[cell, 0] - charge, 0)
            b += higher(table[cell, 1] - charge, 0)
            c += higher(table[cell, 2] - charge, 0)
            d += higher(table[cell, 3] - charge, 0)
        room, knot = np.float32(1 + ROUNDING * (end - first + 8)), GROUP * group
        for surplus in (a, b, c, d):
            value = surplus * room + patch.bonus[knot] + row(desk.bar, knot)
            put(desk.value, knot, value)
            best, knot = higher(best, value), knot + 1
    return best


@inner
def _remix(patch: Patch, desk: Desk, pace: Pace, station: int, best: Lanes) -> Lanes:
    """Shift the station's mix. Returns its sum, which is yet to be made 1."""
    knots = range(GROUP * patch.first_group[station], GROUP * patch.first_group[station + 1])
    top = top_ahead = higher(NEVER, NEVER)
    for knot in knots:
        advantage = (row(desk.value, knot) - best) * pace.eagerness[station]
        leaning = row(desk.leaning, knot) * pace.memory + advantage
        ahead = leaning + advantage * pace.foresight
        put(desk.leaning, knot, leaning)
        put(desk.mix, knot, ahead)
        top, top_ahead = higher(top, leaning), higher(top_ahead, ahead)
    total = higher(0, 0)
    for knot in knots:
        put(desk.leaning, knot, higher(row(desk.leaning, knot) - top, -pace.depth))
        part = higher((row(desk.mix, knot) - top_ahead) * (1 / 16) + 1, 0.1)
        for _ in range(4):  # The 16th power is near enough to the exponential.
            part *= part
        put(desk.mix, knot, part)
        total += part
    return total


@inner
def _add_cover(patch: Patch, desk: Desk, station: int, factor: Lanes) -> None:
    table = patch.table
    for group in range(patch.first_group[station], patch.first_group[station + 1]):
        knot = GROUP * group
        for each in range(knot, knot + GROUP):
            put(desk.mix, each, row(desk.mix, each) * factor)
        a, b = row(desk.mix, knot), row(desk.mix, knot + 1)
        c, d = row(desk.mix, knot + 2), row(desk.mix, knot + 3)
        first, end = np.uint64(patch.first_cell[group]), np.uint64(patch.first_cell[group + 1])
        for cell in range(first, end):
            user = patch.cell_user[cell]
            charge = row(desk.multiplier, user)
            low = if_above(table[cell, 0], charge, a, 0) + if_above(table[cell, 1], charge, b, 0)
            high = if_above(table[cell, 2], charge, c, 0) + if_above(table[cell, 3], charge, d, 0)
            put(desk.surplus_cover, user, row(desk.surplus_cover, user) + (low + high))


@inner
def descend(patch: Patch, desk: Desk, pace: Pace, steps: int) -> None:
    """Leaves the best multipliers that it met in `best_multiplier`."""
    users = pace.least_size.size
    for lane in range(LANES):
        desk.best_bound[0, lane] = -NEVER
    for user in range(users):
        multiplier = row(desk.multiplier, user)
        largest = (higher(multiplier, 0 - multiplier) + pace.least_size[user]) * pace.step
        put(desk.largest_step, user, largest)
        put(desk.step, user, largest * 0.5)
        put(desk.last_surplus_cover, user, 0)
    for _ in range(steps):
        bound = higher(0, 0)
        for user in range(users):
            bound += row(desk.multiplier, user)
            put(desk.surplus_cover, user, -1)
        for station in range(pace.eagerness.size):
            best = price_station(patch, desk, station)
            _add_cover(patch, desk, station, 1 / _remix(patch, desk, pace, station, best))
            bound += best
        best = row(desk.best_bound, 0)
        put(desk.best_bound, 0, lower(best, bound))
        for user in range(users):
            multiplier, surplus = row(desk.multiplier, user), row(desk.surplus_cover, user)
            kept = if_above(best, bound, multiplier, row(desk.best_multiplier, user))
            put(desk.best_multiplier, user, kept)
            # A step shrinks while the multiplier hops to and fro over a kink.
            change = if_above(0, surplus * row(desk.last_surplus_cover, user), pace.fall, pace.rise)
            largest = row(desk.largest_step, user)
            step = higher(lower(row(desk.step, user) * change, largest), largest * 0.01)
            put(desk.step, user, step)
            put(desk.last_surplus_cover, user, surplus)
            put(desk.multiplier, user, multiplier + step * surplus)
