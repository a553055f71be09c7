"""Seating as many users as possible, where only the limits matter.

Give each station a level: it has that many seats, open to the users who bear that load. The best
seating is then a matching, so the search need only walk over levels.
"""

from typing import NamedTuple

from ..._links import Floats, Ints
from ..graph import Graph
from ..kernel import inner, kernel
from .moves import NOBODY

DRAWS_PER_STEP = 8


class Seats(NamedTuple):
    choice: Ints
    """NOBODY for a user without a seat."""
    level: Ints
    load: Ints


class Room(NamedTuple):
    highest: Ints
    """Each station's highest level."""
    blame: Floats
    """How often each station was among the full ones that kept a user from a seat."""
    seatless: Ints
    queue: Ints
    via: Ints
    """For a station that the search has reached, the option by which it did; otherwise NOBODY."""


@inner
def _copy(source: Seats, target: Seats) -> None:
    for user in range(source.choice.size):
        target.choice[user] = source.choice[user]
    for station in range(source.level.size):
        target.level[station], target.load[station] = source.level[station], source.load[station]


@inner
def _set_level(graph: Graph, seats: Seats, station: int, level: int) -> None:
    seats.level[station], seats.load[station] = level, 0
    for link in range(graph.start[station], graph.start[station + 1]):
        user = graph.link_user[link]
        if seats.choice[user] == graph.link_option[link]:
            if graph.link_most[link] >= level > seats.load[station]:
                seats.load[station] += 1
            else:
                seats.choice[user] = NOBODY


@inner
def _reach(graph: Graph, seats: Seats, room: Room, user: int, size: int) -> int:
    """Queue the stations that are open to a user. Its last option is to go unserved."""
    for option in range(graph.first[user], graph.first[user + 1] - 1):
        station = graph.option_station[option]
        if room.via[station] == NOBODY and graph.option_most[option] >= seats.level[station]:
            room.via[station], room.queue[size] = option, station
            size += 1
    return size


@inner
def _fill(graph: Graph, seats: Seats, room: Room) -> int:
    """Seat everyone for whom a chain of moves makes room, and return how many are left."""
    left = full = 0
    for user in range(seats.choice.size):
        if seats.choice[user] != NOBODY:
            continue
        at, size = full, _reach(graph, seats, room, user, full)
        while at < size and seats.load[room.queue[at]] >= seats.level[room.queue[at]]:
            for link in range(graph.start[room.queue[at]], graph.start[room.queue[at] + 1]):
                if seats.choice[graph.link_user[link]] == graph.link_option[link]:
                    size = _reach(graph, seats, room, graph.link_user[link], size)
            at += 1
        if at == size:  # These stations stay full, so later searches need not enter them.
            room.seatless[left], left, full = user, left + 1, size
            continue
        option = room.via[room.queue[at]]
        seats.load[room.queue[at]] += 1
        while option != NOBODY:
            mover = graph.link_user[graph.option_link[option]]
            former, seats.choice[mover] = seats.choice[mover], option
            option = NOBODY if former == NOBODY else room.via[graph.option_station[former]]
        for station in room.queue[full:size]:
            room.via[station] = NOBODY
    for station in room.queue[:full]:
        room.via[station] = NOBODY
        room.blame[station] += 1
    return left


@inner
def _disturb(graph: Graph, seats: Seats, room: Room, user: int, draws: Floats) -> None:
    """Go a few steps from a seatless user, and open the station met to one more, or to it."""
    for step in range(3):
        options = graph.first[user + 1] - graph.first[user] - 1
        option = graph.first[user] + int(draws[2 + 2 * step] * options)
        station = graph.option_station[option]
        level = seats.level[station]
        if graph.option_most[option] < level:
            level = graph.option_most[option] if draws[3 + 2 * step] < 0.5 else level - 1
            break
        member = int(draws[3 + 2 * step] * 1.5 * seats.load[station])
        level = min(level + 1, room.highest[station])
        for link in range(graph.start[station], graph.start[station + 1]):
            if seats.choice[graph.link_user[link]] == graph.link_option[link]:
                user = graph.link_user[link] if member == 0 else user
                member -= 1
        if member >= 0:
            break
    _set_level(graph, seats, station, level)


@kernel
def reseat(
    graph: Graph, seats: Seats, trial: Seats, best: Seats, room: Room, draws: Floats, slip: float
) -> None:
    """Walk from `seats` until all are seated or the draws run out; `best` follows the best.

    A step that costs one seat is taken with the probability `slip`.
    """
    for station in range(graph.stations):
        _set_level(graph, seats, station, seats.level[station])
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
        _disturb(graph, trial, room, user, draws[step])
