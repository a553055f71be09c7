"""Each station's part of the MILP: its loads and its links, and what they are worth.

A user with one usable link is forced, and is folded into its station. The others are free, and a
*count* is a number of free users. Arrays of values have a row for each of the sums given.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from eea_bench import Problem

from .._links import Floats, Ints

FULL = 1 + 1e-9
"""The highest utilisation that the judge accepts."""


class Infeasible(Exception):
    """It is proven that no answer keeps the limits."""


@dataclass(frozen=True)
class Levels:
    """Ranges of counts, of which the station takes one."""

    low: Ints
    high: Ints
    value: Floats
    seat_value: Floats
    """What each count above the lowest adds, where that falls and so needs no binary variable."""


@dataclass(frozen=True)
class Choices:
    """Free links, each open from the level `first` to the level `last`."""

    link: Ints
    first: Ints
    last: Ints
    value: Floats


class Block:
    def __init__(
        self, problem: Problem, links: Any, sums: Sequence[Any], forced: Ints, free: Ints, n: int
    ) -> None:
        """`links` and `sums` are usable links and terms of `problem.form`; `n` is the station."""
        self.station, self.forced, self._sums = n, forced, sums
        self._demand = problem.sharing == "demand"
        self.forced_utilisation = sum(links.utilisation[forced].tolist())
        least = max(int(problem.min_users[n]) - forced.size, 0)
        most = int(links.most_load[forced].min(initial=problem.max_users[n])) - forced.size
        bears = np.minimum(links.most_load[free] - forced.size, most)
        fits = self.forced_utilisation + links.utilisation[free] <= FULL + 1e-12
        usable = fits & (bears >= max(least, 1))
        self.free, bears = free[usable], bears[usable]
        # A count needs as many links that bear it.
        most = min(most, int((np.sort(bears)[::-1] > np.arange(bears.size)).sum()))
        if least > most or self.forced_utilisation > FULL:
            raise Infeasible
        self.counts, self._bears = np.arange(least, most + 1), np.minimum(bears, most)
        self.by_load = not all(map(self._is_steady, sums))
        """Whether a link's value depends on the load, so that it needs a variable for each."""

    @property
    def size(self) -> int:
        """The number of variables, found without working out a table of links by loads."""
        if self.by_load:
            return self.counts.size + int((self._bears - max(self.counts[0], 1) + 1).sum())
        return self.levels.low.size + self.levels.seat_value.shape[1] + self.free.size

    @cached_property
    def count_value(self) -> Floats:
        """For each count, all but what the free links' own variables carry."""
        loads, station = self.counts + self.forced.size, np.full(self.counts.size, self.station)
        value = np.zeros((len(self._sums), loads.size))
        for row, terms in zip(value, self._sums, strict=True):
            row += terms.station_value(station, loads)
            if factors := terms.factors:
                row += factors.share(station, loads) * factors.weight[self.forced].sum()
                row += factors.offset(station, loads) * loads
            elif self.forced.size:
                forced, load = np.broadcast_arrays(self.forced[:, None], loads)
                row += terms.link_value(forced, load).sum(axis=0)
        return value

    @cached_property
    def levels(self) -> Levels:
        counts, value = self.counts, self.count_value
        limited = np.isin(counts[:-1], self._bears)
        differs = self.by_load | limited | (np.diff(value) != 0).any(axis=0)
        plain = len(value) == 1 and not (self.by_load or self._demand or limited.any())
        if plain and differs.any() and (np.diff(value, 2) <= 1e-14 * abs(value).max()).all():
            return Levels(counts[:1], counts[-1:], value[:, :1], np.diff(value))
        starts, ends = np.append(True, differs), np.append(differs, True)
        return Levels(counts[starts], counts[ends], value[:, starts], value[:, :0])

    @cached_property
    def choices(self) -> Choices:
        levels = self.levels
        first = int(levels.high[0] == 0)
        last = np.searchsorted(levels.high, self._bears)
        if not self.by_load:
            link, firsts = self.free, np.full(last.size, first)
        else:
            level = np.arange(levels.low.size)[:, None]
            firsts, at = np.nonzero((first <= level) & (level <= last))
            link, last = self.free[at], firsts
        load = np.maximum(levels.low[firsts], 1) + self.forced.size
        value = np.zeros((len(self._sums), link.size))
        for row, terms in zip(value, self._sums, strict=True):
            if factors := terms.factors:
                row += factors.share(np.full(link.size, self.station), load) * factors.weight[link]
            else:
                row += terms.link_value(link, load)
        return Choices(link, firsts, last, value)

    def _is_steady(self, terms: Any) -> bool:
        if self._demand:
            return True
        if terms.factors:  # A share only falls or only rises, so its ends tell.
            ends = np.array([1, self.counts[-1] + self.forced.size + 1])
            return bool(np.ptp(terms.factors.share(np.full(2, self.station), ends)) == 0)
        alone = None
        for count in self.counts[self.counts > 0].tolist():
            open_ = self._bears >= count
            load = np.full(open_.sum(), count + self.forced.size)
            value = terms.link_value(self.free[open_], load)
            alone = value if alone is None else alone
            if (value != alone[open_]).any():
                return False
        return True


def blocks_of(problem: Problem, links: Any, sums: Sequence[Any]) -> list[Block]:
    blocks = _blocks(problem, links, sums, np.arange(links.user.size))
    unlimited = problem.instance.min_rate is None and not problem.instance.station_arrays.has_quotas
    if unlimited and problem.form.kind == "sum" and not any(block.by_load for block in blocks):
        return _blocks(problem, links, sums, _undominated(problem, links, blocks))
    return blocks


def _blocks(problem: Problem, links: Any, sums: Sequence[Any], kept: Ints) -> list[Block]:
    options = np.bincount(links.user[kept], minlength=problem.instance.user_count)
    forced = (options[links.user] == 1) & (not problem.allow_unserved)
    ends = np.searchsorted(links.station[kept], np.arange(1, problem.instance.station_count))
    blocks = [
        Block(problem, links, sums, own[forced[own]], own[~forced[own]], station)
        for station, own in enumerate(np.split(kept, ends))
    ]
    reached = np.concatenate([links.user[np.append(b.forced, b.free)] for b in blocks])
    if np.unique(reached).size < options.size and not problem.allow_unserved:
        raise Infeasible
    return blocks


def _undominated(problem: Problem, links: Any, blocks: Sequence[Block]) -> Ints:
    """The links but those that their user would leave for a better one, whatever the loads."""
    at_most, assured = np.full(links.user.size, np.inf), np.full(links.user.size, -np.inf)
    for block in blocks:
        if block.free.size:
            value, step = block.choices.value[0], np.diff(block.count_value[0])
            at_most[block.free], assured[block.free] = value + step.max(), value + step.min()
    best = np.full(problem.instance.user_count, -np.inf)
    np.maximum.at(best, links.user, assured)
    return np.flatnonzero(at_most >= best[links.user])
