"""The best choice where loads do not change the links' values: a min-cost flow.

That holds once every load is fixed, and from the start for objectives such as `log-rate`, where
each further user costs a station more than the last. It is solved by successive shortest paths.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from ..graph import Graph, best_options, loads_of, option_values, owners, places
from ..kernel import HUGE, inner, kernel
from .prices import Loads

_WORK_AT_ONCE = 30_000_000
# Not plain ints, for which Numba would compile each callee again.
_NONE: Any = np.int64(-1)
_EMPTY: Any = np.int64(0)


class _Flow(NamedTuple):
    """Every user has its best gain less toll, and every station the seats that its toll pays for.

    Tolls rise until users and seats match. One more node, the last, hands out the seats.
    """

    owner: Ints
    gain: Floats
    toll: Floats
    choice: Ints
    low: Ints
    high: Ints
    seats: Ints
    excess: Ints
    reached: NDArray[np.bool_]
    distance: Floats
    before: Ints
    via: Ints
    seen: Ints
    heap_node: Ints
    heap_key: Floats


def flow_limits(graph: Graph, allowed: Loads) -> tuple[Ints, Ints] | None:
    """Each station's lowest and highest load, if the choice among these loads is a flow."""
    load, first = places(graph.first_slot), graph.first_slot[:-1]
    low = np.minimum.reduceat(np.where(allowed, load, load.size), first)
    high = np.maximum.reduceat(np.where(allowed, load, 0), first)
    least, most = first + np.minimum(np.maximum(low, 1), high), first + high
    inside = allowed[:-2] & allowed[2:] & (load[2:] > 1)
    is_flow = (
        (low == high)[: graph.tabled].all()
        and (graph.slot_share[least] == graph.slot_share[most]).all()
        and (graph.slot_width[least] == graph.slot_width[most]).all()
        and allowed.sum() == (high - low + 1).sum()
        # Rounding may bend a straight line; the flow's multipliers are priced before they count.
        and (np.diff(graph.slot_base, 2) <= 1e-13 * np.abs(graph.slot_base[2:]))[inside].all()
    )
    return (low, high) if is_flow else None


def best_within(
    graph: Graph, low: Ints, high: Ints, toll: Floats, cutoff: float, in_time: Callable[[], bool]
) -> tuple[Ints | None, Floats]:
    """The best choice with loads in these limits, if one is found, and multipliers that prove it.

    Unless time runs out, their bound equals the choice's value, or is below `cutoff` if there is
    no choice. `toll` is a guess at the dual price of each fixed load: a good one saves time.
    """
    users, hub, first = graph.first.size - 1, low.size, graph.first_slot[:-1]
    usable = (graph.option_most >= high[graph.option_station]) & (high[graph.option_station] > 0)
    gain = np.where(usable, option_values(graph, high), -HUGE)
    most = np.maximum(gain, 0).sum() + np.maximum.reduceat(graph.slot_base, first).sum()
    overwhelming = 2 * abs(most - cutoff) + abs(cutoff) + 1e-30
    if (stranded := ~np.logical_or.reduceat(usable, graph.first[:-1])).any():
        return None, -overwhelming * stranded

    next_seat = graph.slot_base[first + np.minimum(low + 1, high)] - graph.slot_base[first + low]
    toll = np.append(np.where(low < high, -next_seat, toll), 0.0)
    choice = best_options(graph, gain - toll[graph.option_station])
    flow = _Flow(
        owner=owners(graph.first),
        gain=gain,
        toll=toll,
        choice=choice,
        low=low,
        high=high,
        seats=low.copy(),
        excess=np.append(loads_of(graph, choice) - low, low.sum() - users),
        reached=np.zeros(hub + 1, dtype=np.bool_),
        distance=np.full(hub + 1, HUGE),
        before=np.zeros(hub + 1, dtype=np.int64),
        via=np.zeros(hub + 1, dtype=np.int64),
        seen=np.zeros(hub + 1, dtype=np.int64),
        heap_node=np.zeros(gain.size + 2 * hub + 2, dtype=np.int64),
        heap_key=np.zeros(gain.size + 2 * hub + 2),
    )
    while flow.excess.any() and in_time():
        if not _balance(graph, flow, _WORK_AT_ONCE):
            # The stations reached have too many users for their seats, or the others too few.
            beyond = ~flow.reached[graph.option_station[choice]]
            return None, overwhelming * (beyond - 1.0 + flow.reached[hub])
    multiplier = gain[choice] - (toll - toll[hub])[graph.option_station[choice]]
    return (None if flow.excess.any() else choice), multiplier


