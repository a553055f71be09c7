"""An assignment that changes one user at a time, and descent by such moves.

A move may break a quota or a minimum rate at a penalty, so that a full station can take one user
and then shed another.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from ..graph import Graph, tabled_value
from ..kernel import HUGE, inner, kernel

# Not a plain int, for which Numba would compile each callee again.
NOBODY: Any = np.int64(-1)
# A gain this small beside the stations' values may be rounding, and could make descent cycle.
_NOISE = 1e-12

# The entries of `Walk.figures` and of `Walk.counts`.
VALUE, PENALTY, NOISE = range(3)
BROKEN, RING_START, RING_SIZE, TOUCHED, WORK = range(5)


class Walk(NamedTuple):
    choice: Ints
    kept: Ints
    """For a user that this kick has moved, the option to go back to; otherwise NOBODY."""
    touched: Ints
    """Those users."""
    load: Ints
    total: Floats
    """The weight of each station's users."""
    tabled_total: Floats
    """For each slot of a table, what the station's present users would be worth there."""
    ending: Ints
    """For each slot, how many of the station's users bear no higher load."""
    overborne: Ints
    """For each station, its users that do not bear its load."""
    broken: Ints
    value: Floats
    rise: Floats
    fall: Floats
    """What its present users and the station itself gain at the next load, and at the one below."""
    share_above: Floats
    share_below: Floats
    waiting: Ints
    """A ring of the stations that have changed since descent last looked at them."""
    is_waiting: NDArray[np.bool_]
    figures: Floats
    counts: Ints


def new_walk(graph: Graph) -> Walk:
    stations, users, slots = graph.base_count.size, graph.first.size - 1, graph.first_slot[-1]
    whole = {"touched": users, "ending": slots, "counts": 5}
    whole |= dict.fromkeys(("load", "overborne", "broken", "waiting"), stations)
    real = {"tabled_total": slots if graph.tabled else 0, "figures": 3}
    real |= dict.fromkeys(
        ("total", "value", "rise", "fall", "share_above", "share_below"), stations
    )
    arrays: dict[str, Any] = {name: np.zeros(size, dtype=np.int64) for name, size in whole.items()}
    arrays |= {name: np.zeros(size) for name, size in real.items()}
    return Walk(
        choice=graph.first[:-1].copy(),
        kept=np.full(users, NOBODY),
        is_waiting=np.zeros(stations, dtype=np.bool_),
        **arrays,
    )


@inner
def _worth(graph: Graph, walk: Walk, station: int, slot: int) -> float:
    value = graph.slot_base[slot] + graph.slot_share[slot] * walk.total[station]
    return value + walk.tabled_total[slot] if station < graph.tabled else value


@inner
def _refresh(graph: Graph, walk: Walk, station: int) -> None:
    slot, penalty = graph.first_slot[station] + walk.load[station], walk.figures[PENALTY]
    above = min(slot + 1, graph.first_slot[station + 1] - 1)
    below = max(slot - 1, graph.first_slot[station])
    excess, value = graph.slot_excess[slot], _worth(graph, walk, station, slot)
    more_above = graph.slot_excess[above] - excess + walk.ending[slot]
    more_below = graph.slot_excess[below] - excess - walk.ending[below]
    walk.rise[station] = _worth(graph, walk, station, above) - value - penalty * more_above
    walk.fall[station] = _worth(graph, walk, station, below) - value - penalty * more_below
    walk.share_above[station] = graph.slot_share[above]
    walk.share_below[station] = graph.slot_share[below]
    broken = excess + walk.overborne[station]
    walk.figures[VALUE] += value - walk.value[station]
    walk.counts[BROKEN] += broken - walk.broken[station]
    walk.value[station], walk.broken[station] = value, broken


@inner
def _count_in(graph: Graph, walk: Walk, option: int, step: int) -> None:
    """Add a user to its station's sums, or with a step of −1 take it off."""
    station, most = graph.option_station[option], graph.option_most[option]
    first, lower = graph.first_slot[station], walk.load[station] + min(step, 0)
    if step < 0:
        walk.ending[first + most] -= 1
    walk.overborne[station] += step * (walk.ending[first + lower] + (most <= lower))
    if step > 0:
        walk.ending[first + most] += 1
    walk.load[station] += step
    walk.total[station] += step * graph.option_weight[option]
    if station < graph.tabled:
        totals = walk.tabled_total[first : graph.first_slot[station + 1]]
        cells = graph.table[graph.link_cell[graph.option_link[option]] :]
        for load in range(totals.size):
            totals[load] += step * cells[load]


