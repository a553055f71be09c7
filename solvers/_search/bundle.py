"""The master problem of a proximal bundle method, with a bundle for each station.

A station keeps a few sets of users (patterns) and a convex mix of them. The mixes are chosen
to maximise their value, less a quadratic penalty on users who are not covered exactly once.
The penalty's gradient gives the next multipliers: u = centre − step · (1 − cover).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._links import Floats, Ints
from .graph import Graph
from .kernel import HUGE, inner, kernel
from .prices import Loads, Prices

PATTERNS = 16
EMPTY = -1
_MOST_IDLE_ROUNDS = 4


class Bundle(NamedTuple):
    member: NDArray[np.uint16]
    """For each link, a bit for each pattern that takes it."""
    load: Ints
    """For each station and pattern; EMPTY marks a free place."""
    value: Floats
    mix: Floats
    idle: Ints
    overlap: Floats
    """For each station and two patterns, the summed steps of the users in both."""
    step: Floats
    """For each user."""
    trial: Floats
    """The multipliers that the present mixes give."""
    gathered: Floats
    score: Floats
    change: Floats


def new_bundle(graph: Graph) -> Bundle:
    stations, users = graph.base_count.size, graph.first.size - 1
    return Bundle(
        member=np.zeros(graph.link_user.size, dtype=np.uint16),
        load=np.full((stations, PATTERNS), EMPTY),
        value=np.zeros((stations, PATTERNS)),
        mix=np.zeros((stations, PATTERNS)),
        idle=np.zeros((stations, PATTERNS), dtype=np.int64),
        overlap=np.zeros((stations, PATTERNS, PATTERNS)),
        step=np.zeros(users),
        trial=np.zeros(users),
        gathered=np.zeros(int(np.diff(graph.start).max())),
        score=np.zeros(PATTERNS),
        change=np.zeros(PATTERNS),
    )


@inner
def _gather(graph: Graph, bundle: Bundle, station: int, by_user: Floats) -> None:
    users = graph.link_user[graph.start[station] : graph.start[station + 1]]
    for i in range(users.size):
        bundle.gathered[i] = by_user[np.uint64(users[i])]


@inner
def _masked_sum(values: Floats, member: NDArray[np.uint16], bits: int) -> float:
    """The sum over the links that all the patterns in `bits` take."""
    total = 0.0
    for i in range(member.size):
        total += values[i] * (member[i] & bits == bits)
    return total


@inner
def _measure(graph: Graph, bundle: Bundle, station: int, pattern: int, others: int) -> None:
    """Work out a pattern's value, and its overlap with each of the first `others`."""
    start, end = graph.start[station], graph.start[station + 1]
    member, bit = bundle.member[start:end], 1 << pattern
    load = bundle.load[station, pattern]
    share = graph.inverse[graph.base_count[station] + load]
    value = share * (
        graph.base_weight[station] + _masked_sum(graph.link_weight[start:end], member, bit)
    )
    if graph.slot_toll.size:
        slot, takers = graph.first_slot[station] + load, 0
        for i in range(member.size):
            takers += member[i] >> pattern & 1
        value += graph.slot_bonus[slot] - takers * graph.slot_toll[slot]
    bundle.value[station, pattern] = value
    _gather(graph, bundle, station, bundle.step)
    for other in range(others):
        if bundle.load[station, other] != EMPTY:
            shared = _masked_sum(bundle.gathered, member, bit | 1 << other)
            bundle.overlap[station, pattern, other] = shared
            bundle.overlap[station, other, pattern] = shared


@kernel
def remeasure(graph: Graph, bundle: Bundle) -> None:
    """To be called when the steps or the patterns were set from outside."""
    for station in range(graph.base_count.size):
        for pattern in range(PATTERNS):
            if bundle.load[station, pattern] != EMPTY:
                _measure(graph, bundle, station, pattern, pattern + 1)


