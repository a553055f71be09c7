"""The master problem of the proximal bundle method.

The stations' mixes are chosen to maximise their value, less a quadratic penalty on users who are
not covered exactly once. Its gradient gives the next multipliers: u = centre − step · (1 − cover).
"""

import numpy as np

from ..._links import Floats, Ints
from ..graph import Graph
from ..kernel import HUGE, inner, kernel
from .bundle import EMPTY, PATTERNS, Bundle, sum_by_pattern, tally

# Solving the master more exactly saves fewer iterations than it costs.
_SWEEPS = 2
_FEW_LINKS = 12


@inner
def _add_cover(graph: Graph, bundle: Bundle, station: int, amounts: Floats) -> None:
    """Move the trial multipliers by the cover that `amounts` of the patterns add."""
    start, end = graph.start[station], graph.start[station + 1]
    users, member, sums = graph.link_user[start:end], bundle.member[start:end], bundle.sums
    if users.size <= _FEW_LINKS:
        for pattern in range(amounts.size):
            if amounts[pattern] != 0:
                for i in range(users.size):
                    user = np.uint64(users[i])
                    cover = amounts[pattern] * (member[i] >> pattern & 1)
                    bundle.trial[user] += bundle.step[user] * cover
        return
    # The sum of the amounts for each value of four bits of `member`.
    for group in range(PATTERNS // 4):
        for bit in range(4):
            for lower in range(1 << bit):
                at = 16 * group + lower
                sums[at + (1 << bit)] = sums[at] + amounts[4 * group + bit]
    for i in range(users.size):
        user, bits = np.uint64(users[i]), member[i]
        cover = sums[bits & 15] + sums[16 + (bits >> 4 & 15)]
        cover += sums[32 + (bits >> 8 & 15)] + sums[48 + (bits >> 12 & 15)]
        bundle.trial[user] += bundle.step[user] * cover


@inner
def _remix(graph: Graph, bundle: Bundle, station: int) -> None:
    """Improve one station's mix by moving weight from its worst patterns to its best."""
    load, mix, overlap = bundle.load[station], bundle.mix[station], bundle.overlap[station]
    score, change = bundle.score, bundle.change
    top = used = 0
    for pattern in range(PATTERNS):
        used += load[pattern] != EMPTY
    if used == 1:
        return
    links = slice(graph.start[station], graph.start[station + 1])
    member, users = bundle.member[links], graph.link_user[links]
    for i in range(member.size):
        tally(bundle.buckets, member[i], bundle.trial[np.uint64(users[i])])
    sum_by_pattern(bundle.buckets, score)
    for pattern in range(PATTERNS):
        value = bundle.value[station, pattern] - score[pattern]
        change[pattern], score[pattern] = 0.0, -HUGE if load[pattern] == EMPTY else value
        top = pattern + 1 if load[pattern] != EMPTY else top
    first_lead = 0.0
    for _ in range(used // 2 + 2):
        best, worst, highest, lowest = 0, 0, -HUGE, HUGE
        for pattern in range(top):
            if score[pattern] > highest:
                best, highest = pattern, score[pattern]
            if mix[pattern] > 0 and score[pattern] < lowest:
                worst, lowest = pattern, score[pattern]
        lead = highest - lowest
        first_lead = max(first_lead, lead)
        if lead <= 0.3 * first_lead:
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


@inner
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
