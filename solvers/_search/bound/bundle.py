"""For each station, a bundle of patterns (sets of users) and a convex mix of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from ..graph import Graph, tabled_value
from ..kernel import HUGE, inner, kernel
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
    unserved: Floats
    """The part of each user that is left unserved, where that is allowed."""
    gathered: Floats
    score: Floats
    change: Floats


def new_bundle(graph: Graph) -> Bundle:
    stations, users = graph.stations, graph.first.size - 1
    return Bundle(
        member=np.zeros(graph.link_user.size, dtype=np.uint16),
        load=np.full((stations, PATTERNS), EMPTY),
        value=np.zeros((stations, PATTERNS)),
        mix=np.zeros((stations, PATTERNS)),
        idle=np.zeros((stations, PATTERNS), dtype=np.int64),
        overlap=np.zeros((stations, PATTERNS, PATTERNS)),
        step=np.zeros(users),
        trial=np.zeros(users),
        unserved=np.zeros(users),
        gathered=np.zeros(int(np.diff(graph.start).max())),
        score=np.zeros(PATTERNS),
        change=np.zeros(PATTERNS),
    )


@inner
def gather(graph: Graph, bundle: Bundle, station: int, by_user: Floats) -> None:
    users = graph.link_user[graph.start[station] : graph.start[station + 1]]
    for i in range(users.size):
        bundle.gathered[i] = by_user[np.uint64(users[i])]


@inner
def masked_sum(values: Floats, member: NDArray[np.uint16], bits: int) -> float:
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
    slot = graph.first_slot[station] + load
    value = graph.slot_base[slot]
    value += graph.slot_share[slot] * masked_sum(graph.link_weight[start:end], member, bit)
    if station < graph.tabled:
        for i in range(member.size):
            value += tabled_value(graph, start + i, load) if member[i] & bit else 0.0
    if graph.slot_toll.size:
        takers = 0
        for i in range(member.size):
            takers += member[i] >> pattern & 1
        value -= takers * graph.slot_toll[slot]
    bundle.value[station, pattern] = value
    gather(graph, bundle, station, bundle.step)
    for other in range(others):
        if bundle.load[station, other] != EMPTY:
            shared = masked_sum(bundle.gathered, member, bit | 1 << other)
            bundle.overlap[station, pattern, other] = shared
            bundle.overlap[station, other, pattern] = shared


@kernel
def remeasure(graph: Graph, bundle: Bundle) -> None:
    """To be called when the steps or the patterns were set from outside."""
    for station in range(graph.stations):
        for pattern in range(PATTERNS):
            if bundle.load[station, pattern] != EMPTY:
                _measure(graph, bundle, station, pattern, pattern + 1)


@inner
def _admit(graph: Graph, bundle: Bundle, prices: Prices, allowed: Loads, station: int) -> None:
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


@kernel
def admit(graph: Graph, bundle: Bundle, prices: Prices, allowed: Loads) -> None:
    for station in range(graph.stations):
        _admit(graph, bundle, prices, allowed, station)
