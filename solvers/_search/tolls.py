"""Tolls and bonuses: what lets each region choose a shared station's load for itself.

A station at load L is paid a toll t(L) for each of L users and charges it to those who come, so
it need not count them. For any tolls and bonuses,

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
from .graph import Graph, build_graph


@dataclass(frozen=True)
class Tariff:
    tolls: list[Floats]
    """For each station."""
    bonuses: list[list[Floats]]
    """For each region and each of its stations."""
    stations_value: float
    """The sum of the maxima of the stations' own brackets."""

    def region_graph(self, graph: Graph, region: int, users: Ints) -> tuple[Graph, Ints]:
        """The graph of one region's users, and the stations in it."""
        weights = csr_array((graph.link_weight, graph.link_user, graph.start))[:, users]
        stations = np.flatnonzero(np.diff(weights.indptr))
        own = build_graph(np.zeros(stations.size), graph.base_count[stations], weights[stations])
        tolled = own._replace(
            inverse=graph.inverse,
            first_slot=np.concatenate([[0], np.cumsum(np.diff(graph.first_slot)[stations])]),
            slot_bonus=np.concatenate(self.bonuses[region]),
            slot_toll=np.concatenate([self.tolls[station] for station in stations]),
        )
        return tolled, stations


def set_tariff(
    graph: Graph, multiplier: Floats, region_of: Ints, interest: Floats, in_time: Callable[[], bool]
) -> Tariff | None:
    """None if time runs out. `interest` shares out each station's loss away from its best load."""
    tolls, stations_value = [], 0.0
    bonuses: list[list[Floats]] = [[] for _ in interest]
    for station in range(graph.base_count.size):
        if not in_time():
            return None
        toll, surplus, value = _price_every_load(graph, station, multiplier)
        tolls.append(toll)
        stations_value += value.max()
        own_region = region_of[graph.link_user[graph.start[station] : graph.start[station + 1]]]
        for region in np.unique(own_region):
            loss = interest[region, station] * (value.max() - value)
            bonuses[region].append(-loss - surplus[:, own_region == region].sum(axis=1))
    return Tariff(tolls, bonuses, stations_value)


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
