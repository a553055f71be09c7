"""Enumeration: exact for every problem, and too plain to be wrong."""

import math
from typing import Any

import numpy as np

from eea_bench import NotApplicable, Problem, Solution, solver

from ._links import Floats, Ints

_MOST_ASSIGNMENTS = 20_000_000
_CELLS_AT_ONCE = 500_000
_FULL = 1 + 1e-9


@solver("brute-force", default=False)
def brute_force(problem: Problem) -> Solution:
    """Exact: tries every assignment. For tiny instances."""
    links, instance = problem.form.links, problem.instance
    ends = np.cumsum(np.bincount(links.user, minlength=instance.user_count))[:-1]
    options = np.split(np.argsort(links.user, kind="stable"), ends)
    if problem.allow_unserved:
        options = [np.append(each, -1) for each in options]
    total = math.prod(each.size for each in options)
    if total > _MOST_ASSIGNMENTS:
        raise NotApplicable(
            f"about 1e{math.log10(total):.0f} assignments; the limit is {_MOST_ASSIGNMENTS:,}"
        )
    station_of = np.append(links.station, -1)
    best, best_value = None, -math.inf
    batch = max(_CELLS_AT_ONCE // max(instance.station_count, instance.user_count), 1)
    for first in range(0, total, batch):
        if first and problem.time_left_s() <= 0:
            return Solution(best, timed_out=True)
        number = np.arange(first, min(first + batch, total))
        taken = np.empty((number.size, len(options)), dtype=np.int64)
        for user, own in enumerate(options):
            number, digit = np.divmod(number, own.size)
            taken[:, user] = own[digit]
        taken = taken[_Answers(problem, taken).feasible()]
        if taken.size and (values := _Answers(problem, taken).values()).max() > best_value:
            best, best_value = station_of[taken[values.argmax()]], float(values.max())
    if best is None:
        return Solution(None, infeasible="every assignment breaks a limit")
    return Solution(best, problem.value(best))


class _Answers:
    """Rows of a link for each user, or −1. `row`, `link` and `slot` list the served users."""

    def __init__(self, problem: Problem, taken: Ints) -> None:
        self.problem, self.links, self.count = problem, problem.form.links, len(taken)
        self.row, self.link = np.nonzero(taken >= 0)[0], taken[taken >= 0]
        self.slot = self.row * problem.instance.station_count + self.links.station[self.link]
        self.load = self._by_station(None)
        self.company = self.load.ravel()[self.slot]

    def feasible(self) -> Any:
        kept = (self.load >= self.problem.min_users) & (self._utilisation() <= _FULL)
        crowded = self.row[self.company > self.links.most_load[self.link]]
        return kept.all(axis=1) & (np.bincount(crowded, minlength=self.count) == 0)

    def values(self) -> Floats:
        form = self.problem.form
        if form.kind == "peak":
            return -self._utilisation().max(axis=1)
        if form.kind == "least":
            return form.terms.link_value(self.link, self.company).reshape(self.count, -1).min(1)
        total = self._sum(form.terms)
        if form.kind == "ratio":
            divisor = self._sum(form.divisor)
            return np.divide(total, divisor, out=np.zeros(self.count), where=divisor != 0)
        return total

    def _sum(self, terms: Any) -> Floats:
        station = np.broadcast_to(np.arange(self.load.shape[1]), self.load.shape)
        by_link = np.bincount(self.row, terms.link_value(self.link, self.company), self.count)
        return by_link + terms.station_value(station, self.load).sum(axis=1)

    def _utilisation(self) -> Floats:
        return self._by_station(self.links.utilisation[self.link])

    def _by_station(self, weights: Floats | None) -> Any:
        stations = self.problem.instance.station_count
        return np.bincount(self.slot, weights, self.count * stations).reshape(-1, stations)
