"""The bound that one tree proves.

Any multipliers give a bound, and the leaves cover every answer. So a leaf's last vector is tried
alone, which mostly suffices. A leaf that then stands above the rest needs the loads that other
vectors eliminate: mostly those of its parent's last, and otherwise of all on the way to it.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from eea_bench.model.arrays import Bools, Floats
from eea_bench.proof.entries import Entries
from eea_bench.proof.pricing import ROUNDING, Pricing
from eea_bench.proof.table import Table


@dataclass(eq=False, slots=True)
class Node:
    parent: "Node | None"
    barred: slice
    """The slots that the parent's branching leaves to the other child."""
    vectors: Floats

    def path(self) -> list["Node"]:
        """From the root."""
        nodes = [self]
        while nodes[-1].parent:
            nodes.append(nodes[-1].parent)
        return nodes[::-1]

    def narrow(self, loads: Bools) -> tuple[Bools, Floats | None]:
        """The loads that the splits on the way here leave, and the last vector on that way."""
        allowed, multiplier = loads.copy(), None
        for node in self.path():
            allowed[node.barred] = False
            multiplier = node.vectors[-1] if len(node.vectors) else multiplier
        return allowed, multiplier


@dataclass(frozen=True)
class Tree:
    table: Table
    pricing: Pricing
    constant: Floats
    possible: Bools
    cutoff: float

    def bound(self, entries: Entries) -> float:
        """The larger of the cutoff and the bounds of the leaves that stay above it."""
        leaves = self._leaves(entries)
        quick = [self._by_last_vector(leaf, self.possible) for leaf in leaves]
        left_by = lru_cache(1)(self._left_by_last_vector)  # Siblings come one after the other.
        proven, start = self.cutoff, Node(None, slice(0), np.zeros(0))
        trail = [(start, self.possible, math.inf)]
        # The highest leaf sets the bar for the others, and in their order they share their paths.
        for at in (int(np.argmax(quick)), *range(len(leaves))):
            leaf, bound = leaves[at], quick[at]
            if not bound <= proven and leaf.parent:
                bound = min(self._by_last_vector(leaf, left_by(leaf.parent)), bound)
            if not bound <= proven:
                proven = max(proven, min(self._by_path(leaf, trail), bound))
        return proven

    def apply(self, allowed: Bools, multiplier: Floats) -> tuple[float, Bools]:
        """B(u) = Σ u + Σ_n max_L V_n(L), and the loads with which it can still beat the cutoff."""
        values = self._values(allowed, self.pricing.exact(allowed, np.append(multiplier, 0.0)))
        bound, best = self._total(values, multiplier)
        if bound == -math.inf:
            return bound, allowed
        return bound, bound - (best[self.table.slot_station] - values) > self.cutoff

    def _leaves(self, entries: Entries) -> list[Node]:
        leaves, users = [], self.table.users.size
        pending: list[tuple[Node | None, slice]] = [(None, slice(0))]
        for vectors, split in entries.next_tree(self.table):
            node = Node(
                *pending.pop(), entries.multipliers.take(vectors * users).reshape(-1, users)
            )
            if split is None:
                leaves.append(node)
            else:
                _, first, cut, end = split
                pending += (node, slice(first, cut)), (node, slice(cut, end))
        return leaves

    def _left_by_last_vector(self, node: Node) -> Bools:
        allowed, multiplier = node.narrow(self.possible)
        return allowed if multiplier is None else self.apply(allowed, multiplier)[1]

    def _by_last_vector(self, leaf: Node, loads: Bools) -> float:
        """B(u) over the leaf's share of `loads`, or more if that is still within the cutoff."""
        allowed, multiplier = leaf.narrow(loads)
        if multiplier is None:
            return math.inf
        charge, station = np.append(multiplier, 0.0), self.table.slot_station
        takings, is_rough = self.pricing.estimate(allowed, charge)
        values = self._values(allowed, takings)
        bound, bar = self._total(values, multiplier)
        # First each station's highest estimate is priced, and then whatever might still beat that.
        for _ in range(2):
            if bound <= self.cutoff or not (wanted := is_rough & (values >= bar[station])).any():
                break
            np.add(self.constant, self.pricing.exact(wanted, charge), out=values, where=wanted)
            is_rough ^= wanted
            bound = self._total(values, multiplier)[0]
            bar = np.maximum.reduceat(np.where(is_rough, -np.inf, values), self.table.first_slot)
        return bound

    def _by_path(self, leaf: Node, trail: list[tuple[Node, Bools, float]]) -> float:
        """`trail` holds the loads and the bound at each node of the last path, after a start."""
        for depth, node in enumerate(leaf.path(), start=1):
            if depth < len(trail) and trail[depth][0] is node:
                continue
            _, allowed, bound = trail[depth - 1]
            allowed = allowed.copy()
            allowed[node.barred] = False
            if not np.logical_or.reduceat(allowed, self.table.first_slot).all():
                bound = -math.inf
            for multiplier in node.vectors:
                if bound > self.cutoff:
                    new_bound, allowed = self.apply(allowed, multiplier)
                    bound = min(bound, new_bound)
            trail[depth:] = [(node, allowed, bound)]
        return trail[-1][2]

    def _values(self, allowed: Bools, takings: Floats) -> Floats:
        return np.where(allowed, self.constant + takings, -np.inf)

    def _total(self, values: Floats, multiplier: Floats) -> tuple[float, Floats]:
        """The bound, and each station's part in it."""
        best = np.maximum.reduceat(values, self.table.first_slot)
        if (stations := float(best.sum())) == -math.inf:
            return stations, best
        paid = np.maximum(multiplier, 0) if self.table.statement.allows_unserved else multiplier
        # Huge multipliers could lower the bound by rounding alone, so that rounding is added.
        size = np.abs(paid).sum() + np.abs(best).sum()
        return paid.sum() + stations + ROUNDING * (paid.size + best.size + 4) * size, best
