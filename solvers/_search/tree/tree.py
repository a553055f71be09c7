"""Best-first branch and bound over the stations' loads."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..bound.node import Node
from ..bound.relaxation import Relaxation
from ..context import Context
from .branching import Brancher, Split


class Tree:
    """The open nodes under one root. Whoever grows it decides what to do where no mix guides.

    Several threads may each work on a node of it.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        root: Node,
        brancher: Brancher,
        cutoff: Callable[[], float],
        context: Context,
    ) -> None:
        """A node whose bound is at most `cutoff()` is closed. `root` is already solved."""
        parameters = context.parameters.tree
        self.brancher, self.nodes = brancher, 0
        self._relaxation, self._cutoff, self._parameters = relaxation, cutoff, parameters
        self._keeps_account = context.problem.wants_proof
        self._most_open = parameters.memory_bytes / root.size_bytes()
        self._left, self._patience = -math.inf, parameters.patience
        self._open: list[tuple[float, int, Node]] = []
        self._dive: list[Node] = []
        self._in_hand: list[float] = []
        self._order, self._lock = itertools.count(), threading.Lock()
        self.put(root)

    @property
    def bound(self) -> float:
        return max(self._cutoff(), self._left, self._highest_waiting())

    @property
    def closed(self) -> bool:
        return self.bound <= self._cutoff()

    @property
    def can_grow(self) -> bool:
        return self._highest_waiting() > self._cutoff()

    @property
    def full(self) -> bool:
        """Once memory is full the search goes depth first, which needs no more."""
        return len(self._open) >= self._most_open

    @contextmanager
    def taken(self) -> Iterator[Node | None]:
        """The next node, whose bound counts until it is dealt with. None if no node is free."""
        with self._lock:
            node = self._dive.pop() if self._dive else None
            node = heapq.heappop(self._open)[2] if node is None and self._open else node
            self._in_hand.append(bound := node.bound if node else -math.inf)
        yield node if bound > self._cutoff() else None
        with self._lock:
            self._in_hand.remove(bound)

    def put(self, node: Node) -> None:
        """Keep a solved node, unless it is closed."""
        if node.bound <= self._cutoff():
            return
        with self._lock:
            if self.full:
                self._dive.append(node)
            else:
                heapq.heappush(self._open, (-node.bound, next(self._order), node))

    def leave(self, node: Node) -> None:
        """Be done with a node. If time or rounding has kept it from closing, its bound stays."""
        with self._lock:
            self._left = max(self._left, node.bound)

    def guided_split(self, node: Node) -> Split | None:
        """A split of the node's mixes. If they show none, they may just not have converged."""
        split = self.brancher.fractional_split(node)
        if split is None:
            precision, iterations = self._parameters.precision, self._parameters.iterations
            self._relaxation.solve(node, self._cutoff(), precision / 10, 10 * iterations)
            split = self.brancher.fractional_split(node)
        return split

    def branch(self, node: Node, split: Split, on_solved: Callable[[], None] | None = None) -> None:
        first, end = self._relaxation.graph.first_slot[split.station : split.station + 2].tolist()
        children, rules = [], self._parameters
        for barred in (slice(first + split.load + 1, end), slice(first, first + split.load + 1)):
            child = Node(node.allowed.copy(), node.multiplier, node.bound, node.mixes, node.pace)
            child.allowed[barred] = False
            self._relaxation.solve(child, self._cutoff(), rules.precision, rules.iterations)
            self._leave_plateau(node, child)
            if on_solved and child.bound > self._cutoff():
                on_solved()
            children.append(child)
        falls = [max(node.bound - max(child.bound, self._cutoff()), 0.0) for child in children]
        with self._lock:
            self.brancher.learn(split, falls)
            self.nodes += 1
        if self._keeps_account:  # Linked to the root, every node's multipliers stay in memory.
            node.account.station, node.account.load = split.station, split.load
            node.account.children = tuple(child.account for child in children)
        for child in children:
            self.put(child)

    def _leave_plateau(self, parent: Node, child: Node) -> None:
        """Where splits gain nothing, multipliers may have far to go, as for a scarce seat."""
        rules, before, cutoff = self._parameters, child.bound, self._cutoff()
        if parent.bound - before < rules.plateau * (parent.bound - cutoff):
            child.vain_splits = parent.vain_splits + 1
        if before > cutoff and child.vain_splits >= self._patience:
            self._relaxation.solve_with_shifts(
                child, cutoff, rules.plateau / 100, rules.plateau_iterations
            )
            child.vain_splits = 0
            helped = before - child.bound > rules.plateau_gain * (before - cutoff)
            self._patience = 0 if helped else max(2 * self._patience, rules.patience)

    def _highest_waiting(self) -> float:
        with self._lock:
            top = -self._open[0][0] if self._open else -math.inf
            return max([top, *self._in_hand, *(node.bound for node in self._dive)])
