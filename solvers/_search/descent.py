"""The bundle method's iteration, which drives the Lagrangian bound down."""

import numpy as np

from .._links import Floats, Ints
from .bound import price
from .bundle import PATTERNS, Bundle, add_cover, admit, remix
from .graph import Graph
from .kernel import HUGE, inner, kernel
from .prices import Loads, Prices

# Solving the master more exactly saves fewer iterations than it costs.
_SWEEPS = 2


@inner
def _solve_master(graph: Graph, bundle: Bundle, centre: Floats) -> float:
    """Set the next trial multipliers, and return the bound that the bundles predict for them."""
    stations = graph.base_count.size
    for user in range(centre.size):
        bundle.trial[user] = centre[user] - bundle.step[user]
    for station in range(stations):
        add_cover(graph, bundle, station, bundle.mix[station])
    for _ in range(_SWEEPS):
        for station in range(stations):
            remix(graph, bundle, station)
    predicted = 0.0
    for station in range(stations):
        for pattern in range(PATTERNS):
            predicted += bundle.mix[station, pattern] * bundle.value[station, pattern]
    for user in range(centre.size):
        uncovered = (centre[user] - bundle.trial[user]) / bundle.step[user]
        predicted += bundle.trial[user] * uncovered
    return predicted


@kernel
def reduce_bound(
    graph: Graph,
    prices: Prices,
    bundle: Bundle,
    allowed: Loads,
    centre: Floats,
    bound: float,
    cutoff: float,
    precision: float,
    iterations: int,
    passes: int,
) -> tuple[float, bool]:
    """Move `centre`, whose bound is `bound`, to better multipliers.

    It has converged at the cutoff, or when the fall predicted is under `precision` of the way
    there. Returns the new bound, and whether it has converged.
    """
    for _ in range(iterations):
        value = price(graph, prices, allowed, bundle.trial, np.float64(0), passes)
        if value < bound:
            bound = value
            for user in range(centre.size):
                centre[user] = bundle.trial[user]
        if bound <= cutoff:
            return bound, True
        for station in range(graph.base_count.size):
            admit(graph, bundle, prices, allowed, station)
        fall = bound - _solve_master(graph, bundle, centre)
        if abs(fall) < precision * (bound - cutoff):
            return bound, True
    return bound, False


@kernel
def round_mixes(graph: Graph, bundle: Bundle, cover: Floats, choice: Ints) -> None:
    """Give each user the station whose mix covers it most. `cover` is room for each option."""
    for station in range(graph.base_count.size):
        links = range(graph.start[station], graph.start[station + 1])
        for link in links:
            cover[graph.link_option[link]] = 0.0
        for pattern in range(PATTERNS):
            amount = bundle.mix[station, pattern]
            if amount > 0:
                for link in links:
                    cover[graph.link_option[link]] += amount * (bundle.member[link] >> pattern & 1)
    for user in range(choice.size):
        most = -HUGE
        for option in range(graph.first[user], graph.first[user + 1]):
            if cover[option] > most:
                choice[user], most = option, cover[option]
