"""Where to split a station's range of loads."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats
from ..bound.bundle import PATTERNS
from ..bound.node import Mixes, Node
from ..bound.prices import Loads
from ..graph import Graph
from ..kernel import inner, kernel
from ..parameters import TreeParameters

_LEAST_MIX = 1e-4
_KINDS_OF_LOAD = 16


@dataclass(frozen=True, slots=True)
class Split:
    """One child has the station's loads up to `load`, and the other those above."""

    station: int
    load: int
    kind: int = 0
    """Loads within a factor of three count as alike."""
    pull: tuple[float, float] | None = None
    """How far each child moves the station from its mix."""


class _Knowledge(NamedTuple):
    least_size: Floats
    """For each user, what is added to the size of its multiplier."""
    sleeps: NDArray[np.bool_]
    leverage: Floats
    falls: Floats
    """For each station and kind of load: each child's summed fall per pull, and the trials."""
    all_falls: Floats


class Brancher:
    """A bound falls about as the variance of the users' cover between a split's two sides.

    Pseudo-costs correct that: how far like splits lowered the bound, per unit of this pull.
    """

    def __init__(
        self, graph: Graph, scale: Floats, leverage: Floats, parameters: TreeParameters
    ) -> None:
        """`leverage` says how much more than usual a change in each station's load matters."""
        self._graph = graph
        self._shape = parameters.middle, float(parameters.pull_power), float(parameters.prior)
        idle = graph.first_slot[:-1]
        sleeps = (graph.base_count == 0) & (graph.slot_base[idle] > graph.slot_base[idle + 1])
        falls = np.zeros((leverage.size, _KINDS_OF_LOAD, 3))
        self._known = _Knowledge(
            scale * parameters.size_floor, sleeps, leverage, falls, np.zeros(3)
        )

    def fractional_split(self, node: Node) -> Split | None:
        """The most promising split of a station that mixes loads, if any does."""
        if (mixes := node.mixes) is None:
            return None
        station, load, kind, *pull = _best_split(
            self._graph,
            self._known,
            node.allowed,
            node.multiplier,
            mixes,
            np.empty(PATTERNS),
            *self._shape,
        )
        return None if station < 0 else Split(station, load, kind, (pull[0], pull[1]))

    def widest_split(self, node: Node) -> Split | None:
        """Halve the loads of the station that has most left. None if every load is fixed."""
        first_slot = self._graph.first_slot
        left = np.add.reduceat(node.allowed, first_slot[:-1], dtype=np.int64)
        station = int(left[: self._graph.stations].argmax())
        loads = np.flatnonzero(node.allowed[first_slot[station] : first_slot[station + 1]])
        return Split(station, int(loads[(loads.size - 1) // 2])) if loads.size > 1 else None

    def learn(self, split: Split, falls: list[float]) -> None:
        if split.pull is not None:
            trial = np.array([falls[0] / split.pull[0], falls[1] / split.pull[1], 1])
            self._known.falls[split.station, split.kind] += trial
            self._known.all_falls[:] += trial


@inner
def _spread(
    graph: Graph, known: _Knowledge, multiplier: Floats, mixes: Mixes, station: int, sides: Floats
) -> float:
    """The squared difference of the two sides' covers, weighted by the users' multipliers.

    `sides` is each pattern's part in its side's mix, negative on one side.
    """
    total, mixed = 0.0, 0
    for pattern in range(PATTERNS):
        mixed |= (sides[pattern] != 0) << pattern
    for link in range(graph.start[station], graph.start[station + 1]):
        bits, user, difference = mixes.member[link] & mixed, np.uint64(graph.link_user[link]), 0.0
        if 0 < bits < mixed:
            for pattern in range(PATTERNS):
                difference += sides[pattern] * (bits >> pattern & 1)
            total += difference * difference * (abs(multiplier[user]) + known.least_size[user])
    return total


@kernel
def _best_split(
    graph: Graph,
    known: _Knowledge,
    allowed: Loads,
    multiplier: Floats,
    mixes: Mixes,
    sides: Floats,
    middle: float,
    power: float,
    prior: float,
) -> tuple[int, int, int, float, float]:
    """Try a split in every gap between two loads of a mix. Loads are compared as ratios."""
    best, most, end, every = (-1, 0, 0, 0.0, 0.0), -1.0, 0, known.all_falls
    place, load, mix, usual_low, usual_high = mixes.place, mixes.load, mixes.mix, 1.0, 1.0
    if every[0] > 0 and every[1] > 0:
        usual_low, usual_high = every[0] / every[2], every[1] / every[2]
    while end < place.size:
        station, first = place[end] // PATTERNS, end
        while end < place.size and place[end] // PATTERNS == station:
            end += 1
        count, is_open = graph.base_count[station], allowed[graph.first_slot[station] :]
        for cut in range(first, end if end > first + 1 else first):
            below = above = 0.0
            low = high = 0.0
            following = load[cut]
            for other in range(first, end):
                amount = mix[other] * is_open[load[other]]
                if load[other] <= load[cut]:
                    below, low = below + amount, low + amount * math.log(1.0 + count + load[other])
                elif amount > 0:
                    above, high = (
                        above + amount,
                        high + amount * math.log(1.0 + count + load[other]),
                    )
                    following = (
                        min(following, load[other]) if following > load[cut] else load[other]
                    )
            if min(below, above) <= _LEAST_MIX or not is_open[load[cut]]:
                continue
            low, high = low / below, high / above
            at = int(math.exp(low + middle * (high - low)) - 1 - count)
            at = max(min(at, following - 1), load[cut])
            # A station half asleep saves power that no answer can, so it is split at sleeping.
            at = 0 if known.sleeps[station] and load[cut] == 0 else at
            kind = min(int(math.log(1.0 + at) / math.log(3.0)), _KINDS_OF_LOAD - 1)
            for pattern in range(PATTERNS):
                sides[pattern] = 0.0
            for other in range(first, end):
                side = below if load[other] <= load[cut] else -above
                sides[place[other] % PATTERNS] = mix[other] * is_open[load[other]] / side
            pull = _spread(graph, known, multiplier, mixes, station, sides) * above * below
            pull *= max(high - low, 1e-9) ** power * known.leverage[station]
            falls = known.falls[station, kind]
            score = pull * math.sqrt(
                (falls[0] + prior * usual_low) * (falls[1] + prior * usual_high)
            )
            score /= falls[2] + prior
            if score > most:
                best, most = (station, at, kind, pull / below, pull / above), score
    return best
