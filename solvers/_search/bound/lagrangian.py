"""The Lagrangian bound B(u) = Σ_k u_k + Σ_n max_L V_n(L), and the loads that it rules out."""

import numpy as np

from ..._links import Floats
from ..graph import Graph
from ..kernel import HUGE, inner, kernel
from .bundle import Bundle, admit, change_pace
from .load_pricing import choose_load
from .master import solve_master
from .prices import LANES, Loads, Prices

_NEARLY_ALL = 0.7
_MOST_PACE = 1000


@inner
def price(
    graph: Graph, prices: Prices, allowed: Loads, multiplier: Floats, slack: float, passes: int
) -> float:
    """B(u), or more: by up to `slack` for each station, or if one needs more than `passes`."""
    bound = 0.0
    for user in range(multiplier.size):
        bound += max(multiplier[user], graph.unserved_value)
    for station in range(graph.stations):
        start, degree = graph.start[station], graph.start[station + 1] - graph.start[station]
        # Padding to whole vectors, with users that nobody would take, saves the scalar remainder.
        padded = degree if degree < LANES // 2 else -(-degree // LANES) * LANES
        weights, users = graph.link_weight[start:], graph.link_user[start:]
        for i in range(degree):
            prices.weight[i], prices.charge[i] = weights[i], multiplier[np.uint64(users[i])]
        for i in range(degree, padded):
            prices.weight[i], prices.charge[i] = 0.0, HUGE
        choose_load(graph, prices, allowed, station, padded, slack, passes)
        bound += prices.station_value[station]
    return bound


@kernel
def lower_bound(
    graph: Graph,
    prices: Prices,
    bundle: Bundle,
    allowed: Loads,
    centre: Floats,
    best: float,
    cutoff: float,
    precision: float,
    looseness: float,
    slack: float,
    iterations: int,
    passes: int,
    least_pace: float,
) -> tuple[float, bool]:
    """Steps of the bundle method from its trial multipliers. Returns the best bound, and whether
    that has reached the cutoff or is predicted to fall by under `precision` of the way there.

    `centre` and `prices.loss` follow the best bound.
    """
    predicted, overflows = HUGE, False
    for _ in range(iterations):
        slack = min(slack, looseness * (best - cutoff))
        bound = price(graph, prices, allowed, bundle.trial, slack, passes)
        # A step that gains nearly all that was predicted was too timid, and no sign of the end.
        gained = (best - bound) / (best - predicted) if predicted < best else 0.0
        pace = bundle.pace[0]
        if gained > (_NEARLY_ALL if pace >= 1 else 0.0) and pace < _MOST_PACE:
            change_pace(bundle, 2.0)
        # A bundle that overflows forgets as fast as it learns, and needs a shorter step.
        elif gained < 0 and pace > (least_pace if overflows else 1.0):
            change_pace(bundle, 0.5 if pace > 1 else 0.9)
        may_end = gained <= _NEARLY_ALL and (predicted < HUGE or iterations == 1)
        if bound < best:
            best = bound
            for user in range(centre.size):
                centre[user] = bundle.trial[user]
            for station in range(graph.stations):
                slots = slice(graph.first_slot[station], graph.first_slot[station + 1])
                loss, values = prices.loss[slots], prices.load_value[slots]
                for load in range(loss.size):
                    loss[load] = prices.station_value[station] - values[load]
        if best <= cutoff:
            return best, True
        overflows = False
        for station in range(graph.stations):
            overflows |= admit(graph, bundle, prices, allowed, station)
        predicted = solve_master(graph, bundle, centre)
        if may_end and abs(best - predicted) < precision * (best - cutoff):
            return best, True
    return best, False
