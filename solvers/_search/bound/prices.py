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
    """The last four hold one station at a time; the others are the next pricing's start."""

    load_value: Floats
    """For each slot, V or an upper bound on it."""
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


def new_prices(graph: Graph) -> Prices:
    stations, links = graph.base_count.size, graph.link_user.size
    room = int(np.diff(graph.start).max()) + LANES
    return Prices(
        np.zeros(graph.first_slot[-1]),
        np.zeros(graph.first_slot[-1]),
        np.zeros(stations),
        np.zeros(stations, dtype=np.int64),
        np.zeros(links, dtype=np.bool_),
        *(np.zeros(room) for _ in range(4)),
    )
