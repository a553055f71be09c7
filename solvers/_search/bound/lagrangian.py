"""The Lagrangian bound B(u) = Σ_k u_k + Σ_n max_L V_n(L), and the loads that it rules out."""

from ..._links import Floats
from ..graph import Graph
from ..kernel import HUGE, kernel
from .load_pricing import choose_load, mark_taken
from .prices import LANES, Loads, Prices
from .toll_pricing import price_with_tolls


@kernel
def price(
    graph: Graph, prices: Prices, allowed: Loads, multiplier: Floats, margin: float, passes: int
) -> float:
    """B(u). A station that needs more than `passes` over its links gets a weaker, valid bound."""
    bound = 0.0
    for user in range(multiplier.size):
        bound += max(multiplier[user], graph.unserved_value)
    for station in range(graph.stations):
        start, degree = graph.start[station], graph.start[station + 1] - graph.start[station]
        # Padding to whole vectors, with users that nobody would take, saves the scalar remainder.
        padded = degree if degree < LANES // 2 else -(-degree // LANES) * LANES
        for i in range(degree):
            prices.weight[i] = graph.link_weight[start + i]
            prices.charge[i] = multiplier[graph.link_user[start + i]]
        for i in range(degree, max(padded, degree + 3)):
            prices.weight[i], prices.charge[i] = 0.0, HUGE
        if graph.slot_toll.size:
            price_with_tolls(graph, prices, allowed, station)
        else:
            choose_load(graph, prices, allowed, station, padded, margin, passes)
            mark_taken(graph, prices, station)
        bound += prices.station_value[station]
    return bound


@kernel
def eliminate(graph: Graph, prices: Prices, allowed: Loads, slack: float) -> None:
    """Drop the loads that cost the bound more than `slack`."""
    for station in range(graph.stations):
        floor = prices.station_value[station] - slack
        for slot in range(graph.first_slot[station], graph.first_slot[station + 1]):
            allowed[slot] &= prices.load_value[slot] >= floor
