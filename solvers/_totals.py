"""An objective that is a sum over stations, or a ratio of two, as links move between stations."""

import numpy as np

from eea_bench import Problem

from ._links import Floats, Ints


class Totals:
    """`members` has the links of each station. Call `refresh` when it changes."""

    def __init__(self, problem: Problem, members: list[Ints]) -> None:
        form = problem.form
        self._station, self._members = form.links.station, members
        self._sums = [form.terms, *([form.divisor] if form.divisor else [])]
        self._load = np.zeros(len(members), dtype=np.int64)
        self._weights, self._values = np.zeros((2, len(self._sums), len(members)))
        self.refresh(np.arange(len(members)))

    def refresh(self, stations: Ints) -> None:
        held = [self._members[station] for station in stations.tolist()]
        self._load[stations] = [links.size for links in held]
        for weights, terms in zip(self._weights, self._sums, strict=True):
            if terms.factors:
                weights[stations] = [terms.factors.weight[links].sum() for links in held]
        self._values[:, stations] = self._with(stations, stations[:0])

    def change(self, emptied: int, taken: Ints) -> Floats:
        """What each sum gains if one station loses its users, and these links are taken."""
        stations, alone = np.unique(self._station[taken]), np.array([emptied])
        idle = [terms.station_value(alone, 0 * alone)[0] for terms in self._sums]
        gained = (self._with(stations, taken) - self._values[:, stations]).sum(axis=1)
        return gained + idle - self._values[:, emptied]

    def value(self, changes: Floats) -> Floats:
        """The objective after each of some changes, which are rows."""
        sums = (self._values.sum(axis=1) + changes).T
        if len(sums) == 1:
            return sums[0]
        return np.divide(sums[0], sums[1], out=np.zeros(len(changes)), where=sums[1] > 0)

    def _with(self, stations: Ints, taken: Ints) -> Floats:
        """What `stations`, which are in order, add to each sum with these links as well."""
        at = np.searchsorted(stations, self._station[taken])
        load = self._load[stations] + np.bincount(at, minlength=stations.size)
        rows = []
        for weights, terms in zip(self._weights, self._sums, strict=True):
            if factors := terms.factors:
                weight = weights[stations] + np.bincount(at, factors.weight[taken], load.size)
                users = (
                    factors.share(stations, load) * weight + factors.offset(stations, load) * load
                )
            else:
                links = np.concatenate([taken, *(self._members[n] for n in stations.tolist())])
                owner = np.searchsorted(stations, self._station[links])
                users = np.bincount(owner, terms.link_value(links, load[owner]), load.size)
            rows.append(users + terms.station_value(stations, load))
        return np.array(rows)
