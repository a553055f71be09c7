"""The Lagrangian bound with a knapsack for each station, to tell which links a better answer needs.

Each user pays a multiplier in place of taking exactly one station. Weights are rounded down to a
grid and quotas are left out, and both can only raise the bound.
"""

from typing import Any, NamedTuple

import numpy as np

from eea_bench import Problem

from .._links import Floats, Ints
from .._search.kernel import kernel
from .network import Network, answer_of, choice_near, network_of, option_values

_GRID = 1024
_MOST_STEPS = 3000
_PATIENCE = 40
"""Steps without a lower bound, after which their length is halved."""
_SHORTEST_STEP = 1e-3
_MOMENTUM = 0.6


class _Packing(NamedTuple):
    size: Ints
    """Each option's weight, on the grid."""
    worth: Floats
    """The most that one station's options are worth, for each room on the grid."""
    packed: Any
    """Whether its i-th option is among those."""
    taken: Floats
    """How many stations take each user."""
    loss: Floats
    """The least by which the bound falls if an option must be taken."""


@kernel
def _pack(net: Network, multiplier: Floats, packing: _Packing) -> float:
    """The bound at these multipliers."""
    worth, bound = packing.worth, 0.0
    for k in range(multiplier.size):
        bound += multiplier[k]
        packing.taken[k] = 0.0
    for n in range(net.least.size):
        options = net.at_station[net.start[n] : net.start[n + 1]]
        for room in range(worth.size):
            worth[room] = 0.0
        for i in range(options.size):
            profit = net.value[options[i]] - multiplier[net.user[options[i]]]
            size = packing.size[options[i]]
            for room in range(_GRID if profit > 0 else -1, size - 1, -1):
                packing.packed[i, room] = worth[room - size] + profit > worth[room]
                worth[room] = max(worth[room - size] + profit, worth[room])
        best = max(net.awake_value[n] + worth[_GRID], 0.0)
        bound, room = bound + best, _GRID
        for i in range(options.size - 1, -1, -1):
            profit = net.value[options[i]] - multiplier[net.user[options[i]]]
            size = packing.size[options[i]]
            # The rest may hold this option again, which only understates the loss.
            with_it = net.awake_value[n] + profit + worth[_GRID - size]
            packing.loss[options[i]] = max(best - with_it, 0.0)
            if best > 0 and profit > 0 and size <= room and packing.packed[i, room]:
                packing.taken[net.user[options[i]]] += 1
                room -= size
    return bound


def promise_of_links(problem: Problem, assignment: Ints, until_s: float) -> Floats:
    """For each usable link, the most by which an answer with it can beat a feasible `assignment`.

    For a ratio that is in numerator − λ divisor, where λ is the value of `assignment`.
    """
    net, link = network_of(problem)
    net.value[:], net.awake_value[:] = option_values(problem, net, link, assignment)
    known = answer_of(net, choice_near(net, link, assignment))
    value = net.value[known.choice].sum() + net.awake_value[known.load > 0].sum()
    packing = _Packing(
        size=(net.weight * _GRID * (1 - 2e-9)).astype(np.int64),
        worth=np.zeros(_GRID + 1),
        packed=np.zeros((np.diff(net.start).max(), _GRID + 1), dtype=np.bool_),
        taken=np.zeros(assignment.size),
        loss=np.zeros(link.size),
    )
    multiplier, direction = net.value[known.choice], np.zeros(assignment.size)
    promise, lowest, length, stalled = np.full(link.size, np.inf), np.inf, 1.0, 0
    for _ in range(_MOST_STEPS):
        excess = _pack(net, multiplier, packing) - value
        rounding = 1e-10 * (np.abs(multiplier).sum() + np.abs(net.awake_value).sum() + abs(value))
        np.minimum(promise, excess * (1 + 1e-10) + rounding - packing.loss, out=promise)
        lowest, stalled = min(lowest, excess), 0 if excess < lowest else stalled + 1
        if stalled == _PATIENCE:
            length, stalled = length / 2, 0
        direction = _MOMENTUM * direction + packing.taken - 1
        settled = excess <= rounding or length < _SHORTEST_STEP or (packing.taken == 1).all()
        if settled or problem.elapsed_s() > until_s:
            break
        multiplier = (
            multiplier + length * lowest / max(float(direction @ direction), 1.0) * direction
        )
    by_link = np.empty(problem.form.links.user.size)
    by_link[link[link >= 0]] = promise[link >= 0]
    return by_link
