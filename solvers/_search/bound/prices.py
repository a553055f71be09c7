"""What pricing the stations finds, and the room that it works in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from ..graph import Graph

Loads = NDArray[np.bool_]
"""For each slot, whether its load is still allowed."""

LANES = 16


class Prices(NamedTuple):
    """The last six hold one station at a time; the others are the next pricing's start."""

    load_value: Floats
    """For each slot, V or an upper bound on it."""
    loss: Floats
    """For each slot, how far the best bound so far would fall with its station held there."""
    threshold: Floats
    station_value: Floats
    """For each station, an upper bound on its best V, which is that V unless work ran out."""
    load: Ints
    taken: NDArray[np.bool_]
    """For each link, whether its station takes it at `load`."""
    weight: Floats
    charge: Floats
    profit: Floats
    spare: Floats
    singles: NDArray[np.float32]
    """Three rows, with an entry for each load."""
    loads: Floats
    """0, 1, 2 and so on."""


def new_prices(graph: Graph) -> Prices:
    stations, links = graph.base_count.size, graph.link_user.size
    room, slots = int(np.diff(graph.first_slot).max()) + LANES, graph.first_slot[-1]
    return Prices(
        load_value=np.zeros(slots),
        loss=np.zeros(slots),
        threshold=np.zeros(slots),
        station_value=np.zeros(stations),
        load=np.zeros(stations, dtype=np.int64),
        taken=np.zeros(links, dtype=np.bool_),
        weight=np.zeros(room),
        charge=np.zeros(room),
        profit=np.zeros(room),
        spare=np.zeros(room),
        singles=np.zeros((3, room), dtype=np.float32),
        loads=np.arange(float(room)),
    )
