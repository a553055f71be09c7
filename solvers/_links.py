"""A problem's links as a list, for methods that give each user its best-scoring one."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from eea_bench import Problem

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

UNSERVED = -1


def first_highest(score: Floats, first: Ints) -> Ints:
    """Where each group of scores first has its highest. Group i starts at `first[i]`."""
    highest = np.repeat(np.maximum.reduceat(score, first), np.diff(first, append=score.size))
    winners = np.flatnonzero(score == highest)
    return winners[np.searchsorted(winners, first)]


@dataclass(frozen=True)
class Options:
    """Links that users may take, by station and then by user. A user may have none."""

    station: Ints
    user: Ints
    rate: Floats
    strength: Floats
    """The SINR, or the rate where the instance gives no SINRs."""
    station_count: int
    user_count: int

    @classmethod
    def of(cls, problem: Problem) -> "Options":
        """The permitted links."""
        links, instance = problem.links, problem.instance
        strength = links.rate if links.sinr is None else links.sinr
        counts = instance.station_count, instance.user_count
        return cls(links.station, links.user, links.rate, strength, *counts)

    def only(self, kept: NDArray[np.bool_] | Ints) -> "Options":
        columns = self.station[kept], self.user[kept], self.rate[kept], self.strength[kept]
        return Options(*columns, self.station_count, self.user_count)

    def best_score(self, score: Floats) -> Floats:
        """For every user; −inf for one with no link."""
        best = np.full(self.user_count, -np.inf)
        np.maximum.at(best, self.user, score)
        return best

    def best(self, score: Floats) -> Ints:
        """The best link of each user that has one. The lowest station wins a tie."""
        winners = (score == self.best_score(score)[self.user]).nonzero()[0]
        first = np.full(self.user_count, score.size)
        np.minimum.at(first, self.user[winners], winners)
        return first[first < score.size]

    def load(self, taken: Ints) -> Ints:
        return np.bincount(self.station[taken], minlength=self.station_count)

    def assignment(self, taken: Ints) -> Ints:
        """The answer in which these links are taken, and every other user is unserved."""
        assignment = np.full(self.user_count, UNSERVED)
        assignment[self.user[taken]] = self.station[taken]
        return assignment


def starts(group: Ints, count: int) -> Ints:
    """Once sorted by `group`, group i lies from `starts[i]` up to `starts[i + 1]`."""
    return np.concatenate([[0], np.cumsum(np.bincount(group, minlength=count))])


def grouped(group: Ints, count: int) -> Ints:
    """The indices by `group`, in their own order within each."""
    # NumPy sorts short integers in linear time.
    return np.argsort(group.astype(np.min_scalar_type(count)), kind="stable")


def best_first(score: Floats, group: Ints, count: int) -> Ints:
    """The indices by `group`, and within each from the highest score down. Ties keep order."""
    order = grouped(group, count)
    loss = -score[order]
    # Many short sorts are several times quicker than one long one.
    for first, end in pairwise(starts(group, count).tolist()):
        if end - first > 1:
            order[first:end] = order[first:end][loss[first:end].argsort(kind="stable")]
    return order


def strength_note(problem: Problem) -> str | None:
    if problem.instance.has_gains:
        return None
    return "the instance gives no SINRs, so links are ranked by their rates instead"
