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
_MOST_IDLE_ROUNDS = 2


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
    pace: Floats
    """One number: the factor by which the steps have grown."""
    trial: Floats
    """The multipliers that the present mixes give."""
    unserved: Floats
    """The part of each user that is left unserved, where that is allowed."""
    taken: NDArray[np.uint32]
    buckets: Floats
    """Zero between uses."""
    sums: Floats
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
        pace=np.ones(1),
        trial=np.zeros(users),
        unserved=np.zeros(users),
        taken=np.zeros(int(np.diff(graph.start).max()) + 1, dtype=np.uint32),
        buckets=np.zeros(4 * PATTERNS),
        sums=np.zeros(4 * PATTERNS),
        score=np.zeros(PATTERNS),
        change=np.zeros(PATTERNS),
    )


@inner
def change_pace(bundle: Bundle, factor: float) -> None:
    bundle.pace[0] *= factor
    for user in range(bundle.step.size):
        bundle.step[user] *= factor
    for station in range(bundle.overlap.shape[0]):
        for one in range(bundle.overlap.shape[1]):
            for other in range(bundle.overlap.shape[2]):
                bundle.overlap[station, one, other] *= factor


@inner
def tally(buckets: Floats, bits: int, amount: float) -> None:
    """Count an amount for every pattern in `bits`, with four additions in place of sixteen."""
    buckets[bits & 15] += amount
    buckets[16 + (bits >> 4 & 15)] += amount
    buckets[32 + (bits >> 8 & 15)] += amount
    buckets[48 + (bits >> 12 & 15)] += amount


@inner
def sum_by_pattern(buckets: Floats, sums: Floats) -> None:
    """Empty the buckets, which hold a sum for each value of four bits, into one for each bit."""
    for group in range(PATTERNS // 4):
        bucket = buckets[16 * group :]
        for bit in range(3, -1, -1):
            total, half = 0.0, 1 << bit
            for i in range(half):
                total += bucket[half + i]
                bucket[i] += bucket[half + i]
                bucket[half + i] = 0.0
            sums[4 * group + bit] = total
        bucket[0] = 0.0


@inner
def _measure(graph: Graph, bundle: Bundle, station: int, pattern: int) -> None:
    """Work out a pattern's value, and its overlap with each of the others."""
    start, end = graph.start[station], graph.start[station + 1]
    member, users = bundle.member[start:end], graph.link_user[start:]
    weights, load, takers = graph.link_weight[start:], bundle.load[station, pattern], 0
    for i in range(member.size):
        bundle.taken[np.uint64(takers)] = i
        takers += member[i] >> pattern & 1
    slot, weight = graph.first_slot[station] + load, 0.0
    value = graph.slot_base[slot]
    for link in bundle.taken[:takers]:
        tally(bundle.buckets, member[link], bundle.step[np.uint64(users[link])])
        weight += weights[link]
        if station < graph.tabled:
            value += tabled_value(graph, start + np.int64(link), load)
    bundle.value[station, pattern] = value + graph.slot_share[slot] * weight
    overlap = bundle.overlap[station]
    sum_by_pattern(bundle.buckets, overlap[pattern])
    for other in range(PATTERNS):
        overlap[other, pattern] = overlap[pattern, other]


@kernel
def remeasure(graph: Graph, bundle: Bundle) -> None:
    """To be called when the steps or the patterns were set from outside."""
    for station in range(graph.stations):
        for pattern in range(bundle.load.shape[1]):
            if bundle.load[station, pattern] != EMPTY:
                _measure(graph, bundle, station, pattern)


@inner
def admit(graph: Graph, bundle: Bundle, prices: Prices, allowed: Loads, station: int) -> bool:
    """Add the station's priced pattern; drop those long idle, or with a load not allowed.

    Returns whether one in use had to make room.
    """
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
    overflows = same == EMPTY and mix[weakest] > 0
    if same == EMPTY:
        same, bit = weakest, 1 << weakest
        for i in range(member.size):
            member[i] = member[i] & ~bit | bit * taken[i]
        load[same] = prices.load[station]
        _measure(graph, bundle, station, same)
    idle[same] = 0
    mix[same] += 1 - kept if kept < 1 - 1e-9 else 0.0
    return overflows
