"""From a sum of terms to graphs: users with one link are folded in, and the rest fall apart."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from eea_bench import NotApplicable, Problem

from .._links import Floats, Ints
from .graph import (
    Graph,
    Sheet,
    best_options,
    build_graph,
    component_labels,
    owners,
    places,
    spans,
    starts,
)

UNSERVED = -1
_MOST_CELLS = 60_000_000
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Part:
    """A connected graph, with the problem's numbers for its stations and users."""

    graph: Graph
    stations: Ints
    users: Ints
    slot_offset: Floats
    """What each user adds to `slot_base`. A proof counts that with the links."""

    def place(self, choice: Ints, assignment: Ints) -> None:
        assignment[self.users] = self._option_stations()[choice]

    def choice_of(self, assignment: Ints) -> Ints:
        """A user whose station is not among its options gets the first of them."""
        wanted = assignment[self.users][owners(self.graph.first)]
        return best_options(self.graph, 1.0 * (self._option_stations() == wanted))

    def _option_stations(self) -> Ints:
        return np.append(self.stations, UNSERVED)[self.graph.option_station]


@dataclass(frozen=True)
class Division:
    parts: list[Part]
    """The smallest first."""
    settled: float
    """The value of the stations that are in no part."""
    assignment: Ints
    """Right for the users that are in no part."""
    base_count: Ints


class Folding:
    """Usable links, less those of the users that have only one, and the loads that this leaves."""

    def __init__(self, problem: Problem, links: Any) -> None:
        self.links, self._problem = links, problem
        stations, users = problem.min_users.size, problem.instance.user_count
        options = np.bincount(links.user, minlength=users) + problem.allow_unserved
        is_forced = options[links.user] == 1
        self.forced, free = np.flatnonzero(is_forced), np.flatnonzero(~is_forced)
        order = links.station[free] * (users + 1) - links.most_load[free]
        self.free = free[np.argsort(order, kind="stable")]
        self.base_count = np.bincount(links.station[self.forced], minlength=stations)
        self.degree = np.bincount(links.station[free], minlength=stations)
        self.low = np.maximum(problem.min_users, self.base_count)
        self.high = np.minimum(problem.max_users, self.base_count + self.degree)
        np.minimum.at(self.high, links.station[self.forced], links.most_load[self.forced])
        needed = self.low - self.base_count
        bearing = free[links.most_load[free] >= self.low[links.station[free]]]
        short = np.bincount(links.station[bearing], minlength=stations) < needed
        self.hopeless = bool((options == 0).any() or (short | (self.low > self.high)).any())
        """Whether some user or station cannot be satisfied even alone."""

    def divide(self, terms: Any, unserved_value: float | None = None) -> Division:
        """`unserved_value` lets users go unserved at that value, where the problem does not."""
        links, problem = self.links, self._problem
        sheet, offset = self._sheet(terms)
        assignment = np.full(problem.instance.user_count, UNSERVED)
        assignment[links.user[self.forced]] = links.station[self.forced]
        parts = []
        for stations in _components(sheet):
            own, users = sheet.cut(stations, spans(sheet.start, stations))
            graph = build_graph(own, 0.0 if problem.allow_unserved else unserved_value)
            parts.append(Part(graph, stations, users, offset[spans(sheet.first_slot, stations)]))
        settled = math.fsum(sheet.slot_base[sheet.first_slot[:-1][self.degree == 0]])
        parts.sort(key=lambda part: part.graph.link_user.size)
        return Division(parts, settled, assignment, self.base_count)

    def _sheet(self, terms: Any) -> tuple[Sheet, Floats]:
        links, count = self.links, self.base_count
        first_slot, home = starts(self.degree + 1), links.station[self.free]
        station = owners(first_slot)
        total = count[station] + places(first_slot)
        # An objective need not be defined at a load that breaks a rule.
        nearest = np.clip(total, self.low[station], self.high[station])
        base = np.array(terms.station_value(station, nearest), dtype=np.float64)
        share, offset, table = np.zeros(total.size), np.zeros(total.size), np.zeros(0)
        link_cell = starts(self.degree[home] + 1)
        if factors := terms.factors:
            weight = factors.weight[self.free]
            share += factors.share(station, total)
            offset += factors.offset(station, total)
            folded = np.bincount(
                links.station[self.forced], factors.weight[self.forced], count.size
            )
            base += share * folded[station] + offset * total
        else:
            for slot, values in self._cells(terms, self.forced, first_slot):
                base += np.bincount(slot, values, base.size)
            cells = (values for _, values in self._cells(terms, self.free, first_slot))
            table = np.concatenate([table, *cells])
            weight = table[link_cell[:-1] + 1]
            if (table == np.repeat(weight, np.diff(link_cell))).all():
                share, table = share + 1, np.zeros(0)
        share[first_slot[:-1]] = 0
        most = links.most_load[self.free]
        # A limit that the station sets for all is not counted against each of its links as well.
        most = np.where(most >= self.high[home], self.degree[home], most - count[home])
        sheet = Sheet(
            base_count=count,
            start=starts(self.degree),
            link_user=links.user[self.free],
            link_weight=weight,
            link_most=np.maximum(most, 0),
            link_cell=link_cell[:-1],
            first_slot=first_slot,
            slot_share=share,
            slot_base=base,
            slot_excess=np.abs(total - nearest),
            table=table,
        )
        return sheet, offset

    def _cells(self, terms: Any, chosen: Ints, first_slot: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Each link's value in each slot of its station, a batch of links at a time."""
        home = self.links.station[chosen]
        if (cells := int((self.degree[home] + 1).sum())) > _MOST_CELLS:
            raise NotApplicable(
                f"an objective of your own needs a table of {cells:,} values here, one for each "
                f"link and load; the limit is {_MOST_CELLS:,}"
            )
        for batch in np.array_split(chosen, cells // _CELLS_AT_ONCE + 1):
            first = starts(self.degree[self.links.station[batch]] + 1)
            link, load = batch[owners(first)], places(first)
            station = self.links.station[link]
            most = np.minimum(self.links.most_load[link], self.high[station])
            least = np.maximum(self._problem.min_users[station], 1)
            nearest = np.maximum(np.minimum(self.base_count[station] + load, most), least)
            yield first_slot[station] + load, terms.link_value(link, nearest)


def _components(sheet: Sheet) -> list[Ints]:
    """The stations of each component."""
    label = component_labels(owners(sheet.start), sheet.link_user, sheet.base_count.size)
    linked = np.flatnonzero(np.diff(sheet.start))
    linked = linked[np.argsort(label[linked], kind="stable")]
    return np.split(linked, np.flatnonzero(np.diff(label[linked])) + 1) if linked.size else []
