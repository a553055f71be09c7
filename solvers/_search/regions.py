"""A bound for a graph too large to prove: a small tree for each region of users, and their sum.

In one tree the gaps of distant regions multiply the nodes; here they add.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._links import Floats, Ints
from .bundle import PATTERNS
from .clustering import user_regions
from .exact import ExactSearch
from .graph import Graph, link_stations
from .node import Node
from .relaxation import Relaxation
from .tolls import Tariff, set_tariff
from .tree import Tree

_ROOT_PRECISION = 0.001
_ROOT_ITERATIONS = 40
_ITERATIONS_OF_A_NODE = 8
# The part of its share of the gap that a region aims to close. Aiming lower eliminates more loads.
_AMBITION = 0.8
# Both favour the region that a station mainly serves: at a region's rim, branching gains little.
_INTEREST_POWER = 1.5
_LEVERAGE_POWER = 2


@dataclass
class Region:
    users: Ints
    stations: Ints
    cutoff: float
    tree: Tree

    def step(self) -> bool:
        """Branch once, and say whether more can be gained: not if the best node mixes no loads."""
        node = self.tree.take()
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

    @property
    def bound(self) -> float:
        return self.tariff.stations_value + sum(region.tree.bound for region in self.regions)

    def grow(self, in_time: Callable[[], bool]) -> None:
        """Take turns, since each tree gains about the same for each doubling of its size."""
        turns = deque(region for region in self.regions if not region.tree.closed)
        while turns and in_time():
            region = turns.popleft()
            if region.step():
                turns.append(region)
        for region in self.regions:
            region.tree.retire()


def divide(
    search: ExactSearch, count: int, in_time: Callable[[], bool], keep_account: bool
) -> Regions | None:
    """The regions of a search whose root is solved, or None if time runs out first."""
    graph, root = search.graph, search.root
    region_of, interest = _allot(search, count)
    tariff = set_tariff(graph, root.multiplier, region_of, interest, in_time)
    if tariff is None:
        return None
    aim_per_user = _AMBITION * (root.bound - search.cutoff()) / region_of.size
    regions = []
    for number, own_interest in enumerate(interest):
        users = np.flatnonzero(region_of == number)
        own, stations = tariff.region_graph(graph, number, users)
        start = root.multiplier[users]
        node = Node(np.ones(own.slot_bonus.size, dtype=np.bool_), start, float(start.sum()))
        node.account.multipliers.append(start)
        cutoff = node.bound - aim_per_user * users.size
        relaxation = Relaxation(own, search.scale[users], in_time)
        relaxation.solve(node, cutoff, _ROOT_PRECISION, _ROOT_ITERATIONS)
        tree = Tree(
            relaxation,
            node,
            search.leverage[stations] * own_interest[stations] ** _LEVERAGE_POWER + 1e-9,
            partial(float, cutoff),
            iterations=_ITERATIONS_OF_A_NODE,
            keep_account=keep_account,
            memory_share=1 / len(interest),
        )
        regions.append(Region(users, stations, cutoff, tree))
    return Regions(regions, tariff)


def _allot(search: ExactSearch, count: int) -> tuple[Ints, Floats]:
    """A region for each user, and each region's share of the interest in each station."""
    graph = search.graph
    cover, stake = _cover(graph, search.root), np.abs(search.root.multiplier)
    stake = np.minimum(stake, np.quantile(stake, 0.9)) + 1e-6 * search.scale
    region_of = user_regions(graph, cover, stake, count)
    interest = np.zeros((region_of.max() + 1, graph.base_count.size))
    place = region_of[graph.link_user], link_stations(graph)
    np.add.at(interest, place, (cover + 0.01) * stake[graph.link_user])
    interest = (interest / interest.max(axis=0)) ** _INTEREST_POWER
    return region_of, interest / interest.sum(axis=0)


def _cover(graph: Graph, node: Node) -> Floats:
    """How much of each link the node's mixes take."""
    assert node.mixes is not None
    mix = np.zeros((graph.base_count.size, PATTERNS))
    mix.ravel()[node.mixes.place] = node.mixes.mix
    member = node.mixes.member[:, None] >> np.arange(PATTERNS, dtype=np.uint16) & 1
    return (mix[link_stations(graph)] * member).sum(axis=1)
