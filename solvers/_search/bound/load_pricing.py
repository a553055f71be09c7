"""A station's best set of users at given multipliers.

V_n(L) is the best value of station n with L users, each charged its multiplier. For any
threshold t, with f_nk(L) a link's value and g_n(L) the station's own,

    V_n(L) ≤ g_n(L) + L t + Σ_k max(f_nk(L) − u_k − t, 0),

with equality at the L-th largest f_nk(L) − u_k. One pass with the last threshold therefore
rules most loads out, and only the contenders are solved exactly.
"""

from ..._links import Floats
from ..graph import Graph, tabled_value
from ..kernel import HUGE, inner, positive_part
from .prices import Loads, Prices

_MOST_STEPS = 12
_MANY_LOADS = 1000
_PASSES_OF_A_SOLVE = 40


@inner
def _width(graph: Graph, station: int, load: int, padded: int) -> int:
    """How many entries to go through: the padding counts only where every link is usable."""
    usable = graph.slot_width[graph.first_slot[station] + load]
    return padded if usable == graph.start[station + 1] - graph.start[station] else usable


@inner
def _ready(graph: Graph, prices: Prices, station: int, load: int) -> float:
    """The share by which `prices.weight` gives the links' values at this load."""
    slot = graph.first_slot[station] + load
    if station >= graph.tabled:
        return graph.slot_share[slot]
    for i in range(graph.slot_width[slot]):
        prices.weight[i] = tabled_value(graph, graph.start[station] + i, load)
    return 1.0


@inner
def _surplus(
    prices: Prices, width: int, share: float, last_share: float, threshold: float
) -> tuple[float, float]:
    """Σ max(s w − u − t, 0), at both shares."""
    at_share = at_last = 0.0
    for i in range(width):
        bare = -prices.charge[i] - threshold
        at_share += positive_part(share * prices.weight[i] + bare)
        at_last += positive_part(last_share * prices.weight[i] + bare)
    return at_share, at_last


@inner
def _largest(values: Floats, count: int, rank: int) -> float:
    """The `rank`-th largest of the first `count` values, counted from 0. Reorders them."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = values[(low + high) // 2], low, high
        while left <= right:
            while values[left] > pivot:
                left += 1
            while values[right] < pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if rank <= right:
            high = right
        elif rank >= left:
            low = left
        else:
            break
    return values[rank]


@inner
def _exact_threshold(prices: Prices, degree: int, width: int, load: int, guess: float) -> float:
    """A threshold with at most `load` profits above it and at least `load` on or above it."""
    profit = prices.profit
    for _ in range(_MOST_STEPS):
        above = on = 0
        next_up, next_down = HUGE, -HUGE
        for i in range(width):
            above += profit[i] > guess
            on += profit[i] == guess
            higher = profit[i] if profit[i] > guess else HUGE
            lower = profit[i] if profit[i] < guess else -HUGE
            next_up = higher if higher < next_up else next_up
            next_down = lower if lower > next_down else next_down
        if above <= load <= above + on:
            return guess
        guess = next_up if above > load else next_down
        missing = above - load if above > load else load - above - on
        if missing == 1:
            return guess
        if missing > _MOST_STEPS:
            break
    for i in range(degree):
        prices.spare[i] = profit[i]
    return _largest(prices.spare, degree, max(load - 1, 0))


@inner
def _solve_load(graph: Graph, prices: Prices, station: int, padded: int, load: int) -> float:
    """V at one load, exactly. Leaves the users' profits in `prices.profit`."""
    slot = graph.first_slot[station] + load
    value = graph.slot_base[slot]
    if load > 0:
        share, width = _ready(graph, prices, station, load), _width(graph, station, load, padded)
        for i in range(width):
            prices.profit[i] = share * prices.weight[i] - prices.charge[i]
        usable = graph.slot_width[slot]
        threshold = _exact_threshold(prices, usable, width, load, prices.threshold[slot])
        prices.threshold[slot] = threshold
        value += load * threshold
        for i in range(width):
            value += positive_part(prices.profit[i] - threshold)
    prices.load_value[slot] = value
    return value


@inner
def choose_load(
    graph: Graph,
    prices: Prices,
    allowed: Loads,
    station: int,
    padded: int,
    margin: float,
    passes: int,
) -> None:
    """Find the best load. Loads within `margin` of it get their exact V, the others a bound."""
    base, degree = graph.first_slot[station], graph.start[station + 1] - graph.start[station]
    last = degree
    while last > 0 and not allowed[base + last]:
        last -= 1
    best_load = min(prices.load[station], last)
    while best_load < last and not allowed[base + best_load]:
        best_load += 1
    best = ceiling = _solve_load(graph, prices, station, padded, best_load)
    # The bound is convex in the share, so a pass's chord to the last share bounds higher loads.
    # A table has no such order, and each of its loads needs a pass.
    is_tabled, last_share = station < graph.tabled, graph.slot_share[base + last]
    threshold, at_last, slope = 0.0, HUGE, 0.0
    solved = first_load = best_load
    for load in range(last + 1):
        slot = base + load
        if not allowed[slot] or load == first_load:
            continue
        value = graph.slot_base[slot]
        if load > 0:
            value += load * threshold + at_last + slope * (graph.slot_share[slot] - last_share)
        if load > 0 and (is_tabled or (value > best - margin and passes > 0)):
            passes -= not is_tabled
            # Among thousands of loads, the one just solved is a better guide than an old visit.
            if degree > _MANY_LOADS or prices.threshold[slot] == 0:
                prices.threshold[slot] = prices.threshold[base + solved]
            threshold, share = prices.threshold[slot], _ready(graph, prices, station, load)
            width = _width(graph, station, load, padded)
            at_share, at_last = _surplus(prices, width, share, last_share, threshold)
            slope = 0.0 if share == last_share else (at_share - at_last) / (share - last_share)
            value = graph.slot_base[slot] + load * threshold + at_share
            if value > best - margin:
                passes -= 0 if is_tabled else min(2 + abs(load - solved), _PASSES_OF_A_SOLVE)
                solved = load
                value = _solve_load(graph, prices, station, padded, load)
        prices.load_value[slot] = value
        ceiling = max(ceiling, value)
        if value > best and passes > 0:
            best, best_load = value, load
    prices.load[station], prices.station_value[station] = best_load, ceiling


@inner
def mark_taken(graph: Graph, prices: Prices, station: int) -> None:
    """The users of the station's best load, whose threshold is exact by now."""
    start, load = graph.start[station], prices.load[station]
    taken, slot = prices.taken[start : graph.start[station + 1]], graph.first_slot[station] + load
    share, threshold = _ready(graph, prices, station, load), prices.threshold[slot]
    usable = graph.slot_width[slot] if load > 0 else 0
    for i in range(usable):
        prices.profit[i] = share * prices.weight[i] - prices.charge[i]
    for i in range(taken.size):
        taken[i] = (i < usable) & (prices.profit[i] > threshold)
        load -= taken[i]
    for i in range(usable):
        if load <= 0:
            break
        if prices.profit[i] == threshold:
            taken[i] = True
            load -= 1
