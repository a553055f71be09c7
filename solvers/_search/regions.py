"""A bound for a graph too large to prove: a small tree for each region of users, and their sum.

In one tree the gaps of distant regions multiply the nodes; here they add. A station at load L
is paid a toll t(L) for each of L users and charges it to those who come, so it need not count
them, and each region may then choose the station's load for itself. For any tolls and bonuses,

    value = Σ_n [s · base weight + L t_n(L) − Σ_regions bonus_n(L)]
          + Σ_regions [Σ_n bonus_n(L) + Σ_k (s w_nk − t_n(L))],

so the sum of the brackets' maxima is a bound. The root's multipliers give tolls and bonuses with
which it starts at the root's bound, and every region's tree lowers it from there.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .._links import Floats, Ints
from .bundle import PATTERNS
from .clustering import user_regions
from .exact import ExactSearch
from .graph import Graph, build_graph, link_stations
from .node import Node
from .relaxation import Relaxation
from .tree import Tree

_ITERATIONS_OF_A_NODE = 8
_AMBITION = 1.0
# Both favour the region that a station mainly serves: at a region's rim, branching gains little.
_INTEREST_POWER = 1.5
_LEVERAGE_POWER = 2


@dataclass
class Region:
    users: Ints
    stations: Ints
    bonus: Floats
    cutoff: float
    tree: Tree
    exhausted: bool = False

    def step(self) -> None:
        """Branch once. A region is exhausted when its best node mixes no loads."""
        node = self.tree.take()
        if split := self.tree.guided_split(node):
            self.tree.branch(node, split)
        else:
            self.tree.put(node)
        self.exhausted = (
            (split is None and node.bound >= self.tree.bound) or self.tree.closed or self.tree.full
        )


@dataclass
class Regions:
    regions: list[Region]
    toll: Floats
    stations_value: float
    """The sum of the maxima of the stations' own brackets."""

    @property
    def bound(self) -> float:
        return self.stations_value + sum(region.tree.bound for region in self.regions)

    def grow(self, in_time: Callable[[], bool]) -> None:
        """Take turns, since each tree gains about the same for each doubling of its size."""
        while growing := [region for region in self.regions if not region.exhausted]:
            for region in growing:
                if not in_time():
                    return
                region.step()


def divide(
    search: ExactSearch, count: int, in_time: Callable[[], bool], keep_account: bool
) -> Regions | None:
    """The regions of a search whose root is solved, or None if time runs out first."""
    graph, root = search.graph, search.root
    cover, stake = _cover(graph, root), np.abs(root.multiplier)
    stake = np.minimum(stake, np.quantile(stake, 0.9)) + 1e-6 * search.scale
    region_of = user_regions(graph, cover, stake, count)
    # A station's loss away from its best load is shared out by how much each region depends on it.
    interest = np.zeros((region_of.max() + 1, graph.base_count.size))
    link_region = region_of[graph.link_user]
    np.add.at(
        interest, (link_region, link_stations(graph)), (cover + 0.01) * stake[graph.link_user]
    )
    interest = (interest / interest.max(axis=0)) ** _INTEREST_POWER
    interest /= interest.sum(axis=0)

    tolls, stations_value = [], 0.0
    bonuses: list[list[Floats]] = [[] for _ in interest]
    for station in range(graph.base_count.size):
        if not in_time():
            return None
        toll, surplus, value = _price_every_load(graph, station, root.multiplier)
        tolls.append(toll)
        stations_value += value.max()
        own_region = link_region[graph.start[station] : graph.start[station + 1]]
        for region in np.unique(own_region):
            loss = interest[region, station] * (value.max() - value)
            bonuses[region].append(-loss - surplus[:, own_region == region].sum(axis=1))

    regions = []
    for number, bonus in enumerate(bonuses):
        users = np.flatnonzero(region_of == number)
        own, stations = _region_graph(graph, users, tolls, bonus)
        start = root.multiplier[users]
        # No region need close more than its share of the gap, and a cutoff eliminates loads.
        cutoff = (
            float(start.sum())
            - _AMBITION * (root.bound - search.cutoff()) * users.size / region_of.size
        )
        relaxation = Relaxation(own, search.scale[users], in_time)
        node = Node(np.ones(own.slot_bonus.size, dtype=np.bool_), start, float(start.sum()))
        node.account.multipliers.append(start)
        relaxation.solve(node, cutoff, 0.001, 40)
        tree = Tree(
            relaxation,
            node,
            search.leverage[stations] * interest[number, stations] ** _LEVERAGE_POWER + 1e-9,
            cutoff.__float__,
            iterations=_ITERATIONS_OF_A_NODE,
            keep_account=keep_account,
            memory_share=1 / len(bonuses),
        )
        regions.append(Region(users, stations, own.slot_bonus, cutoff, tree, tree.closed))
    return Regions(regions, np.concatenate(tolls), stations_value)


def _cover(graph: Graph, node: Node) -> Floats:
    """How much of each link the node's mixes take."""
    assert node.mixes is not None
    mix = np.zeros((graph.base_count.size, PATTERNS))
    mix.ravel()[node.mixes.place] = node.mixes.mix
    member = node.mixes.member[:, None] >> np.arange(PATTERNS, dtype=np.uint16) & 1
    return (mix[link_stations(graph)] * member).sum(axis=1)


def _price_every_load(
    graph: Graph, station: int, multiplier: Floats
) -> tuple[Floats, Floats, Floats]:
    """For each load: a toll that admits just that many users, their surplus over it, and V."""
    links = slice(graph.start[station], graph.start[station + 1])
    load = np.arange(links.stop - links.start + 1)
    share = graph.inverse[graph.base_count[station] + load]
    profit = np.outer(share, graph.link_weight[links]) - multiplier[graph.link_user[links]]
    ranked = -np.sort(-profit, axis=1)
    toll = (
        ranked[load, np.maximum(load - 1, 0)] + ranked[load, np.minimum(load, load[-1] - 1)]
    ) / 2
    toll[0] += graph.link_weight[links].max() + np.abs(multiplier).max()
    surplus = np.maximum(profit - toll[:, None], 0)
    return toll, surplus, share * graph.base_weight[station] + load * toll + surplus.sum(axis=1)


def _region_graph(
    graph: Graph, users: Ints, tolls: list[Floats], bonus: list[Floats]
) -> tuple[Graph, Ints]:
    weights = csr_array((graph.link_weight, graph.link_user, graph.start))[:, users]
    stations = np.flatnonzero(np.diff(weights.indptr))
    own = build_graph(np.zeros(stations.size), graph.base_count[stations], weights[stations])
    return own._replace(
        inverse=graph.inverse,
        first_slot=np.concatenate([[0], np.cumsum(np.diff(graph.first_slot)[stations])]),
        slot_bonus=np.concatenate(bonus),
        slot_toll=np.concatenate([tolls[station] for station in stations]),
    ), stations
