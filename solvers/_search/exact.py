"""The exact search of one part: an incumbent, and a tree that closes against it."""

from collections.abc import Callable

import numpy as np

from .._links import Floats
from .graph import Graph
from .incumbent import Incumbent
from .node import Node
from .relaxation import Relaxation
from .transport import best_at_loads
from .tree import Tree

# A tenth of what the suite calls optimal, which leaves a proof's checker room for rounding.
TOLERANCE = 1e-7

_ITERATIONS_OF_A_NODE = 12
_ROOT_PRECISION = 0.003
_ROOT_ROUNDS = 4
_ITERATIONS_OF_A_ROOT_ROUND = 40


class ExactSearch:
    def __init__(
        self, graph: Graph, incumbent: Incumbent, in_time: Callable[[], bool], keep_account: bool
    ) -> None:
        self.graph, self.incumbent, self._in_time = graph, incumbent, in_time
        mean, share = incumbent.station_figures()
        home = graph.option_station[incumbent.choice]
        # What each user adds to its station in the incumbent is a good first multiplier.
        multiplier = (graph.option_weight[incumbent.choice] - mean[home]) * share[home]
        least = max(float(np.median(np.abs(multiplier))), TOLERANCE * incumbent.value / home.size)
        self.scale: Floats = np.maximum((mean * share)[home], least)
        self.leverage: Floats = np.maximum(mean, mean.mean() / 10) / mean.max()
        self._relaxation = Relaxation(graph, self.scale, in_time)
        self._relaxation.expect(np.bincount(home, minlength=mean.size))
        self.root = self._solved_root(multiplier)
        self.tree = Tree(
            self._relaxation,
            self.root,
            self.leverage,
            self.cutoff,
            iterations=_ITERATIONS_OF_A_NODE,
            keep_account=keep_account,
        )

    def cutoff(self) -> float:
        return self.incumbent.value * (1 + TOLERANCE)

    def step(self) -> None:
        """Branch on the best open node, or settle it if its loads are all fixed."""
        node = self.tree.take()
        if node.bound <= self.cutoff():
            return
        split = self.tree.guided_split(node)
        if split is None:
            self._round()
        if node.bound <= self.cutoff():
            return
        if split := split or self.tree.brancher.widest_split(node):
            self.tree.branch(node, split, self._round)
        else:
            self._settle_leaf(node)

    def _solved_root(self, multiplier: Floats) -> Node:
        graph = self.graph
        # Each station's heaviest user bounds its mean. These multipliers are all zero.
        heaviest = np.maximum.reduceat(graph.link_weight, graph.start[:-1])
        simple_bound = np.maximum(
            heaviest, graph.base_weight * graph.inverse[graph.base_count]
        ).sum()
        root = Node(np.ones(graph.first_slot[-1], dtype=np.bool_), multiplier, float(simple_bound))
        root.account.multipliers.append(np.zeros(multiplier.size))
        for _ in range(_ROOT_ROUNDS):
            self._relaxation.solve(
                root, self.cutoff(), _ROOT_PRECISION, _ITERATIONS_OF_A_ROOT_ROUND
            )
            if root.bound <= self.cutoff():
                break
            self._round()
        return root

    def _round(self) -> None:
        if self._in_time():
            self.incumbent.offer(self._relaxation.rounded())

    def _settle_leaf(self, node: Node) -> None:
        load = np.flatnonzero(node.allowed) - self.graph.first_slot[:-1]
        choice, node.multiplier = best_at_loads(
            self.graph, load, np.zeros(load.size), self._in_time
        )
        if choice is not None:
            self.incumbent.offer(choice)
        self.tree.put(node)
