"""Lowering a tree's bound to a value that some answer could have."""

import math

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.proof.pricing import ROUNDING
from eea_bench.proof.table import Table

_MOST_VALUES = 100_000


def rounded_down(bound: float, table: Table, constant: Floats) -> float:
    """`constant` is each slot's own value, which is −inf at a load that breaks a rule."""
    if not math.isfinite(bound):
        return bound
    if (constant == np.rint(constant)).all() and table.all_links(np.rint):
        return math.floor(bound)
    if not table.all_links(np.zeros_like):
        return bound
    # Links are worth nothing. Let each station be worth one of two values, as asleep and awake.
    possible = np.isfinite(constant)
    low = np.minimum.reduceat(np.where(possible, constant, np.inf), table.first_slot)
    high = np.maximum.reduceat(constant, table.first_slot)
    between = (constant > low[table.slot_station]) & (constant < high[table.slot_station])
    steps, counts = np.unique((high - low)[high > low], return_counts=True)
    if between.any() or np.log1p(counts).sum() > math.log(_MOST_VALUES):
        return bound
    values = np.array([math.fsum(low)])
    for step, count in zip(steps, counts, strict=True):
        values = np.add.outer(values, step * np.arange(count + 1)).ravel()
    error = ROUNDING * (steps.size + 2) * (np.abs(low).sum() + np.abs(high).sum())
    return min(float(values.max(where=values <= bound + error, initial=-np.inf) + error), bound)
