"""A station's best load and users in a region, where tolls stand in for counting users."""

from ..graph import Graph
from ..kernel import HUGE, inner, positive_part
from .prices import Loads, Prices


@inner
def price_with_tolls(graph: Graph, prices: Prices, allowed: Loads, station: int) -> None:
    """V(L) = bonus(L) + Σ_k max(s w_nk − toll(L) − u_k, 0), for all loads at once."""
    first, low, high = (
        graph.first_slot[station],
        graph.first_slot[station],
        graph.first_slot[station + 1],
    )
    while not allowed[low]:
        low += 1
    while not allowed[high - 1]:
        high -= 1
    values, tolls = prices.load_value[low:high], graph.slot_toll[low:high]
    shares, bonus = graph.slot_share[low:], graph.slot_base[low:]
    taken = prices.taken[graph.start[station] : graph.start[station + 1]]
    weight, charge = prices.weight, prices.charge
    for j in range(values.size):
        values[j] = bonus[j]
    # Four users at a time, which the padding allows, saves most of the memory traffic.
    bear_all = graph.slot_width[high - 1]
    fours = taken.size if bear_all == taken.size else bear_all - bear_all % 4
    for i in range(fours, taken.size):
        for j in range(
            min(graph.link_most[graph.start[station] + i] + 1 + first - low, values.size)
        ):
            values[j] += positive_part(shares[j] * weight[i] - charge[i] - tolls[j])
    for i in range(0, fours, 4):
        w0, w1, w2, w3 = weight[i], weight[i + 1], weight[i + 2], weight[i + 3]
        u0, u1, u2, u3 = charge[i], charge[i + 1], charge[i + 2], charge[i + 3]
        for j in range(values.size):
            s, t = shares[j], tolls[j]
            values[j] += (
                positive_part(s * w0 - u0 - t)
                + positive_part(s * w1 - u1 - t)
                + positive_part(s * w2 - u2 - t)
                + positive_part(s * w3 - u3 - t)
            )
    most, open_loads = -HUGE, allowed[low:high]
    for j in range(values.size):
        value = values[j] if open_loads[j] else -HUGE
        most = value if value > most else most
    best = 0
    while not (open_loads[best] and values[best] >= most):
        best += 1
    prices.load[station], prices.station_value[station] = low - first + best, most
    for i in range(taken.size):
        gains = shares[best] * weight[i] - charge[i] > tolls[best]
        taken[i] = gains & (i < graph.slot_width[low + best])
