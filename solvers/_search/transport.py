"""The best assignment at fixed loads: a transportation problem, by successive shortest paths."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._links import Floats, Ints
from .graph import Graph, best_options
from .kernel import HUGE, inner, kernel
from .moves import NOBODY

_WORK_AT_ONCE = 50_000_000


class _Flow(NamedTuple):
    """Every user always has its best gain less toll; tolls rise until the loads are met."""

    owner: Ints
    gain: Floats
    toll: Floats
    choice: Ints
    excess: Ints
    reached: NDArray[np.bool_]
    distance: Floats
    via: Ints


def best_at_loads(
    graph: Graph, load: Ints, toll: Floats, in_time: Callable[[], bool]
) -> tuple[Ints | None, Floats]:
    """The best choice with these loads, if one is found, and multipliers that prove as much.

    Unless time runs out, their bound equals the choice's value, or is below zero if there is no
    choice. `toll` is a guess at each station's dual price: a good one saves time.
    """
    users = graph.first.size - 1
    share = graph.inverse[graph.base_count + load]
    gain = graph.option_weight * share[graph.option_station]
    overwhelming = 2 * float(gain.sum() + graph.base_weight @ share)
    if load.sum() != users:
        return None, np.full(users, overwhelming * np.sign(load.sum() - users))

    choice = best_options(graph, gain - toll[graph.option_station])
    flow = _Flow(
        owner=np.repeat(np.arange(users), np.diff(graph.first)),
        gain=gain,
        toll=toll.copy(),
        choice=choice,
        excess=np.bincount(graph.option_station[choice], minlength=load.size) - load,
        reached=np.zeros(load.size, dtype=np.bool_),
        distance=np.zeros(load.size),
        via=np.zeros(load.size, dtype=np.int64),
    )
    paths_at_once = max(_WORK_AT_ONCE // (gain.size + load.size**2), 1)
    while flow.excess.any() and in_time():
        if not _balance(graph, flow, paths_at_once):
            # More users can reach only these stations than the stations have places.
            return None, np.where(flow.reached[graph.option_station[choice]], -overwhelming, 0.0)
    multiplier = gain[choice] - flow.toll[graph.option_station[choice]]
    return (None if flow.excess.any() else choice), multiplier


@kernel
def _balance(graph: Graph, flow: _Flow, paths: int) -> bool:
    """Move up to `paths` users out of overfull stations. False if one can go nowhere."""
    for source in range(flow.excess.size):
        while flow.excess[source] > 0 and paths > 0:
            paths -= 1
            sink = _nearest_room(graph, flow, source)
            if sink == NOBODY:
                return False
            for station in range(flow.toll.size):
                if flow.reached[station]:
                    flow.toll[station] += flow.distance[sink] - flow.distance[station]
            flow.excess[source] -= 1
            flow.excess[sink] += 1
            while sink != source:
                option = flow.via[sink]
                sink = graph.option_station[flow.choice[flow.owner[option]]]
                flow.choice[flow.owner[option]] = option
    return True


@inner
def _nearest_room(graph: Graph, flow: _Flow, source: int) -> int:
    """Dijkstra's search for a station with a free place, where a step hands one user on."""
    _, gain, toll, choice, excess, reached, distance, via = flow
    for station in range(toll.size):
        reached[station], distance[station] = False, HUGE
    station, distance[source] = source, 0.0
    while station != NOBODY and excess[station] >= 0:
        reached[station] = True
        for link in range(graph.start[station], graph.start[station + 1]):
            user, own = graph.link_user[link], graph.link_option[link]
            if choice[user] != own:
                continue
            leaving = distance[station] + gain[own] - toll[station]
            for option in range(graph.first[user], graph.first[user + 1]):
                other = graph.option_station[option]
                length = leaving - gain[option] + toll[other]
                if length < distance[other] and not reached[other]:
                    distance[other], via[other] = length, option
        station, least = NOBODY, HUGE
        for other in range(toll.size):
            if distance[other] < least and not reached[other]:
                station, least = other, distance[other]
    return station
