"""A problem's links as a list, for methods that give each user its best-scoring one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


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
        winners = np.flatnonzero(score == self.best_score(score)[self.user])
        return self.station[winners[np.searchsorted(winners, self.first)]]
