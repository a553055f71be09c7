"""A station's best set of users at given multipliers.

V_n(L) is the best value of station n with L users, each charged its multiplier. For any
threshold t, with s = 1 / (base count + L),

    V_n(L) ≤ s · base weight + L t + Σ_k max(s w_nk − u_k − t, 0),

with equality at the L-th largest s w_nk − u_k. One pass with the last threshold therefore
rules most loads out, and only the contenders are solved exactly.
"""

from .._links import Floats
from .graph import Graph
from .kernel import HUGE, inner, positive_part
from .prices import Loads, Prices

_MOST_STEPS = 12
_MANY_LOADS = 1000
_PASSES_OF_A_SOLVE = 40


@inner
def _surplus(prices: Prices, width: int, share: float, threshold: float) -> tuple[float, float]:
    """Σ max(s w − u − t, 0), at s = `share` and at s = 0."""
    at_share = at_zero = 0.0
    for i in range(width):
        bare = -prices.charge[i] - threshold
        full = share * prices.weight[i] + bare
        at_share += positive_part(full)
        at_zero += positive_part(bare)
    return at_share, at_zero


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
def _solve_load(graph: Graph, prices: Prices, station: int, width: int, load: int) -> float:
    """V at one load, exactly. Leaves the users' profits in `prices.profit`."""
    start = graph.start[station]
    slot, share = graph.first_slot[station] + load, graph.inverse[graph.base_count[station] + load]
    for i in range(width):
        prices.profit[i] = share * prices.weight[i] - prices.charge[i]
    degree = graph.start[station + 1] - start
    threshold = _exact_threshold(prices, degree, width, load, prices.threshold[slot])
    value = share * graph.base_weight[station] + load * threshold
    for i in range(width):
        value += positive_part(prices.profit[i] - threshold)
    prices.threshold[slot], prices.load_value[slot] = threshold, value
    return value


@inner
def choose_load(
    graph: Graph,
    prices: Prices,
    allowed: Loads,
    station: int,
    width: int,
    margin: float,
    passes: int,
) -> None:
    """Find the best load. Loads within `margin` of it get their exact V, the others a bound."""
    base, degree = graph.first_slot[station], graph.start[station + 1] - graph.start[station]
    best_load = prices.load[station]
    while not allowed[base + best_load]:
        best_load = (best_load + 1) % (degree + 1)
    best = ceiling = _solve_load(graph, prices, station, width, best_load)
    # The bound is convex in s, so the last pass's chord to s = 0 bounds every higher load.
    threshold, at_zero, slope = 0.0, HUGE, 0.0
    solved = first_load = best_load
    for load in range(degree + 1):
        if not allowed[base + load] or load == first_load:
            continue
        count = graph.base_count[station] + load
        share = graph.inverse[count]
        value = load * threshold + at_zero + slope * share
        if load == 0:
            value = share * graph.base_weight[station]
        elif value > best - margin and passes > 0:
            passes -= 1
            # Among thousands of loads, the one just solved is a better guide than an old visit.
            if degree > _MANY_LOADS or prices.threshold[base + load] == 0:
                prices.threshold[base + load] = prices.threshold[base + solved]
            threshold = prices.threshold[base + load]
            at_share, at_zero = _surplus(prices, width, share, threshold)
            slope = graph.base_weight[station] + (at_share - at_zero) * count
            value = load * threshold + at_zero + slope * share
            if value > best - margin:
                passes -= min(2 + abs(load - solved), _PASSES_OF_A_SOLVE)
                solved = load
                value = _solve_load(graph, prices, station, width, load)
        prices.load_value[base + load] = value
        ceiling = max(ceiling, value)
        if value > best and passes > 0:
            best, best_load = value, load
    prices.load[station], prices.station_value[station] = best_load, ceiling


@inner
def mark_taken(graph: Graph, prices: Prices, station: int, width: int) -> None:
    start, load = graph.start[station], prices.load[station]
    taken = prices.taken[start : graph.start[station + 1]]
    _solve_load(graph, prices, station, width, load)
    threshold = prices.threshold[graph.first_slot[station] + load]
    for i in range(taken.size):
        taken[i] = prices.profit[i] > threshold
        load -= taken[i]
    for i in range(taken.size):
        if load == 0:
            break
        if prices.profit[i] == threshold:
            taken[i] = True
            load -= 1
