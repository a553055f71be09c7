"""A station's best set of users at given multipliers.

V_n(L) is the best value of station n with L users, each charged its multiplier. For any
threshold t, with f_nk(L) a link's value and g_n(L) the station's own,

    V_n(L) ≤ g_n(L) + L t + Σ_k max(f_nk(L) − u_k − t, 0),

with equality at the L-th largest f_nk(L) − u_k. One pass with a load's last threshold therefore
bounds it closely, and only the contenders are solved exactly.
"""

import numpy as np

from ..._links import Floats
from ..graph import Graph
from ..kernel import HUGE, inner, positive_part
from .prices import Loads, Prices
from .sweep import sweep
from .threshold import exact_threshold

# Past this many links, a pass for every load costs more than ruling loads out by chords.
_MANY_LINKS = 600
_PASSES_OF_A_SOLVE = 4


@inner
def _profits(graph: Graph, prices: Prices, station: int, padded: int, load: int) -> int:
    """Work out each usable link's value less its charge. Returns their number, perhaps padded."""
    start, slot = graph.start[station], graph.first_slot[station] + load
    width, share = graph.slot_width[slot] if load else 0, graph.slot_share[slot]
    if station < graph.tabled:
        cells = graph.link_cell[start:]
        for i in range(width):
            prices.profit[i] = graph.table[np.uint64(cells[i] + load)] - prices.charge[i]
    else:
        width = padded if width == graph.start[station + 1] - start else width
        for i in range(width):
            prices.profit[i] = share * prices.weight[i] - prices.charge[i]
    return width


@inner
def _surplus(profit: Floats, threshold: float) -> float:
    total = 0.0
    for i in range(profit.size):
        total += positive_part(profit[i] - threshold)
    return total


@inner
def _solve_load(graph: Graph, prices: Prices, station: int, padded: int, load: int) -> float:
    """V at one load, exactly."""
    slot = graph.first_slot[station] + load
    profit = prices.profit[: _profits(graph, prices, station, padded, load)]
    threshold = prices.threshold[slot]
    if load:
        threshold = exact_threshold(profit, prices.spare, graph.slot_width[slot], load, threshold)
    value = graph.slot_base[slot] + load * threshold + _surplus(profit, threshold)
    prices.threshold[slot], prices.load_value[slot] = threshold, value
    return value


@inner
def _bound_by_chords(
    graph: Graph, prices: Prices, allowed: Loads, station: int, high: int, best: float, passes: int
) -> None:
    """For a station with very many links: bound V at each load, closely only above `best`.

    The surplus is convex in the share, so a pass's chord to the last share bounds higher loads.
    """
    first, last_share = (
        graph.first_slot[station],
        graph.slot_share[graph.first_slot[station] + high],
    )
    threshold, at_last, slope = prices.threshold[first + prices.load[station]], HUGE, 0.0
    for load in range(1, high + 1):
        slot, share = first + load, graph.slot_share[first + load]
        if not allowed[slot]:
            continue
        value = graph.slot_base[slot] + load * threshold + at_last + slope * (share - last_share)
        if value > best and passes > 0:
            profit = prices.profit[: graph.slot_width[slot]]
            for i in range(profit.size):
                profit[i] = share * prices.weight[i] - prices.charge[i]
            if graph.slot_base[slot] + load * threshold + _surplus(profit, threshold) > best:
                threshold = exact_threshold(profit, prices.spare, profit.size, load, threshold)
                passes -= _PASSES_OF_A_SOLVE
            at_share, at_last, passes = _surplus(profit, threshold), 0.0, passes - 1
            for i in range(profit.size):
                at_last += positive_part(
                    last_share * prices.weight[i] - prices.charge[i] - threshold
                )
            slope = 0.0 if share == last_share else (at_share - at_last) / (share - last_share)
            value = graph.slot_base[slot] + load * threshold + at_share
            prices.threshold[slot] = threshold
        prices.load_value[slot] = value


@inner
def choose_load(
    graph: Graph,
    prices: Prices,
    allowed: Loads,
    station: int,
    padded: int,
    slack: float,
    passes: int,
) -> None:
    """Find a load and its users within `slack` of the best, and bound V at every other load."""
    first, end = graph.first_slot[station], graph.first_slot[station + 1]
    is_open, low, high = allowed[first:end], 0, end - first - 1
    is_tabled = station < graph.tabled
    by_chords = high > _MANY_LINKS and not is_tabled
    while low < high and not is_open[low]:
        low += 1
    while low < high and not is_open[high]:
        high -= 1
    values = prices.load_value[first + low : first + high + 1]
    if (
        by_chords
        or is_tabled
        or high - low < 6
        or not sweep(graph, prices, allowed, station, low, high + 1)
    ):
        for load in range(low, high + 1):
            values[load - low], threshold = -HUGE, prices.threshold[first + load]
            if is_open[load] and not by_chords:
                profit = prices.profit[: _profits(graph, prices, station, padded, load)]
                values[load - low] = graph.slot_base[first + load] + load * threshold
                values[load - low] += _surplus(profit, threshold)
    if low == 0:
        values[0] = graph.slot_base[first]
    if by_chords:  # The last best load goes first, and sets the bar for the chords.
        values[prices.load[station] - low if is_open[prices.load[station]] else high - low] = HUGE

    best, solves = -HUGE, passes // _PASSES_OF_A_SOLVE + 2
    while True:
        ceiling, at = -HUGE, 0
        for j in range(values.size):
            ceiling = values[j] if values[j] > ceiling else ceiling
        if ceiling <= best + slack or solves == 0:
            break
        while values[np.uint64(at)] < ceiling:
            at += 1
        value, solves = _solve_load(graph, prices, station, padded, low + at), solves - 1
        if value > best:
            best, prices.load[station] = value, low + at
        if by_chords:
            exact = prices.threshold[first + low + at]
            _bound_by_chords(graph, prices, allowed, station, high, best + slack, passes)
            prices.threshold[first + low + at] = exact
            values[at], by_chords = value, False
    prices.station_value[station], load = ceiling, prices.load[station]

    taken = prices.taken[graph.start[station] : graph.start[station + 1]]
    usable = min(_profits(graph, prices, station, padded, load), taken.size)
    threshold = prices.threshold[first + load]
    for i in range(taken.size):
        taken[i] = (prices.profit[i] > threshold) & (i < usable)
        load -= taken[i]
    for i in range(usable):
        if load <= 0:
            break
        if prices.profit[i] == threshold:
            taken[i] = True
            load -= 1
