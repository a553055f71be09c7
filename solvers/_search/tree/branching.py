"""Where to split a station's range of loads."""

from dataclasses import dataclass

import numpy as np

from ..._links import Floats
from ..bound.bundle import PATTERNS
from ..bound.node import Node
from ..graph import Graph
from ..parameters import TreeParameters

_LEAST_MIX = 1e-4
_KINDS_OF_LOAD = 16


@dataclass(frozen=True, slots=True)
class Split:
    """One child has the station's loads up to `load`, and the other those above."""

    station: int
    load: int
    pull: Floats | None = None
    """How far each child moves the station from its mix."""


class Brancher:
    """Picks splits by pseudo-costs: how far like splits lowered the bound, per unit of pull."""

    def __init__(self, graph: Graph, leverage: Floats, parameters: TreeParameters) -> None:
        """`leverage` says how much a change in each station's load is likely to matter."""
        self._graph, self._leverage, self._parameters = graph, leverage, parameters
        idle = graph.first_slot[:-1]
        self._sleeps = (graph.base_count == 0) & (graph.slot_base[idle] > graph.slot_base[idle + 1])
        self._sleeps &= graph.slot_toll.size == 0
        self._rates = np.zeros((leverage.size, _KINDS_OF_LOAD, 2))
        self._trials = np.zeros((leverage.size, _KINDS_OF_LOAD, 1))
        self._all_rates, self._all_trials = np.zeros(2), 0

    def fractional_split(self, node: Node) -> Split | None:
        """The most promising split of a station that mixes loads, if any does."""
        if node.mixes is None:
            return None
        station, load, pull = self._candidates(node)
        if station.size == 0:
            return None
        usual = self._all_rates / self._all_trials if self._all_rates.all() else np.ones(2)
        kind = station, _kind(load)
        # A fifth of a trial at the usual rate keeps one unlucky trial from barring a split.
        rates = (self._rates[kind] + 0.2 * usual) / (self._trials[kind] + 0.2)
        best = int((rates * pull).prod(axis=1).argmax())
        return Split(int(station[best]), int(load[best]), pull[best])

    def widest_split(self, node: Node) -> Split | None:
        """Halve the loads of the station that has most left. None if every load is fixed."""
        first_slot = self._graph.first_slot
        left = np.add.reduceat(node.allowed, first_slot[:-1], dtype=np.int64)
        station = int(left[: self._graph.stations].argmax())
        loads = np.flatnonzero(node.allowed[first_slot[station] : first_slot[station + 1]])
        return Split(station, int(loads[(loads.size - 1) // 2])) if loads.size > 1 else None

    def learn(self, split: Split, falls: list[float]) -> None:
        if split.pull is not None:
            kind, rates = (split.station, _kind(np.array(split.load))), np.array(falls) / split.pull
            self._rates[kind] += rates
            self._trials[kind] += 1
            self._all_rates, self._all_trials = self._all_rates + rates, self._all_trials + 1

    def _candidates(self, node: Node) -> tuple[np.ndarray, np.ndarray, Floats]:
        """A split in every gap between two loads of a mix. Loads are compared as ratios."""
        mixes, graph = node.mixes, self._graph
        assert mixes is not None
        order = np.lexsort((mixes.load, mixes.place // PATTERNS))
        order = order[node.allowed[graph.first_slot[mixes.place // PATTERNS] + mixes.load][order]]
        station, load, mix = mixes.place[order] // PATTERNS, mixes.load[order], mixes.mix[order]
        size = np.log1p(graph.base_count[station] + load)
        mass, moment = np.zeros((2, mix.size + 1))
        np.cumsum(mix, out=mass[1:])
        np.cumsum(mix * size, out=moment[1:])

        cut = np.flatnonzero((station[1:] == station[:-1]) & (load[1:] > load[:-1])) + 1
        first, end = (np.searchsorted(station, station[cut], side) for side in ("left", "right"))
        below, above = mass[cut] - mass[first], mass[end] - mass[cut]
        real = np.minimum(below, above) > _LEAST_MIX
        cut, first, end, below, above = cut[real], first[real], end[real], below[real], above[real]
        low, high = (moment[cut] - moment[first]) / below, (moment[end] - moment[cut]) / above

        middle = (
            np.expm1(low + self._parameters.middle * (high - low)) - graph.base_count[station[cut]]
        )
        at = np.clip(middle.astype(np.int64), load[cut - 1], load[cut] - 1)
        distance = (
            np.maximum(high - low, 1e-9) ** self._parameters.pull_power
            * self._leverage[station[cut]]
        )
        pull = np.column_stack([above, below]) * distance[:, None]
        # A station half asleep saves power that no answer can, so it is split at sleeping.
        dozing = self._sleeps[station[cut]] & (load[cut - 1] == 0)
        at[dozing] = 0
        return station[cut], at, pull


def _kind(load: np.ndarray) -> np.ndarray:
    """Loads within a factor of three count as alike."""
    return np.minimum(np.log1p(load) / np.log(3), _KINDS_OF_LOAD - 1).astype(np.int64)
