"""A bound for a graph too large to prove: a small tree for each region of users, and their sum.

In one tree the gaps of distant regions multiply the nodes; here they add.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._links import Floats, Ints
from ..bound.bundle import PATTERNS
from ..bound.node import Node
from ..bound.relaxation import Relaxation
from ..context import Context
from ..graph import Graph, owners, possible_loads, spans
from ..tree.search import ExactSearch
from ..tree.tree import Tree
from .clustering import user_regions
from .tolls import Tariff, set_tariff


@dataclass
class Region:
    users: Ints
    stations: Ints
    cutoff: float
    tree: Tree
    rounding: float

    def step(self) -> bool:
        """Branch once, and say whether more can be gained: not if the best node mixes no loads."""
        with self.tree.taken() as node:
            if node is None:
                return False
            if split := self.tree.guided_split(node):
                self.tree.branch(node, split)
            else:
                self.tree.put(node)
        attained = split is None and node.bound >= self.tree.bound
        return not (attained or self.tree.closed or self.tree.full)


@dataclass
class Regions:
    regions: list[Region]
    tariff: Tariff
    cancellation: float

    @property
    def bound(self) -> float:
        trees = sum(region.tree.bound + region.rounding for region in self.regions)
        return self.tariff.stations_value + trees + self.cancellation

    def grow(self, context: Context, in_time: Callable[[], bool]) -> None:
        """Take turns, since each tree gains about the same for each doubling of its size."""
        turns = deque(region for region in self.regions if not region.tree.closed)

        def take_turn() -> bool:
            try:
                region = turns.popleft()
            except IndexError:
                return False
            if region.step():
                turns.append(region)
            return in_time()

        context.repeat(take_turn)
        for region in self.regions:
            region.tree.retire()


def divide(search: ExactSearch, count: int, in_time: Callable[[], bool]) -> Regions | None:
    """The regions of a search whose root is solved, or None if time runs out first."""
    graph, root, context = search.graph, search.root, search.context
    parameters, possible = context.parameters.regions, possible_loads(graph)
    region_of, interest = _allot(graph, search, count)
    tariff = set_tariff(graph, root.multiplier, region_of, interest, in_time)
    if tariff is None:
        return None
    aim_per_user = parameters.ambition * (root.bound - search.cutoff()) / region_of.size

    def begin(number: int) -> Region:
        own_interest = interest[number]
        own, stations, users = tariff.region_graph(graph, number, region_of)
        start = root.multiplier[users]
        node = Node(possible[spans(graph.first_slot, stations)], start, math.inf)
        relaxation = Relaxation(own, search.scale[users], context, parameters.pace)
        node.note(start, relaxation.bound_at(node, start))
        cutoff, rules = node.bound - aim_per_user * users.size, parameters.tree
        relaxation.solve(node, cutoff, rules.root_precision, rules.root_iterations)
        leverage = search.leverage[stations] * own_interest[stations] ** parameters.leverage_power
        goal = partial(float, cutoff)
        tree = Tree(relaxation, node, leverage + 1e-9, goal, context, rules, 1 / len(interest))
        return Region(users, stations, cutoff, tree, tariff.rounding(number, stations, users.size))

    cancellation = tariff.cancellation(most_trees=context.problem.instance.station_count)
    return Regions(context.each(begin, range(len(interest))), tariff, cancellation)


def _allot(graph: Graph, search: ExactSearch, count: int) -> tuple[Ints, Floats]:
    """A region for each user, and each region's share of the interest in each station."""
    cover, stake = _cover(graph, search.root), np.abs(search.root.multiplier)
    stake = np.minimum(stake, np.quantile(stake, 0.9)) + 1e-6 * search.scale
    region_of = user_regions(graph, cover, stake, count)
    interest = np.zeros((region_of.max() + 1, graph.stations))
    place = region_of[graph.link_user], owners(graph.start)
    np.add.at(interest, place, (cover + 0.01) * stake[graph.link_user])
    interest = (interest / interest.max(axis=0)) ** search.context.parameters.regions.interest_power
    return region_of, interest / interest.sum(axis=0)


def _cover(graph: Graph, node: Node) -> Floats:
    """How much of each link the node's mixes take."""
    assert node.mixes is not None
    mix = np.zeros((graph.stations, PATTERNS))
    mix.ravel()[node.mixes.place] = node.mixes.mix
    member = node.mixes.member[:, None] >> np.arange(PATTERNS, dtype=np.uint16) & 1
    return (mix[owners(graph.start)] * member).sum(axis=1)
