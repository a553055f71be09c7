"""An assignment that changes one user at a time, and descent by such moves."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._links import Floats, Ints
from .graph import Graph
from .kernel import HUGE, inner, kernel, sum_of

# Not a plain int, for which Numba would compile each callee again.
NOBODY: Any = np.int64(-1)
# A gain this small beside the stations' values may be rounding, and could make descent cycle.
_NOISE = 1e-12


class Walk(NamedTuple):
    choice: Ints
    kept: Ints
    """The choice to go back to if a kick is refused."""
    total: Floats
    divisor: Ints
    mean: Floats
    """Each station's value: `total` over `divisor`."""
    waiting: Ints
    """A ring of the stations that have changed since descent last looked at them."""
    is_waiting: NDArray[np.bool_]
    ring: Ints
    """Where `waiting` starts, and its length."""


def new_walk(graph: Graph) -> Walk:
    stations = graph.base_count.size
    return Walk(
        choice=graph.first[:-1].copy(),
        kept=graph.first[:-1].copy(),
        total=np.zeros(stations),
        divisor=np.zeros(stations, dtype=np.int64),
        mean=np.zeros(stations),
        waiting=np.zeros(stations, dtype=np.int64),
        is_waiting=np.zeros(stations, dtype=np.bool_),
        ring=np.zeros(2, dtype=np.int64),
    )


@kernel
def recount(graph: Graph, walk: Walk) -> float:
    """Work the stations' figures out afresh from the choice, and return its value."""
    for station in range(walk.total.size):
        walk.total[station] = graph.base_weight[station]
        walk.divisor[station] = graph.base_count[station]
    for option in walk.choice:
        walk.total[graph.option_station[option]] += graph.option_weight[option]
        walk.divisor[graph.option_station[option]] += 1
    value = 0.0
    for station in range(walk.total.size):
        walk.mean[station] = walk.total[station] * graph.inverse[walk.divisor[station]]
        value += walk.mean[station]
    return value


@inner
def wake(walk: Walk, station: int) -> None:
    if not walk.is_waiting[station]:
        walk.is_waiting[station] = True
        walk.waiting[(walk.ring[0] + walk.ring[1]) % walk.waiting.size] = station
        walk.ring[1] += 1


@inner
def joining_gain(graph: Graph, walk: Walk, station: int, weight: float) -> float:
    return (weight - walk.mean[station]) * graph.inverse[walk.divisor[station] + 1]


@inner
def leaving_gain(graph: Graph, walk: Walk, option: int) -> float:
    station = graph.option_station[option]
    rest = walk.total[station] - graph.option_weight[option]
    return rest * graph.inverse[walk.divisor[station] - 1] - walk.mean[station]


@inner
def move(graph: Graph, walk: Walk, user: int, option: int) -> None:
    for changed, step in ((walk.choice[user], -1), (option, 1)):
        station = graph.option_station[changed]
        walk.total[station] += step * graph.option_weight[changed]
        walk.divisor[station] += step
        walk.mean[station] = walk.total[station] * graph.inverse[walk.divisor[station]]
        wake(walk, station)
    walk.choice[user] = option


@inner
def best_other(graph: Graph, walk: Walk, user: int, closed: int) -> tuple[int, float]:
    """The user's best option but for its own and the station `closed`, and its joining gain."""
    best, best_gain = NOBODY, -HUGE
    for option in range(graph.first[user], graph.first[user + 1]):
        station = graph.option_station[option]
        gain = joining_gain(graph, walk, station, graph.option_weight[option])
        if gain > best_gain and option != walk.choice[user] and station != closed:
            best, best_gain = option, gain
    return best, best_gain


@inner
def descend(graph: Graph, walk: Walk, closed: int, holding: int, pinned: int, budget: int) -> int:
    """Make improving moves round the waiting stations until none is left; return the work done.

    Nobody may join the station `closed` or leave the station `holding`, and user `pinned` stays.
    """
    work, noise = 0, _NOISE * sum_of(walk.mean)
    while walk.ring[1] > 0 and work < budget:
        station = walk.waiting[walk.ring[0]]
        walk.is_waiting[station] = False
        walk.ring[0] = (walk.ring[0] + 1) % walk.waiting.size
        walk.ring[1] -= 1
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
                gain = joining_gain(graph, walk, station, graph.link_weight[link])
            if gain + leaving_gain(graph, walk, current) > noise:
                move(graph, walk, user, option)
    return work


@kernel
def settle(graph: Graph, walk: Walk, budget: int) -> float:
    """Descend from a choice that was set from outside, and return the value reached."""
    recount(graph, walk)
    for station in range(walk.total.size):
        wake(walk, station)
    descend(graph, walk, NOBODY, NOBODY, NOBODY, budget)
    return recount(graph, walk)
