"""Tolls and bonuses: what lets each region choose a shared station's load for itself.

A station at load L is paid a toll t(L) for each of L users and charges it to those who come, so
it need not count them. For any tolls and bonuses,

    value = Σ_n [g_n(L) + L t_n(L) − Σ_regions bonus_n(L)]
          + Σ_regions [Σ_n bonus_n(L) + Σ_k (s w_nk − t_n(L))],

so the sum of the brackets' maxima is a bound. The root's multipliers give tolls and bonuses with
which it starts at the root's bound, and every region's tree lowers it from there.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._links import Floats, Ints
from ..graph import Graph, Sheet, build_graph, owners, places, possible_loads

# What one addition may lose, several times over: the search rounds, and so does the checker.
_ROUNDING = 2e-15


@dataclass(frozen=True)
class Tariff:
    tolls: list[Floats]
    """For each station."""
    bonuses: list[list[Floats]]
    """For each region and each of its stations."""
    stations_value: float
    """The sum of the maxima of the stations' own brackets."""

    def rounding(self, region: int, stations: Ints, users: int) -> float:
        """What a region's bound may be off by. With a large α, tolls and bonuses dwarf it."""
        parts = zip(stations, self.bonuses[region], strict=True)
        size = sum(np.abs(self.tolls[n]).max() + np.abs(bonus).max() for n, bonus in parts)
        return float(_ROUNDING * (users + stations.size) * size)

    def cancellation(self, most_trees: int) -> float:
        """What may be lost where tolls and bonuses cancel between the brackets."""
        size = sum(np.abs(np.arange(toll.size) * toll).max() for toll in self.tolls)
        size += sum(np.abs(bonus).sum() for bonuses in self.bonuses for bonus in bonuses)
        return float(_ROUNDING * most_trees * size)

    def region_graph(self, graph: Graph, region: int, region_of: Ints) -> tuple[Graph, Ints, Ints]:
        """The graph of one region, and the stations and users in it."""
        links = np.flatnonzero(region_of[graph.link_user] == region)
        stations = np.unique(owners(graph.start)[links])
        sheet, users = Sheet.of(graph).cut(stations, links)
        toll = np.concatenate([self.tolls[station] for station in stations])
        tolled = build_graph(sheet, None)._replace(
            # Pricing adds L t to every load's value, as it does for a threshold.
            slot_base=np.concatenate(self.bonuses[region]) - places(sheet.first_slot) * toll,
            slot_toll=toll,
        )
        return tolled, stations, users


def set_tariff(
    graph: Graph, multiplier: Floats, region_of: Ints, interest: Floats, in_time: Callable[[], bool]
) -> Tariff | None:
    """None if time runs out. `interest` shares out each station's loss away from its best load."""
    tolls, stations_value, possible = [], 0.0, possible_loads(graph)
    bonuses: list[list[Floats]] = [[] for _ in interest]
    for station in range(graph.stations):
        if not in_time():
            return None
        allowed = possible[graph.first_slot[station] : graph.first_slot[station + 1]]
        toll, surplus, value = _price_every_load(graph, station, multiplier, allowed)
        value = np.where(allowed, value, value[allowed].min())
        tolls.append(toll)
        stations_value += value.max()
        own_region = region_of[graph.link_user[graph.start[station] : graph.start[station + 1]]]
        for region in np.unique(own_region):
            loss = interest[region, station] * (value.max() - value)
            bonuses[region].append(-loss - surplus[:, own_region == region].sum(axis=1))
    return Tariff(tolls, bonuses, stations_value)


def _price_every_load(
    graph: Graph, station: int, multiplier: Floats, allowed: np.ndarray
) -> tuple[Floats, Floats, Floats]:
    """For each load: a toll that admits just that many users, their surplus over it, and V."""
    links = slice(graph.start[station], graph.start[station + 1])
    load = np.arange(links.stop - links.start + 1)
    slots = graph.first_slot[station] + load
    profit = np.outer(graph.slot_share[slots], graph.link_weight[links])
    profit -= multiplier[graph.link_user[links]]
    barrier = 2 * (np.abs(profit[1]).max() + np.abs(multiplier).max())
    width = graph.slot_width[slots]
    profit[load[:-1] >= width[:, None]] = -np.inf
    ranked = -np.sort(-profit, axis=1)
    last_in, first_out = np.maximum(load - 1, 0), np.maximum(np.minimum(load, width - 1), 0)
    toll = np.where(allowed, (ranked[load, last_in] + ranked[load, first_out]) / 2, 0)
    toll[0] = barrier
    surplus = np.maximum(profit - toll[:, None], 0)
    return toll, surplus, graph.slot_base[slots] + load * toll + surplus.sum(axis=1)
