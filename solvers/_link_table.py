"""Links as matrices with a column for each user, whether the instance is dense or sparse."""

import numpy as np

from eea_bench import NotApplicable, Problem

from ._links import UNSERVED, Floats, Ints, grouped, starts

_MOST_CELLS = 30_000_000


class LinkTable:
    """A dense instance gives a row for each station, and so every link that is heard.

    A sparse one gives only its permitted links, packed into the first rows of each column. Users
    with no permitted link have no column.
    """

    def __init__(self, problem: Problem) -> None:
        instance, links = problem.instance, problem.links
        self._shape = instance.station_count, instance.user_count
        degree = np.bincount(links.user, minlength=instance.user_count)
        self.users = np.flatnonzero(degree)
        self.columns = np.arange(self.users.size)
        self._station: Ints | None = None
        if instance.sparse is None:
            kept = slice(None) if degree.all() else self.users
            self.rate, self.heard = problem.rate[:, kept], problem.heard[:, kept]
            self.sinr = problem.sinr[:, kept] if instance.has_gains else self.rate
            self.permitted = problem.permitted[:, kept]
            return
        shape = max(int(degree.max()), 1), self.users.size
        if shape[0] * shape[1] > _MOST_CELLS:
            raise NotApplicable(
                f"needs a table of {shape[0]:,} links for each of {shape[1]:,} users, and the "
                f"limit is {_MOST_CELLS:,} in all; eea-stable needs none"
            )
        by_user = grouped(links.user, instance.user_count)
        user = links.user[by_user]
        row = np.arange(user.size) - starts(user, instance.user_count)[user]
        column = np.searchsorted(self.users, user)

        def packed(values: np.ndarray) -> np.ndarray:
            table = np.zeros(shape, dtype=values.dtype)
            table[row, column] = values[by_user]
            return table

        self._station, self.rate = packed(links.station), packed(links.rate)
        self.sinr = self.rate if links.sinr is None else packed(links.sinr)
        self.heard = self.permitted = packed(links.permitted)

    def spread(self, by_station: Floats) -> Floats:
        """Each link's station's value, in a shape that broadcasts with the table."""
        return by_station[:, None] if self._station is None else by_station[self._station]

    def station_sums(self, one: Floats, other: Floats) -> Floats:
        """Σ of `one` × `other` over each station's links."""
        if self._station is None:
            return np.einsum("nk,nk->n", one, other)
        sums = np.bincount(self._station.ravel(), (one * other).ravel(), self._shape[0])
        return sums.astype(np.float64)

    def stations(self, rows: Ints) -> Ints:
        """The station of one row in each column."""
        return rows if self._station is None else self._station[rows, self.columns]

    def assignment(self, rows: Ints) -> Ints:
        assignment = np.full(self._shape[1], UNSERVED)
        assignment[self.users] = self.stations(rows)
        return assignment
