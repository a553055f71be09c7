"""Keeping the best of a walk, region by region.

The users on which two answers differ join stations into groups. Each group can be taken from
either answer without touching the others, so a walk need never be good everywhere at once.
"""

from typing import NamedTuple

import numpy as np

from .._links import Floats, Ints
from .._search.kernel import inner, kernel
from .moves import excess
from .network import Answer, Network, Walk

# Just inside the judge's limit, since a sum's last bits depend on its order.
FULL = 1 + 0.99e-9


class Groups(NamedTuple):
    """By station. The figures of a group stand at its root."""

    parent: Ints
    relief: Floats
    gain: Floats
    old_peak: Floats
    new_peak: Floats


def groups_for(network: Network) -> Groups:
    stations = network.least.size
    return Groups(np.arange(stations), *np.zeros((4, stations)))


@inner
def _root(parent: Ints, n: int) -> int:
    while parent[n] != n:
        parent[n] = parent[parent[n]]
        n = parent[n]
    return n


@inner
def _is_better(groups: Groups, root: int, by_peak: bool) -> bool:
    if abs(groups.relief[root]) > 1e-9:
        return bool(groups.relief[root] > 0)
    if by_peak:
        return bool(groups.new_peak[root] < groups.old_peak[root])
    return bool(groups.gain[root] >= 0)


@kernel
def harvest(net: Network, walk: Walk, best: Answer, groups: Groups, by_peak: bool) -> None:
    """Take into `best` each group that breaks the limits less, or no more and is worth more."""
    parent, unserved = groups.parent, net.least.size - 1
    for n in range(unserved + 1):
        parent[n], walk.used[n] = n, 0.0
        groups.relief[n] = groups.gain[n] = groups.old_peak[n] = groups.new_peak[n] = 0.0
    for k in range(walk.choice.size):
        old, new = net.station[best.choice[k]], net.station[walk.choice[k]]
        walk.used[new] += net.weight[walk.choice[k]]  # Afresh, or rounding would build up.
        if old != new and max(old, new) < unserved:
            parent[_root(parent, old)] = _root(parent, new)
    for k in range(walk.choice.size):
        old, new = best.choice[k], walk.choice[k]
        root = _root(parent, min(net.station[old], net.station[new]))
        groups.gain[root] += net.value[new] - net.value[old]
    for n in range(unserved):
        root = parent[n] = _root(parent, n)
        groups.relief[root] += excess(net, n, best.used[n], best.load[n], FULL)
        groups.relief[root] -= excess(net, n, walk.used[n], walk.load[n], FULL)
        groups.gain[root] += net.awake_value[n] * (min(walk.load[n], 1) - min(best.load[n], 1))
        groups.old_peak[root] = max(groups.old_peak[root], best.used[n])
        groups.new_peak[root] = max(groups.new_peak[root], walk.used[n])
    for k in range(walk.choice.size):
        n = min(net.station[best.choice[k]], net.station[walk.choice[k]])
        if _is_better(groups, parent[n], by_peak):
            best.choice[k] = walk.choice[k]
    for n in range(unserved):
        if _is_better(groups, parent[n], by_peak):
            best.used[n], best.load[n] = walk.used[n], walk.load[n]