@inner
def admit(graph: Graph, bundle: Bundle, prices: Prices, allowed: Loads, station: int) -> None:
    """Add the station's priced pattern; drop those long idle, or with a load not allowed."""
    start, end = graph.start[station], graph.start[station + 1]
    load, mix, idle = bundle.load[station], bundle.mix[station], bundle.idle[station]
    member, taken = bundle.member[start:end], prices.taken[start:end]
    differing = 0
    for i in range(member.size):
        differing |= member[i] ^ (0xFFFF * taken[i])
    same, weakest, weakest_rank, kept = EMPTY, 0, HUGE, 0.0
    for pattern in range(PATTERNS):
        if load[pattern] != EMPTY:
            idle[pattern] = 0 if mix[pattern] > 0 else idle[pattern] + 1
            if (
                idle[pattern] > _MOST_IDLE_ROUNDS
                or not allowed[graph.first_slot[station] + load[pattern]]
            ):
                load[pattern], mix[pattern] = EMPTY, 0.0
            elif load[pattern] == prices.load[station] and not differing >> pattern & 1:
                same = pattern
        kept += mix[pattern]
        rank = -HUGE if load[pattern] == EMPTY else mix[pattern] - idle[pattern]
        if rank < weakest_rank:
            weakest, weakest_rank = pattern, rank
    if same == EMPTY:
        same, bit = weakest, 1 << weakest
        for i in range(member.size):
            member[i] = member[i] & ~bit | bit * taken[i]
        load[same] = prices.load[station]
        _measure(graph, bundle, station, same, load.size)
    idle[same] = 0
    mix[same] += 1 - kept if kept < 1 - 1e-9 else 0.0


@inner
def add_cover(graph: Graph, bundle: Bundle, station: int, amounts: Floats) -> None:
    """Move the trial multipliers by the cover that `amounts` of the patterns add."""
    start, end = graph.start[station], graph.start[station + 1]
    users, member, cover = graph.link_user[start:end], bundle.member[start:end], bundle.gathered
    for i in range(users.size):
        cover[i] = 0.0
    for pattern in range(PATTERNS):
        amount, bit = amounts[pattern], 1 << pattern
        if amount != 0:
            for i in range(users.size):
                cover[i] += amount * (member[i] & bit != 0)
    for i in range(users.size):
        user = np.uint64(users[i])
        bundle.trial[user] += bundle.step[user] * cover[i]


@inner
def remix(graph: Graph, bundle: Bundle, station: int) -> None:
    """Improve one station's mix by moving weight from its worst patterns to its best."""
    load, mix, overlap = bundle.load[station], bundle.mix[station], bundle.overlap[station]
    score, change = bundle.score, bundle.change
    top = used = 0
    for pattern in range(PATTERNS):
        change[pattern], score[pattern] = 0.0, -HUGE
        used += load[pattern] != EMPTY
        top = pattern + 1 if load[pattern] != EMPTY else top
    if used == 1:
        return
    _gather(graph, bundle, station, bundle.trial)
    member = bundle.member[graph.start[station] : graph.start[station + 1]]
    for pattern in range(top):
        if load[pattern] != EMPTY:
            charged = _masked_sum(bundle.gathered, member, 1 << pattern)
            score[pattern] = bundle.value[station, pattern] - charged
    first_lead = 0.0
    for _ in range(used + 2):
        best, worst, highest, lowest = 0, 0, -HUGE, HUGE
        for pattern in range(top):
            if score[pattern] > highest:
                best, highest = pattern, score[pattern]
            if mix[pattern] > 0 and score[pattern] < lowest:
                worst, lowest = pattern, score[pattern]
        lead = highest - lowest
        first_lead = max(first_lead, lead)
        if lead <= 0.1 * first_lead:
            break
        curvature = overlap[best, best] + overlap[worst, worst] - 2 * overlap[best, worst]
        amount = mix[worst] if lead >= mix[worst] * curvature else lead / curvature
        mix[best], mix[worst] = mix[best] + amount, mix[worst] - amount
        change[best], change[worst] = change[best] + amount, change[worst] - amount
        for pattern in range(top):
            score[pattern] -= amount * (overlap[best, pattern] - overlap[worst, pattern])
    if first_lead > 0:
        add_cover(graph, bundle, station, change)
