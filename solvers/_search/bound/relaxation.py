"""The Lagrangian relaxation of one graph, solved for one node of the tree at a time."""

import math
import threading

import numpy as np

from ..._links import Floats, Ints
from ..context import Context
from ..graph import Graph, bars_links, has_limits
from ..kernel import HUGE
from .bundle import EMPTY, new_bundle, remeasure
from .groups import group_directions
from .lagrangian import lower_bound
from .master import round_mixes
from .node import Mixes, Node
from .prices import new_prices

_MOST_STRIDES = 20


class _Desk(threading.local):
    """The arrays that one thread works in."""

    def __init__(self, graph: Graph) -> None:
        self.prices, self.bundle = new_prices(graph), new_bundle(graph)


class Relaxation:
    def __init__(self, graph: Graph, scale: Floats, context: Context) -> None:
        """`scale` is, for each user, the size of multiplier to expect."""
        self.graph, self._in_time, self._desk = graph, context.in_time, _Desk(graph)
        self._parameters = parameters = context.parameters.bound
        self._scale, self._floor = scale, parameters.step_floor
        self._highest_floor = self._floor
        if bars_links(graph):
            self._floor, self._highest_floor = parameters.limited_step_floors
        self._least_pace = parameters.least_pace if has_limits(graph) else 1.0
        self._passes = max(parameters.work_at_once // graph.link_user.size, 2)
        degree = np.diff(graph.start)[: graph.stations]
        self._at_once = int(parameters.work_at_once // (10 * degree @ (degree + 100))) + 1
        # The looseness is shared among the stations with many links.
        self._looseness = parameters.looseness * float(degree @ degree / degree.sum() ** 2)

    def expect(self, load: Ints, threshold: Floats) -> None:
        """Start pricing from each station's load and threshold: good ones save most of the work."""
        prices = self._desk.prices
        prices.load[:], prices.threshold[:] = (
            load,
            np.repeat(threshold, np.diff(self.graph.first_slot)),
        )

    def bound_at(self, node: Node, multiplier: Floats) -> float:
        self._desk.bundle.trial[:] = multiplier
        return self._iterate(node, np.empty(multiplier.size), HUGE, HUGE, 0.0, 0.0, 1)[0]

    def solve(self, node: Node, cutoff: float, precision: float, iterations: int) -> bool:
        """Lower the node's bound from its multipliers and mixes, and drop the loads ruled out.

        It ends at the cutoff, or when the fall predicted is under `precision` of the way there.
        Returns whether more iterations might lower it.
        """
        if not self._in_time():
            return False
        self._restore(node)
        best, centre = HUGE, np.empty(node.multiplier.size)
        gap = node.bound - cutoff if node.bound < math.inf else 0.0
        while True:
            steps, iterations = min(self._at_once, iterations), iterations - self._at_once
            best, ended = self._iterate(node, centre, best, cutoff, gap, precision, steps)
            if ended or iterations <= 0 or not self._in_time():
                break
        node.note(centre, best)
        if best > cutoff:
            prices, bundle = self._desk.prices, self._desk.bundle
            node.pace = float(bundle.pace[0])
            node.allowed &= prices.loss < best - cutoff
            place = np.flatnonzero(bundle.mix > 0)
            load, mix = bundle.load.ravel()[place], bundle.mix.ravel()[place]
            node.mixes = Mixes(bundle.member.copy(), place, load, mix, prices.threshold.copy())
        return not ended

    def solve_with_shifts(
        self, node: Node, cutoff: float, precision: float, iterations: int
    ) -> None:
        """`solve`, and between its iterations long steps for whole groups of users."""
        rules = self._parameters
        self._floor = min(2 * self._floor, self._highest_floor)
        for _ in range(iterations // rules.iterations_to_a_shift):
            if node.mixes:
                for direction in group_directions(self.graph, node.mixes, rules.groups):
                    self._shift(node, direction, cutoff)
            if node.bound <= cutoff:
                break
            if not self.solve(node, cutoff, precision, rules.iterations_to_a_shift):
                break

    def _shift(self, node: Node, direction: Floats, cutoff: float) -> None:
        """Go ever further while the bound falls. It is convex, so it will not fall again."""
        start = best = node.multiplier
        lowest = self.bound_at(node, start)
        move = direction * np.median(self._desk.bundle.step)
        for _ in range(_MOST_STRIDES):
            move = move * self._parameters.stride_growth
            if lowest <= cutoff or not self._in_time():
                break
            if (bound := self.bound_at(node, start + move)) >= lowest:
                break
            lowest, best = bound, start + move
        if best is not start:
            node.note(best, lowest)

    def rounded(self) -> Ints:
        """A choice near this thread's last solution."""
        choice = self.graph.first[:-1].copy()
        round_mixes(self.graph, self._desk.bundle, np.empty(self.graph.link_user.size), choice)
        return choice

    def _iterate(
        self,
        node: Node,
        centre: Floats,
        best: float,
        cutoff: float,
        gap: float,
        precision: float,
        steps: int,
    ) -> tuple[float, bool]:
        desk, looseness = self._desk, self._looseness * precision
        limits = steps, self._passes, self._least_pace
        rules = float(cutoff), precision, looseness, looseness * gap, *limits
        return lower_bound(self.graph, desk.prices, desk.bundle, node.allowed, centre, best, *rules)

    def _restore(self, node: Node) -> None:
        bundle, mixes = self._desk.bundle, node.mixes
        bundle.load.fill(EMPTY)
        bundle.mix.fill(0)
        if mixes:
            bundle.member[:] = mixes.member
            bundle.load.ravel()[mixes.place] = mixes.load
            bundle.mix.ravel()[mixes.place] = mixes.mix
            self._desk.prices.threshold[:] = mixes.threshold
        # Multipliers differ a hundredfold between crowded and empty stations, and so must steps.
        bundle.pace[0] = node.pace
        size = np.abs(node.multiplier) + self._floor * self._scale
        bundle.step[:] = self._parameters.step * node.pace * size
        bundle.trial[:] = node.multiplier
        remeasure(self.graph, bundle)
