"""A problem's links as a list, for methods that give each user its best-scoring one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def first_highest(score: Floats, first: Ints) -> Ints:
    """Where each group of scores first has its highest. Group i starts at `first[i]`."""
    highest = np.repeat(np.maximum.reduceat(score, first), np.diff(first, append=score.size))
    winners = np.flatnonzero(score == highest)
    return winners[np.searchsorted(winners, first)]


@dataclass(frozen=True)
class LinkList:
    """Links by user, then by station. User k has those from `first[k]` on."""

    station: Ints
    user: Ints
    first: Ints

    @classmethod
    def of(cls, usable: NDArray[np.bool_]) -> "LinkList":
        """The links marked in a station-by-user mask, in which every user has one."""
        user, station = np.nonzero(usable.T)
        first = np.searchsorted(user, np.arange(usable.shape[1]))
        return cls(np.ascontiguousarray(station), np.ascontiguousarray(user), first)

    def take(self, matrix: Floats) -> Floats:
        return matrix[self.station, self.user]

    def best_score(self, score: Floats) -> Floats:
        return np.maximum.reduceat(score, self.first)

    def best_station(self, score: Floats) -> Ints:
        """Each user's best station; the lowest index wins a tie."""
        return self.station[first_highest(score, self.first)]
