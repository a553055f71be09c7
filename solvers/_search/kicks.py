"""Iterated local search. Good answers differ in who takes the crowd, so kicks move crowds."""

import numpy as np

from .._links import Floats, Ints
from .graph import Graph
from .kernel import inner, kernel, sum_of
from .moves import NOBODY, Walk, best_other, descend, leaving_gain, move, recount, wake

DRAWS_PER_KICK = 4
# The share of kicks that pick a station first, or those with few links would hardly be tried.
_BY_STATION = 0.3


@inner
def _fill(graph: Graph, walk: Walk, station: int, source: int) -> None:
    """Bring in everyone whose station, or only the station `source`, is better off without them."""
    for link in range(graph.start[station], graph.start[station + 1]):
        user = graph.link_user[link]
        current = walk.choice[user]
        home = graph.option_station[current]
        if home != station and source in (NOBODY, home) and leaving_gain(graph, walk, current) > 0:
            move(graph, walk, user, graph.link_option[link])


@inner
def _drain(graph: Graph, walk: Walk, station: int, keep_above: float) -> None:
    """Send away everyone whose weight here is not above `keep_above`."""
    for link in range(graph.start[station], graph.start[station + 1]):
        user = graph.link_user[link]
        if walk.choice[user] == graph.link_option[link] and graph.link_weight[link] <= keep_above:
            move(graph, walk, user, best_other(graph, walk, user, station)[0])


@inner
def _kick(graph: Graph, walk: Walk, draws: Floats, budget: int) -> int:
    """Disturb the choice round a random link, descend with the change held, then freely."""
    link = int(draws[0] * graph.link_user.size)
    if draws[1] < _BY_STATION:
        station = int(draws[0] * walk.total.size)
        degree = graph.start[station + 1] - graph.start[station]
        link = graph.start[station] + int(draws[1] / _BY_STATION * degree)
    user, option = graph.link_user[link], graph.link_option[link]
    if option == walk.choice[user]:
        option = best_other(graph, walk, user, NOBODY)[0]
    home, station = graph.option_station[walk.choice[user]], graph.option_station[option]
    closed = holding = pinned = NOBODY
    if draws[2] < 0.25:
        pinned = user
        move(graph, walk, user, option)
    elif draws[2] < 0.45:
        holding = station
        _fill(graph, walk, station, NOBODY)
    elif draws[2] < 0.65:
        closed = home
        _drain(graph, walk, home, 2 * walk.mean[home])
    else:
        closed, holding = home, station
        _fill(graph, walk, station, home)
        _drain(graph, walk, home, 2 * walk.mean[home])
    work = descend(graph, walk, closed, holding, pinned, budget)
    wake(walk, home)
    wake(walk, station)
    return work + descend(graph, walk, NOBODY, NOBODY, NOBODY, budget)


@kernel
def wander(
    graph: Graph, walk: Walk, best: Ints, best_value: float, draws: Floats, heat: float, budget: int
) -> tuple[float, int]:
    """Kick until the draws or the budget run out, keeping a loss with probability exp(−loss/heat).

    `best` follows the best choice. Returns its value and the work done.
    """
    value, work = recount(graph, walk), 0
    kept = walk.kept
    for user in range(kept.size):
        kept[user] = walk.choice[user]
    for kick in range(draws.shape[0]):
        work += _kick(graph, walk, draws[kick], budget) + kept.size // 8 + 20
        new_value = sum_of(walk.mean)
        if new_value >= value + heat * np.log(1 - draws[kick, 3]):
            value = new_value
            for user in range(kept.size):
                kept[user] = walk.choice[user]
            if value > best_value * (1 + 1e-12):
                best_value = value = recount(graph, walk)
                for user in range(kept.size):
                    best[user] = kept[user]
        else:
            _undo(graph, walk, kept)
        if work >= budget:
            break
    return best_value, work


@inner
def _undo(graph: Graph, walk: Walk, kept: Ints) -> None:
    for user in range(kept.size):
        if walk.choice[user] != kept[user]:
            move(graph, walk, user, kept[user])
    for station in range(walk.is_waiting.size):
        walk.is_waiting[station] = False
    walk.ring[1] = 0
