"""Seating as many users as possible, where only the limits matter.

A chain of moves seats one more user: each takes the seat of the next, and the last finds a station
that can grow. Where no chain exists, a user is forced in, and those it displaces look for chains.
"""

from typing import NamedTuple

import numpy as np

from ..._links import Floats, Ints
from ..graph import Graph, loads_of, places, possible_loads
from ..kernel import inner, kernel
from .moves import NOBODY

_HOPS = 3
_DRAWS_PER_STEP = 3 + 2 * _HOPS
_SLIP = 0.02


class Seats(NamedTuple):
    choice: Ints
    """NOBODY for a user without a seat."""
    load: Ints
    limit: Ints
    """The highest load that a station and its present users bear."""


class Room(NamedTuple):
    highest: Ints
    """The highest load that each station's own limits allow."""
    blame: Floats
    """How often each station was among the full ones that kept a user from a seat."""
    queue: Ints
    via: Ints
    """For a station that the search has reached, the option by which it did; otherwise NOBODY."""


def new_room(graph: Graph) -> Room:
    loads = np.where(possible_loads(graph), places(graph.first_slot), 0)
    highest = np.maximum.reduceat(loads, graph.first_slot[:-1])
    queue = np.zeros(highest.size, dtype=np.int64)
    return Room(highest, np.zeros(highest.size), queue, queue + NOBODY)


def reseated(graph: Graph, room: Room, choice: Ints, rng: np.random.Generator, steps: int) -> Ints:
    """A choice near this one in which every seated user keeps its limits; the rest have NOBODY."""
    seated = np.where(graph.option_station[choice] < graph.stations, choice, NOBODY)
    load = loads_of(graph, choice)
    seats, trial, best = (Seats(seated.copy(), load.copy(), load.copy()) for _ in range(3))
    _walk(graph, seats, trial, best, room, rng.random((steps + 1, _DRAWS_PER_STEP)), _SLIP)
    return best.choice


@inner
def _stations_of(graph: Graph, user: int) -> int:
    """How many options a user has, but for a last one of going unserved."""
    return graph.first[user + 1] - graph.first[user] - (graph.base_count.size - graph.stations)


@inner
def _copy(source: Seats, target: Seats) -> None:
    for user in range(source.choice.size):
        target.choice[user] = source.choice[user]
    for station in range(source.load.size):
        target.load[station], target.limit[station] = source.load[station], source.limit[station]


@inner
def _recount(graph: Graph, seats: Seats, room: Room, station: int, most: int, turn: float) -> None:
    """Keep up to `most` users, of those who bear that load. `turn` decides which."""
    start, degree = graph.start[station], graph.start[station + 1] - graph.start[station]
    load, limit, link = 0, room.highest[station], start + int(turn * degree)
    for _ in range(degree):
        link = link + 1 if link + 1 < start + degree else start
        if seats.choice[graph.link_user[link]] == graph.link_option[link]:
            if graph.link_most[link] >= most > load:
                load, limit = load + 1, min(limit, graph.link_most[link])
            else:
                seats.choice[graph.link_user[link]] = NOBODY
    seats.load[station], seats.limit[station] = load, limit


@inner
def _reach(graph: Graph, seats: Seats, room: Room, user: int, size: int) -> tuple[int, int]:
    """Queue the stations where a user could take another's seat, or find one that has room."""
    for option in range(graph.first[user], graph.first[user] + _stations_of(graph, user)):
        station, most = graph.option_station[option], graph.option_most[option]
        if room.via[station] != NOBODY:
            continue
        if min(most, seats.limit[station]) > seats.load[station]:
            return size, option
        if most >= seats.load[station]:
            room.via[station], room.queue[size] = option, station
            size += 1
    return size, NOBODY


@inner
def _fill(graph: Graph, seats: Seats, room: Room) -> int:
    """Seat everyone for whom a chain makes room, and return how many are left."""
    left = full = 0
    for user in range(seats.choice.size):
        if seats.choice[user] != NOBODY:
            continue
        at, (size, option) = full, _reach(graph, seats, room, user, full)
        while at < size and option == NOBODY:
            for link in range(graph.start[room.queue[at]], graph.start[room.queue[at] + 1]):
                if (
                    option == NOBODY
                    and seats.choice[graph.link_user[link]] == graph.link_option[link]
                ):
                    size, option = _reach(graph, seats, room, graph.link_user[link], size)
            at += 1
        if option == NOBODY:  # These stations stay full, so later searches need not enter them.
            left, full = left + 1, size
            continue
        seats.load[graph.option_station[option]] += 1
        while option != NOBODY:
            mover, station = (
                graph.link_user[graph.option_link[option]],
                graph.option_station[option],
            )
            former, seats.choice[mover] = seats.choice[mover], option
            _recount(graph, seats, room, station, seats.load[station], 0.0)
            option = NOBODY if former == NOBODY else room.via[graph.option_station[former]]
        for station in room.queue[full:size]:
            room.via[station] = NOBODY
    for station in room.queue[:full]:
        room.via[station] = NOBODY
        room.blame[station] += 1
    return left


@inner
def _force(graph: Graph, seats: Seats, room: Room, user: int, draws: Floats) -> None:
    """Hop from a seatless user to those in its way, and force the last into a station."""
    option = station = mover = NOBODY
    for hop in range(_HOPS):
        options = _stations_of(graph, user)
        mover, option = user, graph.first[user] + int(draws[3 + 2 * hop] * options)
        station = graph.option_station[option]
        member = int(draws[4 + 2 * hop] * 1.5 * seats.load[station])
        for link in range(graph.start[station], graph.start[station + 1]):
            if seats.choice[graph.link_user[link]] == graph.link_option[link]:
                user = graph.link_user[link] if member == 0 else user
                member -= 1
        if member >= 0:
            break
    former, seats.choice[mover] = seats.choice[mover], NOBODY
    if former != NOBODY:
        home = graph.option_station[former]
        _recount(graph, seats, room, home, seats.load[home] - 1, 0.0)
    load = min(seats.load[station] + 1, graph.option_most[option], room.highest[station])
    if load > 0:
        # Those who bear just one user fewer go in the second count, which the newcomer survives.
        _recount(graph, seats, room, station, load - 1, draws[2])
        seats.choice[mover] = option
        _recount(graph, seats, room, station, load, 0.0)


@kernel
def _walk(
    graph: Graph, seats: Seats, trial: Seats, best: Seats, room: Room, draws: Floats, slip: float
) -> None:
    """Walk from `seats` until all are seated or the draws run out; `best` follows the best.

    A step that costs one seat is taken with the probability `slip`.
    """
    for station in range(graph.stations):
        _recount(graph, seats, room, station, min(seats.load[station], room.highest[station]), 0.0)
    _copy(seats, trial)
    left = least = seats.choice.size + 1
    for step in range(draws.shape[0]):
        now = _fill(graph, trial, room)
        if now <= left or (now == left + 1 and draws[step, 0] < slip):
            left = now
            _copy(trial, seats)
        else:
            _copy(seats, trial)
        if left < least:
            least = left
            _copy(seats, best)
        if left == 0:
            break
        rank, user = int(draws[step, 1] * left), 0
        while rank > 0 or seats.choice[user] != NOBODY:
            rank -= seats.choice[user] == NOBODY
            user += 1
        _force(graph, trial, room, user, draws[step])
