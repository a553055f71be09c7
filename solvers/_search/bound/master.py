"""The master problem of the proximal bundle method.

The stations' mixes are chosen to maximise their value, less a quadratic penalty on users who are
not covered exactly once. Its gradient gives the next multipliers: u = centre − step · (1 − cover).
"""

import numpy as np

from ..._links import Floats, Ints
from ..graph import Graph
from ..kernel import HUGE, inner, kernel
from .bundle import EMPTY, PATTERNS, Bundle, gather, masked_sum

# Solving the master more exactly saves fewer iterations than it costs.
_SWEEPS = 2


@inner
def _add_cover(graph: Graph, bundle: Bundle, station: int, amounts: Floats) -> None:
    """Move the trial multipliers by the cover that `amounts` of the patterns add."""
    start, end = graph.start[station], graph.start[station + 1]
    users, member, cover = graph.link_user[start:end], bundle.member[start:end], bundle.gathered
    for i in range(users.size):
        cover[i] = 0.0
    for pattern in range(PATTERNS):
        amount, bit = amounts[pattern], 1 << pattern
        if amount != 0:
            for i in range(users.size):
                cover[i] += amount * (member[i] & bit != 0)
    for i in range(users.size):
        user = np.uint64(users[i])
        bundle.trial[user] += bundle.step[user] * cover[i]


@inner
def _remix(graph: Graph, bundle: Bundle, station: int) -> None:
    """Improve one station's mix by moving weight from its worst patterns to its best."""
    load, mix, overlap = bundle.load[station], bundle.mix[station], bundle.overlap[station]
    score, change = bundle.score, bundle.change
    top = used = 0
    for pattern in range(PATTERNS):
        change[pattern], score[pattern] = 0.0, -HUGE
        used += load[pattern] != EMPTY
        top = pattern + 1 if load[pattern] != EMPTY else top
    if used == 1:
        return
    gather(graph, bundle, station, bundle.trial)
    member = bundle.member[graph.start[station] : graph.start[station + 1]]
    for pattern in range(top):
        if load[pattern] != EMPTY:
            charged = masked_sum(bundle.gathered, member, 1 << pattern)
            score[pattern] = bundle.value[station, pattern] - charged
    first_lead = 0.0
    for _ in range(used + 2):
        best, worst, highest, lowest = 0, 0, -HUGE, HUGE
        for pattern in range(top):
            if score[pattern] > highest:
                best, highest = pattern, score[pattern]
            if mix[pattern] > 0 and score[pattern] < lowest:
                worst, lowest = pattern, score[pattern]
        lead = highest - lowest
        first_lead = max(first_lead, lead)
        if lead <= 0.1 * first_lead:
            break
        curvature = overlap[best, best] + overlap[worst, worst] - 2 * overlap[best, worst]
        amount = mix[worst] if lead >= mix[worst] * curvature else lead / curvature
        mix[best], mix[worst] = mix[best] + amount, mix[worst] - amount
        change[best], change[worst] = change[best] + amount, change[worst] - amount
        for pattern in range(top):
            score[pattern] -= amount * (overlap[best, pattern] - overlap[worst, pattern])
    if first_lead > 0:
        _add_cover(graph, bundle, station, change)


@inner
def _leave_unserved(graph: Graph, bundle: Bundle) -> float:
    """Keep each multiplier at or above an unserved user's value. Returns what those are worth."""
    total = 0.0
    for user in range(bundle.trial.size):
        served = bundle.trial[user] - bundle.step[user] * bundle.unserved[user]
        bundle.trial[user] = max(served, graph.unserved_value)
        bundle.unserved[user] = (bundle.trial[user] - served) / bundle.step[user]
        total += bundle.unserved[user]
    return total * graph.unserved_value


@kernel
def solve_master(graph: Graph, bundle: Bundle, centre: Floats) -> float:
    """Set the next trial multipliers, and return the bound that the bundles predict for them."""
    stations = graph.stations
    for user in range(centre.size):
        bundle.trial[user], bundle.unserved[user] = centre[user] - bundle.step[user], 0.0
    for station in range(stations):
        _add_cover(graph, bundle, station, bundle.mix[station])
    for sweep in range(_SWEEPS + 1):
        predicted = _leave_unserved(graph, bundle) if graph.unserved_value > -HUGE else 0.0
        for station in range(stations if sweep < _SWEEPS else 0):
            _remix(graph, bundle, station)
    for station in range(stations):
        for pattern in range(PATTERNS):
            predicted += bundle.mix[station, pattern] * bundle.value[station, pattern]
    for user in range(centre.size):
        uncovered = (centre[user] - bundle.trial[user]) / bundle.step[user]
        predicted += bundle.trial[user] * uncovered
    return predicted


@kernel
def round_mixes(graph: Graph, bundle: Bundle, cover: Floats, choice: Ints) -> None:
    """Give each user the station whose mix covers it most. `cover` is room for each option."""
    for station in range(graph.stations):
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
            is_station = graph.option_station[option] < graph.stations
            covered = cover[option] if is_station else bundle.unserved[user]
            if covered > most:
                choice[user], most = option, covered
