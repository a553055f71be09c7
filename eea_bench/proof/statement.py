"""The sum that a proof bounds, worked out from the objective's definition and the judge's rules.

A user with one usable link is folded into its station. A station's load counts the others, and
each load has a slot. A load or a link that would break a rule is worth −inf.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.feasibility import keeps_min_rate
from eea_bench.model.problem.objectives.base import Sum
from eea_bench.model.problem.sharing import link_at

_CELLS_AT_ONCE = 1_000_000


def runs(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end: each entry's run, and its place in it."""
    run = np.repeat(np.arange(counts.size), counts)
    return run, np.arange(run.size) - (np.cumsum(counts) - counts)[run]


class Statement:
    def __init__(
        self, instance: Instance, sums: Sequence[tuple[float, Sum]], least_rate: float = 0.0
    ) -> None:
        """The `sums`, each times its factor, over answers that give every user `least_rate`."""
        self._instance, self._sums, self._least_rate = instance, sums, least_rate
        links, limits = instance.links.listed, instance.station_arrays
        self.station, self.user, self._rate = links.station, links.user, links.rate
        self._has_least_rates = least_rate > 0 or instance.min_rate is not None
        self.most_load, self._least_load = self._most_loads(), np.maximum(limits.min_users, 1)
        usable = self.most_load >= self._least_load[self.station]
        self.options = np.bincount(self.user[usable], minlength=instance.user_count)
        self.has_choice = self.options + instance.allow_unserved > 1
        self.free = np.flatnonzero(usable & self.has_choice[self.user])
        self._folded = np.flatnonzero(usable & ~self.has_choice[self.user])
        self.base_count = np.bincount(self.station[self._folded], minlength=instance.station_count)
        self.slots = np.bincount(self.station[self.free], minlength=instance.station_count) + 1
        self.first_slot = np.cumsum(self.slots) - self.slots
        self.allows_unserved = instance.allow_unserved

    @cached_property
    def constant(self) -> Floats:
        """For each slot, the value of the station and of its folded users."""
        limits, (station, load) = self._instance.station_arrays, runs(self.slots)
        total = self.base_count[station] + load
        possible = (total >= limits.min_users[station]) & (total <= limits.max_users[station])
        possible &= self._bearing_links() >= load
        constant = np.where(possible, 0.0, -np.inf)
        for factor, goal in self._sums:
            constant[possible] += factor * goal.station_value(
                self._instance, station[possible], total[possible]
            )
        for link, slot in self._cells(self._folded):
            link, slot = link[possible[slot]], slot[possible[slot]]
            values = self.link_values(station[slot], link, load[slot])
            constant += np.bincount(slot, values, constant.size)
        return constant

    @property
    def is_hopeless(self) -> bool:
        """Whether some user has no link, or some station no load."""
        stranded = not self.allows_unserved and not self.options.all()
        return stranded or -np.inf in np.maximum.reduceat(self.constant, self.first_slot)

    @cached_property
    def highest_load(self) -> Ints:
        """For each station, the last that breaks no rule."""
        load = runs(self.slots)[1] * np.isfinite(self.constant)
        return np.maximum.reduceat(load, self.first_slot)

    def link_values(self, station: Ints, link: Ints, load: Ints) -> Floats:
        """The arrays broadcast together. A load that the quotas forbid is for `constant` to bar."""
        # An objective of the user's own need not be defined where a rule is broken.
        total = np.maximum(self.base_count[station] + load, self._least_load[station])
        shape, breaks = np.broadcast(link, total).shape, None
        if self._has_least_rates:
            breaks, total = total > self.most_load[link], np.minimum(total, self.most_load[link])
        at = link_at(self._instance, station, self.user[link], self._rate[link], total)
        terms = (goal.user_value(at) * factor for factor, goal in self._sums)
        values = np.broadcast_to(sum(terms, next(terms, 0.0)), shape)
        return values if breaks is None else np.where(breaks, -np.inf, values)

    def _most_loads(self) -> Ints:
        """For each link, by bisection, the highest load at which it keeps every rule."""
        instance = self._instance
        high = np.minimum(instance.station_arrays.max_users, instance.user_count)[self.station]
        low = np.zeros_like(high) if self._has_least_rates else high
        while (low < high).any():
            middle = (low + high + 1) // 2
            at = link_at(instance, self.station, self.user, self._rate, middle)
            keeps = keeps_min_rate(at) & (at.rate >= self._least_rate)
            low, high = np.where(keeps, middle, low), np.where(keeps, high, middle - 1)
        return low

    def _bearing_links(self) -> Ints:
        """For each slot, the links with a choice that can be used at its load."""
        station = self.station[self.free]
        bears = np.clip(
            self.most_load[self.free] - self.base_count[station], 0, self.slots[station] - 1
        )
        ending = np.bincount(self.first_slot[station] + bears, minlength=self.slots.sum())
        return np.repeat(np.cumsum(self.slots - 1), self.slots) - (np.cumsum(ending) - ending)

    def _cells(self, links: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Each of the links in each slot of its station, a batch at a time."""
        batches = self.slots[self.station[links]].sum() // _CELLS_AT_ONCE + 1
        for batch in np.array_split(links, batches):
            link, load = runs(self.slots[self.station[batch]])
            yield batch[link], self.first_slot[self.station[batch]][link] + load
