"""Tolls and bonuses, and the bracket that they leave to each station of a region.

Regions choose among knots. A load L between the knots a and b gets the lowest toll m with which
every link's f(L) − m is at most the blend of its f − t at a and b, and the blend of their bonuses.
Whichever users come, a region's bracket at L is then no higher than at both knots.
"""

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.proof.entries import BadProof, Entries
from eea_bench.proof.pricing import ROUNDING
from eea_bench.proof.statement import Statement, runs
from eea_bench.proof.table import CELLS_IN_CACHE


class Tariff:
    """Its arrays have an entry for each slot of the statement."""

    def __init__(self, statement: Statement, in_regions: Bools, entries: Entries) -> None:
        self._statement, self._bonuses = statement, entries.bonuses
        self._station, self._load = runs(statement.slots)
        is_tolled, possible = in_regions[self._station], np.isfinite(statement.constant)
        self._blend, self._is_listed = np.zeros(possible.size), is_tolled
        if entries.blends.rest.size:
            self._blend[is_tolled] = entries.blends.take(is_tolled.sum())
            self._is_listed = is_tolled & possible & (self._blend == 0)
        self.is_knot = self._is_listed & possible
        self.toll, self._paid, self._paid_size = np.zeros((3, possible.size))
        self.toll[self._is_listed] = entries.tolls.take(self._is_listed.sum())
        self._between = np.flatnonzero(is_tolled & possible & ~self.is_knot)
        self._regions = 0

    def next_bonuses(self, slots: Ints) -> Floats:
        """Those of the region with these slots."""
        bonus, is_listed = np.zeros(slots.size), self._is_listed[slots]
        bonus[is_listed] = self._bonuses.take(is_listed.sum())
        self._paid[slots] += bonus
        self._paid_size[slots] += np.abs(bonus)
        self._regions += 1
        return bonus

    def own_brackets(self) -> Floats:
        """g(L) + L t(L) − Σ bonuses, rounded up, once all regions have had theirs."""
        toll, paid, size = self.toll.copy(), self._paid.copy(), self._paid_size.copy()
        if (between := self._between).size:
            below, above = self._knots_around()
            toll[between] = self._tolls_between(below, above)
            paid[between] = paid[below] + self._blend[between] * (paid[above] - paid[below])
            size[between] = size[below] + size[above]
        # Tolls and bonuses cancel between the brackets, so their rounding is added.
        rounding = ROUNDING * (self._regions + 4) * (size + np.abs(self._load * toll))
        return self._statement.constant + (self._load * toll - paid + rounding)

    def _knots_around(self) -> tuple[Ints, Ints]:
        between, knots = self._between, np.flatnonzero(self.is_knot)
        if not ((self._blend[between] > 0) & (self._blend[between] < 1)).all():
            raise BadProof("its blends are not all between 0 and 1")
        after, home = np.searchsorted(knots, between), np.pad(self._station[knots] + 1, 1) - 1
        station = self._station[between]
        if (stray := (home[after] != station) | (home[after + 1] != station)).any():
            raise BadProof(f"station {station[stray][0]} has a load with no knot on one side")
        return knots[after - 1], knots[after]

    def _tolls_between(self, below: Ints, above: Ints) -> Floats:
        statement, between, tolls = self._statement, self._between, np.empty(below.size)
        first_link = np.cumsum(statement.slots - 1) - (statement.slots - 1)
        stations, firsts, counts = np.unique(
            self._station[between], return_index=True, return_counts=True
        )
        for station, first, end in zip(stations, firsts, firsts + counts, strict=True):
            links = statement.free[first_link[station] :][: statement.slots[station] - 1]
            step = CELLS_IN_CACHE // links.size + 1
            for rows in (slice(at, min(at + step, end)) for at in range(first, end, step)):
                tolls[rows] = self._least_tolls(links, between[rows], below[rows], above[rows])
        return tolls

    def _least_tolls(self, links: Ints, slots: Ints, below: Ints, above: Ints) -> Floats:
        """For some slots of one station, rounded up."""
        knots = below[0] + np.flatnonzero(self.is_knot[below[0] : above[-1] + 1])
        station, low = self._station[slots[:1]], np.searchsorted(knots, below)
        values = self._statement.link_values(station, links, self._load[slots, None])
        at_knots = self._statement.link_values(station, links, self._load[knots, None])
        at_knots = at_knots - self.toll[knots, None]
        is_unusable = np.isneginf(at_knots) | (self._load[knots, None] == 0)
        if is_unusable.any():
            if ((is_unusable[low] | is_unusable[low + 1]) & (values > -np.inf)).any():
                raise BadProof(f"station {station[0]} blends knots at which a link is not usable")
            at_knots[is_unusable] = 0
        blended = np.diff(at_knots, axis=0)[low]
        blended *= self._blend[slots, None]
        blended += at_knots[low]
        toll = np.subtract(values, blended, out=blended).max(axis=1)
        if not np.isfinite(toll).all():
            raise BadProof(f"station {station[0]} blends a load at which no link has a value")
        size = np.abs(at_knots).max(axis=1)
        return toll + 4 * ROUNDING * (np.abs(toll) + size[low] + size[low + 1])