@kernel
def _balance(graph: Graph, flow: _Flow, work: int) -> bool:
    """Send a user from each overfull station in turn. False if one can go nowhere."""
    hub, moved = flow.low.size, True
    while moved and work > 0:
        moved = False
        for source in range(hub + 1):
            if flow.excess[source] <= 0 or work <= 0:
                continue
            node, seen, spent = _nearest_room(graph, flow, source)
            if node == _NONE:
                return False
            moved, work, length = True, work - spent, flow.distance[node]
            for other in flow.seen[:seen]:
                if flow.reached[other]:
                    flow.toll[other] += length - flow.distance[other]
                flow.reached[other], flow.distance[other] = False, HUGE
            flow.excess[source] -= 1
            flow.excess[node] += 1
            while node != source:
                before = flow.before[node]
                if node == hub:
                    flow.seats[before] += 1
                elif before == hub:
                    flow.seats[node] -= 1
                else:
                    flow.choice[flow.owner[flow.via[node]]] = flow.via[node]
                node = before
    return True


@inner
def _nearest_room(graph: Graph, flow: _Flow, source: int) -> tuple[int, int, int]:
    """Dijkstra's search for a node that is short. Returns it, the nodes seen and the work done."""
    hub, toll, distance = flow.low.size, flow.toll, flow.distance
    size, seen = _relax(flow, source, source, _NONE, 0.0, _EMPTY, _EMPTY)
    work = 10
    while size > 0:
        node, size = _pop(flow, size), size - 1
        if flow.reached[node]:
            continue
        if flow.excess[node] < 0:
            return node, seen, work
        flow.reached[node], here = True, distance[node] - toll[node]
        if node == hub:
            work += hub
            for other in range(hub):
                if flow.seats[other] > flow.low[other]:
                    length = here + toll[other] + _seat(graph, other, flow.seats[other])
                    size, seen = _relax(flow, hub, other, _NONE, length, size, seen)
            continue
        if flow.seats[node] < flow.high[node]:
            length = here + toll[hub] - _seat(graph, node, flow.seats[node] + 1)
            size, seen = _relax(flow, node, hub, _NONE, length, size, seen)
            if length <= distance[node] and flow.excess[hub] < 0:
                return hub, seen, work
        work += 3 * (graph.start[node + 1] - graph.start[node])
        for link in range(graph.start[node], graph.start[node + 1]):
            user, own = graph.link_user[link], graph.link_option[link]
            if flow.choice[user] != own:
                continue
            for option in range(graph.first[user], graph.first[user + 1]):
                other = graph.option_station[option]
                length = here + flow.gain[own] - flow.gain[option] + toll[other]
                if length < distance[other] and flow.gain[option] > -HUGE:
                    size, seen = _relax(flow, node, other, option, length, size, seen)
    return _NONE, seen, work


@inner
def _seat(graph: Graph, station: int, seat: int) -> float:
    slot = graph.first_slot[station] + seat
    return graph.slot_base[slot] - graph.slot_base[slot - 1]


@inner
def _relax(
    flow: _Flow, before: int, node: int, via: int, length: float, size: int, seen: int
) -> tuple[int, int]:
    """Note a path if it is the shortest yet. Returns the new sizes of the heap and of `seen`."""
    if flow.reached[node] or length >= flow.distance[node]:
        return size, seen
    if flow.distance[node] == HUGE:
        flow.seen[seen] = node
        seen += 1
    flow.distance[node], flow.before[node], flow.via[node] = length, before, via
    at = size
    while at > 0 and flow.heap_key[(at - 1) // 2] > length:
        parent = (at - 1) // 2
        flow.heap_key[at], flow.heap_node[at] = flow.heap_key[parent], flow.heap_node[parent]
        at = parent
    flow.heap_key[at], flow.heap_node[at] = length, node
    return size + 1, seen


@inner
def _pop(flow: _Flow, size: int) -> int:
    key, node = flow.heap_key, flow.heap_node
    top, last, at = node[0], size - 1, 0
    while 2 * at + 1 < last:
        child = 2 * at + 1
        if child + 1 < last and key[child + 1] < key[child]:
            child += 1
        if key[child] >= key[last]:
            break
        key[at], node[at], at = key[child], node[child], child
    key[at], node[at] = key[last], node[last]
    return top
