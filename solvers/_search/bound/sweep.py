"""A bound on V at a run of loads at once, in single precision, which is three times as fast."""

import numpy as np

from ..graph import Graph
from ..kernel import HUGE, inner
from .prices import Loads, Prices

_ROUNDING = 1.2e-7
_RANGE = 1e25


@inner
def sweep(graph: Graph, prices: Prices, allowed: Loads, station: int, low: int, end: int) -> bool:
    """False if single precision lacks the range. What its rounding could lose is added."""
    first, start = graph.first_slot[station], graph.start[station]
    degree, slots = graph.start[station + 1] - start, slice(first + low, first + end)
    shares, thresholds = graph.slot_share[slots], prices.threshold[slots]
    share, threshold, surplus = prices.singles[0], prices.singles[1], prices.singles[2]
    weight, charge, count = prices.weight, prices.charge, shares.size
    weights = charges = extreme = 0.0
    for i in range(degree):
        weights, charges = weights + abs(weight[i]), charges + abs(charge[i])
    for j in range(count):
        extreme += abs(thresholds[j]) + shares[j] * (1 + weights)
    if not 1 / _RANGE < min(charges, shares[-1]) < weights + charges + extreme < _RANGE:
        return False
    padded = -(-count // 8) * 8
    for j in range(count):
        share[j], threshold[j] = shares[j], thresholds[j]
    for j in range(padded):
        surplus[j] = 0

    # Σ max(p − t, 0) is Σ max(p, t) less the t's. Four users at a time save memory traffic.
    fours = graph.slot_width[first + end - 1] // 4 * 4
    for i in range(0, fours, 4):
        w, u = weight[i:], charge[i:]
        w0, w1, w2, w3 = np.float32(w[0]), np.float32(w[1]), np.float32(w[2]), np.float32(w[3])
        u0, u1, u2, u3 = np.float32(u[0]), np.float32(u[1]), np.float32(u[2]), np.float32(u[3])
        for j in range(padded):
            s, t = share[j], threshold[j]
            pair = max(s * w0 - u0, t) + max(s * w1 - u1, t)
            surplus[j] += pair + max(s * w2 - u2, t) + max(s * w3 - u3, t)
    for i in range(fours, degree):
        w0, u0 = np.float32(weight[i]), np.float32(charge[i])
        for j in range(min(graph.link_most[start + i] + 1 - low, count)):
            surplus[j] += max(share[j] * w0 - u0 - threshold[j], np.float32(0))

    values, bases, is_open = prices.load_value[slots], graph.slot_base[slots], allowed[slots]
    rounding, loads = _ROUNDING * (degree + 4), prices.loads[low:]
    for j in range(count):
        size = shares[j] * weights + charges + degree * abs(thresholds[j])
        value = surplus[j] + bases[j] + (loads[j] - fours) * thresholds[j] + rounding * size
        values[j] = value if is_open[j] else -HUGE
    return True
