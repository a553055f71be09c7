"""The Lagrangian relaxation of one graph, solved for one node of the tree at a time."""

import math

import numpy as np

from ..._links import Floats, Ints
from ..context import Context
from ..graph import Graph
from .bundle import EMPTY, admit, new_bundle, remeasure
from .lagrangian import eliminate, price
from .master import round_mixes, solve_master
from .node import Mixes, Node
from .prices import new_prices


class Relaxation:
    def __init__(self, graph: Graph, scale: Floats, context: Context) -> None:
        """`scale` is, for each user, the size of multiplier to expect."""
        self.graph, self.in_time, self._scale = graph, context.in_time, scale
        self._parameters = context.parameters.bound
        self._prices, self._bundle = new_prices(graph), new_bundle(graph)
        self._cover = np.zeros(graph.link_user.size)
        self._passes = max(self._parameters.work_at_once // graph.link_user.size, 2)

    def expect(self, load: Ints) -> None:
        """Price these loads first: a good one rules most others out cheaply."""
        self._prices.load[:] = load

    def bound_at(self, node: Node, multiplier: Floats, margin: float = 0.0) -> float:
        return price(self.graph, self._prices, node.allowed, multiplier, margin, self._passes)

    def solve(self, node: Node, cutoff: float, precision: float, iterations: int) -> None:
        """Lower the node's bound, starting from its multipliers and mixes, and update both.

        It ends at the cutoff, or when the fall predicted is under `precision` of the way there.
        """
        if not self.in_time():
            return
        graph, prices, bundle = self.graph, self._prices, self._bundle
        self._restore(node)
        best = math.inf
        for _ in range(iterations):
            bound = self.bound_at(node, bundle.trial)
            if bound < best:
                best, node.multiplier = bound, bundle.trial.copy()
            if best <= cutoff or not self.in_time():
                break
            admit(graph, bundle, prices, node.allowed)
            predicted = solve_master(graph, bundle, node.multiplier)
            if abs(best - predicted) < precision * (best - cutoff):
                break
        node.bound = min(node.bound, best)
        place = np.flatnonzero(bundle.mix > 0)
        load, mix = bundle.load.ravel()[place], bundle.mix.ravel()[place]
        node.mixes = Mixes(bundle.member.copy(), place, load, mix)

    def tighten(self, node: Node, cutoff: float) -> None:
        """Put the node's multipliers on its account, and drop the loads that they rule out."""
        node.account.multipliers.append(node.multiplier)
        if node.bound <= cutoff or not self.in_time():
            return
        bound = self.bound_at(node, node.multiplier, node.bound - cutoff)
        node.bound = min(node.bound, bound)
        if bound > cutoff:
            eliminate(self.graph, self._prices, node.allowed, bound - cutoff)

    def rounded(self) -> Ints:
        """A choice near the last solution."""
        choice = self.graph.first[:-1].copy()
        round_mixes(self.graph, self._bundle, self._cover, choice)
        return choice

    def _restore(self, node: Node) -> None:
        bundle, mixes, parameters = self._bundle, node.mixes, self._parameters
        bundle.load.fill(EMPTY)
        bundle.mix.fill(0)
        if mixes:
            bundle.member[:] = mixes.member
            bundle.load.ravel()[mixes.place] = mixes.load
            bundle.mix.ravel()[mixes.place] = mixes.mix
        # Multipliers differ a hundredfold between crowded and empty stations, and so must steps.
        size = np.abs(node.multiplier) + parameters.step_floor * self._scale
        bundle.step[:] = parameters.step * size
        bundle.trial[:] = node.multiplier
        remeasure(self.graph, bundle)
