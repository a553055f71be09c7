"""The exact search of one part: an incumbent, and a tree that closes against it."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from ..._links import Floats, Ints
from ..bound.flow import best_within, flow_limits
from ..bound.node import Node
from ..bound.relaxation import Relaxation
from ..context import TOLERANCE, Context
from ..graph import Graph, loads_of, option_values, possible_loads
from ..heuristic.incumbent import Incumbent
from .branching import Brancher
from .grid import grid_of, is_flat
from .tree import Tree

# Beside the size of the values summed, a difference this small may be rounding.
_NOISE = 1e-12
# Where values lie on a grid, a bound this share of a step short of one rules that one out.
_SHORT = 1e-4
_PATIENCE_S = 1e-4
_MOST_ROUNDINGS_SKIPPED = 30

Margin = Callable[[float], float]
"""From a gap to how far this part's bound may lie above its incumbent."""


class ExactSearch:
    def __init__(
        self,
        graph: Graph,
        incumbent: Incumbent,
        context: Context,
        margin: Margin,
        needed: float = -math.inf,
        leverage: Floats | None = None,
        start: Floats | None = None,
    ) -> None:
        """Answers worth less than `needed` are of no interest. Without it, one must be at hand.

        `start` is the root's first multipliers, in place of those that the incumbent suggests.
        """
        self.graph, self.incumbent, self.context = graph, incumbent, context
        self._margin, self._grid = margin, grid_of(graph)
        self._cutoff, self._cutoff_for = needed - _SHORT, -math.inf
        self._lock, self._roundings_to_skip, self._vain_roundings = threading.RLock(), 0, 0
        self._is_flat = is_flat(graph)
        multiplier = self._first_guesses()
        self.relaxation = Relaxation(graph, self.scale, context)
        self.relaxation.expect(loads_of(graph, incumbent.choice), incumbent.crowding_costs())
        leverage = np.ones(graph.base_count.size) if leverage is None else leverage
        brancher = Brancher(graph, self.scale, leverage, context.parameters.tree)
        self.root = Node(possible_loads(graph), multiplier if start is None else start, math.inf)
        self._solve_root()
        self.tree = Tree(self.relaxation, self.root, brancher, self.cutoff, context)

    def cutoff(self) -> float:
        """A node with no higher bound is closed. It never falls."""
        if self.incumbent.value > self._cutoff_for and not self.incumbent.broken:
            with self._lock:
                value = self.incumbent.value
                margin = max(self._margin(self.context.gap), self._noise)
                if self._grid:
                    step = self._grid.above(value + margin) - value
                    margin = max(margin, step - max(_SHORT * step, 4 * self._room()))
                self._cutoff, self._cutoff_for = max(self._cutoff, value + margin), value
        return self._cutoff

    def with_room(self, bound: float) -> float:
        """A little more, so that the checker, which rounds otherwise, can confirm it."""
        return bound + self._room()

    @property
    def bound(self) -> float:
        bound = self.with_room(self.tree.bound)
        if self._grid is None:
            return bound
        rounded = self._grid.floor(bound + self._noise)
        return rounded if float(rounded).is_integer() else rounded + self._noise

    def _room(self) -> float:
        return max(self._noise, 0.0 if self._grid else self._margin(TOLERANCE / 2))

    def grow(self, go_on: Callable[[], bool]) -> None:
        """Branch, on all the run's threads, until the tree is done or `go_on` says no more."""

        def step() -> bool:
            if not (self.tree.can_grow and go_on()):
                return False
            with self.tree.taken() as node:
                if node:
                    self._work_on(node)
                elif self.context.problem.threads > 1:
                    time.sleep(_PATIENCE_S)  # Another thread may be about to add nodes.
            return True

        self.context.repeat(step)

    def _work_on(self, node: Node) -> None:
        """Branch on a node, or settle it if what is left is a flow."""
        if self._is_flat and self._closes_unpriced(node):
            self.tree.leave(node)
            return
        split = self.tree.guided_split(node)
        if split is None:
            self._round(with_loads=True)
        if node.bound <= self.cutoff():
            return
        if split is None and (limits := flow_limits(self.graph, node.allowed)):
            self._settle(node, *limits)
            self.tree.leave(node)
        elif split := split or self.tree.brancher.widest_split(node):
            self.tree.branch(node, split, self._round_now_and_then)

    def _first_guesses(self) -> Floats:
        """What each user adds to its station in the incumbent."""
        graph, choice = self.graph, self.incumbent.choice
        home, load = graph.option_station[choice], loads_of(graph, choice)
        crowding, values = self.incumbent.crowding_costs(), option_values(graph, load)[choice]
        multiplier = np.maximum(values - crowding[home], graph.unserved_value)
        own = graph.slot_base[graph.first_slot[:-1] + load]
        size = float(np.abs(values).sum() + np.abs(own).sum() + np.abs(multiplier).sum())
        self._noise = _NOISE * size
        least = float(np.median(np.abs(multiplier))) or (size or home.size) / home.size
        self.scale: Floats = np.maximum(np.abs(crowding)[home], least)
        return multiplier

    def _solve_root(self) -> None:
        root, relaxation, parameters = self.root, self.relaxation, self.context.parameters.tree
        # No relative gap closes round zero, unless the bound is exactly that.
        if self.incumbent.value == 0 and not self.incumbent.broken:
            noise, self._noise = self._noise, 0.0
            if self._closes_unpriced(root, 0.0):
                return
            self._noise = noise
        if limits := flow_limits(self.graph, root.allowed):
            self._settle(root, *limits)
        for _ in range(parameters.root_rounds):
            if root.bound <= self.cutoff():
                break
            relaxation.solve(
                root, self.cutoff(), parameters.root_precision, parameters.root_iterations
            )
            if root.bound > self.cutoff():
                self._round()
        if root.bound == math.inf:
            root.note(root.multiplier, relaxation.bound_at(root, root.multiplier))

    def _closes_unpriced(self, node: Node, cutoff: float | None = None) -> bool:
        """Try multipliers of zero, which an iteration would only ever approach."""
        zeros = np.zeros(node.multiplier.size)
        bound = self.relaxation.bound_at(node, zeros)
        if closes := bound <= (self.cutoff() if cutoff is None else cutoff):
            node.note(zeros, bound)
        return closes

    def round_nodes(self, nodes: int) -> None:
        """Offer the incumbent the roundings of the root and of the next few nodes."""
        if self.tree.can_grow:
            self._round(with_loads=True)
            self.grow(lambda: self.tree.nodes < nodes and self.context.in_time())

    def _round_now_and_then(self) -> None:
        """The longer roundings have been in vain, the more are skipped."""
        self._roundings_to_skip -= 1
        if self._roundings_to_skip < 0:
            value = self.incumbent.value
            self._round()
            self._vain_roundings = 0 if self.incumbent.value > value else self._vain_roundings + 1
            self._roundings_to_skip = min(self._vain_roundings // 4, _MOST_ROUNDINGS_SKIPPED)

    def _round(self, with_loads: bool = False) -> None:
        if self.context.in_time():
            choice = self.relaxation.rounded()
            with self._lock:
                self.incumbent.offer(choice)
                if with_loads:
                    self.incumbent.offer_loads(loads_of(self.graph, choice))

    def _settle(self, node: Node, low: Ints, high: Ints) -> None:
        choice, multiplier = best_within(
            self.graph, low, high, np.zeros(low.size), self.cutoff(), self.context.in_time
        )
        if choice is not None:
            with self._lock:
                self.incumbent.offer(choice)
                self.relaxation.expect(
                    loads_of(self.graph, choice), self.incumbent.crowding_costs()
                )
        node.note(multiplier, self.relaxation.bound_at(node, multiplier))