@inner
def recount(graph: Graph, walk: Walk) -> None:
    """Work the stations' figures out afresh from the choice."""
    for slot in range(walk.ending.size):
        walk.ending[slot] = 0
    for slot in range(walk.tabled_total.size):
        walk.tabled_total[slot] = 0.0
    for station in range(walk.load.size):
        walk.load[station] = walk.overborne[station] = walk.broken[station] = 0
        walk.total[station] = walk.value[station] = 0.0
    for option in walk.choice:
        _count_in(graph, walk, option, -NOBODY)
    walk.figures[VALUE], walk.counts[BROKEN], size = 0.0, 0, walk.figures[PENALTY]
    for station in range(walk.load.size):
        _refresh(graph, walk, station)
        size += abs(walk.value[station])
    walk.figures[NOISE] = _NOISE * size


@inner
def wake(walk: Walk, station: int) -> None:
    if not walk.is_waiting[station]:
        walk.is_waiting[station] = True
        at = walk.counts[RING_START] + walk.counts[RING_SIZE]
        walk.waiting[at - walk.waiting.size if at >= walk.waiting.size else at] = station
        walk.counts[RING_SIZE] += 1


@inner
def next_waiting(walk: Walk) -> int:
    at = walk.counts[RING_START]
    walk.counts[RING_START] = 0 if at + 1 == walk.waiting.size else at + 1
    walk.counts[RING_SIZE] -= 1
    walk.is_waiting[walk.waiting[at]] = False
    return walk.waiting[at]


@inner
def joining_gain(graph: Graph, walk: Walk, option: int) -> float:
    station = graph.option_station[option]
    gain = walk.rise[station] + graph.option_weight[option] * walk.share_above[station]
    if station < graph.tabled:
        gain += tabled_value(graph, graph.option_link[option], walk.load[station] + 1)
    return gain - walk.figures[PENALTY] if graph.option_most[option] <= walk.load[station] else gain


@inner
def leaving_gain(graph: Graph, walk: Walk, option: int) -> float:
    station = graph.option_station[option]
    gain, load = walk.fall[station], walk.load[station] - 1
    gain -= graph.option_weight[option] * walk.share_below[station]
    if station < graph.tabled:
        gain -= tabled_value(graph, graph.option_link[option], load)
    return gain + walk.figures[PENALTY] if graph.option_most[option] < load else gain


@inner
def move(graph: Graph, walk: Walk, user: int, option: int) -> None:
    if walk.kept[user] == NOBODY:
        walk.kept[user] = walk.choice[user]
        walk.touched[walk.counts[TOUCHED]] = user
        walk.counts[TOUCHED] += 1
    for changed, step in ((walk.choice[user], -1), (option, 1)):
        _count_in(graph, walk, changed, step)
        _refresh(graph, walk, graph.option_station[changed])
        wake(walk, graph.option_station[changed])
    walk.choice[user] = option


@inner
def forget(walk: Walk) -> None:
    """Make the moves so far final."""
    for user in walk.touched[: walk.counts[TOUCHED]]:
        walk.kept[user] = NOBODY
    walk.counts[TOUCHED] = 0


@inner
def best_other(graph: Graph, walk: Walk, user: int, closed: int) -> tuple[int, float]:
    """The user's best option but for its own and the station `closed`, and its joining gain."""
    best, best_gain = walk.choice[user], -HUGE
    for option in range(graph.first[user], graph.first[user + 1]):
        if option != walk.choice[user] and graph.option_station[option] != closed:
            gain = joining_gain(graph, walk, option)
            if gain > best_gain:
                best, best_gain = option, gain
    return best, best_gain


@inner
def descend(graph: Graph, walk: Walk, closed: int, holding: int, pinned: int, budget: int) -> None:
    """Make improving moves round the waiting stations, until none is left or the work is done.

    Nobody may join the station `closed` or leave the station `holding`, and user `pinned` stays.
    """
    work, noise = 0, walk.figures[NOISE]
    while walk.counts[RING_SIZE] > 0 and work < budget:
        station = next_waiting(walk)
        if station == graph.stations:  # Nothing changes for those who stay unserved.
            continue
        for link in range(graph.start[station], graph.start[station + 1]):
            user, option = graph.link_user[link], graph.link_option[link]
            current = walk.choice[user]
            work += 2
            if user == pinned or graph.option_station[current] == holding:
                continue
            if option == current:
                option, gain = best_other(graph, walk, user, closed)
                work += graph.first[user + 1] - graph.first[user]
            elif station == closed:
                continue
            else:
                gain = joining_gain(graph, walk, option)
            if gain + leaving_gain(graph, walk, current) > noise:
                move(graph, walk, user, option)
    walk.counts[WORK] += work


@kernel
def settle(graph: Graph, walk: Walk, budget: int) -> None:
    """Descend from a choice that was set from outside. With no budget, only count it."""
    recount(graph, walk)
    if budget > 0:
        for station in range(walk.load.size):
            wake(walk, station)
        descend(graph, walk, NOBODY, NOBODY, NOBODY, budget)
        forget(walk)
        recount(graph, walk)
