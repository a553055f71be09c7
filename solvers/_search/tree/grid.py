"""The values that a graph's choices can have, where they are few enough to round a bound to."""

import math
from typing import Protocol

import numpy as np

from ..._links import Floats
from ..graph import Graph, owners, possible_loads

_MOST_VALUES = 20_000


class Grid(Protocol):
    def floor(self, bound: float) -> float:
        """The highest value that is no higher."""

    def above(self, value: float) -> float:
        """The lowest value that is higher."""


class Whole:
    def floor(self, bound: float) -> float:
        return math.floor(bound)

    def above(self, value: float) -> float:
        return math.floor(value) + 1


class Listed:
    def __init__(self, values: Floats) -> None:
        self._values = values

    def floor(self, bound: float) -> float:
        at = np.searchsorted(self._values, bound, side="right")
        return float(self._values[at - 1]) if at else bound

    def above(self, value: float) -> float:
        at = np.searchsorted(self._values, value, side="right")
        return float(self._values[at]) if at < self._values.size else value


def is_flat(graph: Graph) -> bool:
    """Whether it matters only what load each station has, as for the power that it draws."""
    return not graph.tabled and not graph.link_weight[: graph.start[graph.stations]].any()


def grid_of(graph: Graph) -> Grid | None:
    possible = possible_loads(graph)
    factors = (graph.table,) if graph.tabled else (graph.slot_share, graph.link_weight)
    if all((each == np.rint(each)).all() for each in (graph.slot_base[possible], *factors)):
        return Whole()
    if not is_flat(graph):
        return None
    # Stations with two values each, such as asleep and awake, fall into a few kinds.
    base, first = graph.slot_base, graph.first_slot[:-1]
    low = np.minimum.reduceat(np.where(possible, base, np.inf), first)
    high = np.maximum.reduceat(np.where(possible, base, -np.inf), first)
    station = owners(graph.first_slot)
    steps, counts = np.unique((high - low)[high > low], return_counts=True)
    two_valued = ((base == low[station]) | (base == high[station]))[possible].all()
    if not two_valued or np.log1p(counts).sum() > math.log(_MOST_VALUES):
        return None
    values = np.array([math.fsum(low)])
    for step, count in zip(steps, counts, strict=True):
        values = np.add.outer(values, step * np.arange(count + 1)).ravel()
    return Listed(np.sort(values))
