"""Iterated local search. Good answers differ in who takes the crowd, so kicks move crowds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from ..graph import Graph
from ..kernel import HUGE, inner, kernel
from .moves import (
    BROKEN,
    NOBODY,
    NOISE,
    PENALTY,
    RING_SIZE,
    TOUCHED,
    VALUE,
    WORK,
    Walk,
    best_other,
    descend,
    forget,
    leaving_gain,
    move,
    next_waiting,
    wake,
)

DRAWS_PER_KICK = 4
# The share of kicks that pick a station first, or those with few links would hardly be tried.
_BY_STATION = 0.3
_WORK_OF_A_KICK = 40


class Best(NamedTuple):
    """The best choice on a walk, and the users in which the walk has since departed from it."""

    choice: Ints
    departed: Ints
    has_departed: NDArray[np.bool_]


@inner
def _fill(graph: Graph, walk: Walk, station: int, source: int) -> None:
    """Bring in everyone whose station, or only the station `source`, is better off without them."""
    for link in range(graph.start[station], graph.start[station + 1]):
        user, load = graph.link_user[link], walk.load[station]
        if walk.broken[station] and load > 1:
            break
        current = walk.choice[user]
        home = graph.option_station[current]
        if home != station and source in (NOBODY, home) and leaving_gain(graph, walk, current) > 0:
            move(graph, walk, user, graph.link_option[link])


@inner
def _drain(graph: Graph, walk: Walk, station: int, spare: bool) -> None:
    """Send everyone away, but with `spare` not those with over twice the usual weight."""
    keep_above = HUGE
    if spare and walk.total[station] > 0 and walk.load[station] > 0:
        keep_above = 2 * walk.total[station] / walk.load[station]
    for link in range(graph.start[station], graph.start[station + 1]):
        user = graph.link_user[link]
        if walk.choice[user] == graph.link_option[link] and graph.link_weight[link] <= keep_above:
            move(graph, walk, user, best_other(graph, walk, user, station)[0])


@inner
def _kick(graph: Graph, walk: Walk, draws: Floats, single: float, budget: int) -> None:
    """Disturb the choice round a random link, descend with the change held, then freely."""
    link = int(draws[0] * graph.start[graph.stations])
    if draws[1] < _BY_STATION:
        station = int(draws[0] * graph.stations)
        degree = graph.start[station + 1] - graph.start[station]
        link = graph.start[station] + int(draws[1] / _BY_STATION * degree)
    user, option = graph.link_user[link], graph.link_option[link]
    if option == walk.choice[user]:
        option = best_other(graph, walk, user, NOBODY)[0]
    home, station = graph.option_station[walk.choice[user]], graph.option_station[option]
    closed = holding = pinned = NOBODY
    kind = (draws[2] - single) / (1 - single)
    if kind < 0 or max(home, station) == graph.stations:
        pinned = user
        move(graph, walk, user, option)
    else:
        if not 0.27 <= kind < 0.53:
            holding = station
            _fill(graph, walk, station, NOBODY if kind < 0.27 else home)
        if kind >= 0.27:
            closed, first = home, graph.first_slot[home]
            sleeps = (
                graph.base_count[home] == 0 and graph.slot_base[first] > graph.slot_base[first + 1]
            )
            _drain(graph, walk, home, not sleeps)
    for _ in range(2):
        descend(graph, walk, closed, holding, pinned, budget)
        closed = holding = pinned = NOBODY
        wake(walk, home)
        wake(walk, station)


@kernel
def wander(
    graph: Graph,
    walk: Walk,
    best: Best,
    best_value: float,
    best_broken: int,
    draws: Floats,
    single: float,
    heat: float,
    budget: int,
) -> float:
    """Kick until the draws or the budget run out, keeping a loss with probability exp(−loss/heat).

    The share `single` of kicks move one user. `best` follows the choice that breaks least, and of
    those is worth most. Returns the geometric mean of the losses met, or 0.
    """
    figures, counts = walk.figures, walk.counts
    departed, losses, log_loss, counts[WORK] = 0, 0, 0.0, 0
    for user in range(walk.choice.size):
        best.has_departed[user] = walk.choice[user] != best.choice[user]
        best.departed[departed] = user
        departed += best.has_departed[user]
    for kick in range(draws.shape[0]):
        value, broken = figures[VALUE], counts[BROKEN]
        _kick(graph, walk, draws[kick], single, budget)
        counts[WORK] += _WORK_OF_A_KICK + 4 * counts[TOUCHED]
        loss = value - figures[VALUE] + figures[PENALTY] * (counts[BROKEN] - broken)
        if loss > figures[NOISE] and counts[BROKEN] == broken:
            losses, log_loss = losses + 1, log_loss + np.log(loss)
        refused = loss > figures[NOISE] - heat * np.log(1 - draws[kick, 3])
        for user in walk.touched[: counts[TOUCHED]]:
            if refused:
                if walk.choice[user] != walk.kept[user]:
                    move(graph, walk, user, walk.kept[user])
            elif not best.has_departed[user]:
                best.has_departed[user], best.departed[departed] = True, user
                departed += 1
        forget(walk)
        while counts[RING_SIZE] > 0:
            next_waiting(walk)
        better = counts[BROKEN] == best_broken and figures[VALUE] > best_value + figures[NOISE]
        if better or counts[BROKEN] < best_broken:
            best_value, best_broken = figures[VALUE], counts[BROKEN]
            for user in best.departed[:departed]:
                best.choice[user], best.has_departed[user] = walk.choice[user], False
            departed = 0
        if counts[WORK] >= budget:
            break
    return np.exp(log_loss / losses) if losses else 0.0
