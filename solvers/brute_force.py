"""Enumeration: the oracle that the other exact solvers are held to."""

import math

import numpy as np

from eea_bench import NotApplicable, Problem, Solution, solver

from ._links import Floats, Ints

_MOST_ASSIGNMENTS = 20_000_000
_CELLS_AT_ONCE = 500_000


@solver("brute-force", default=False)
def brute_force(problem: Problem) -> Solution:
    """Exact: tries every feasible assignment. For tiny instances."""
    options = [np.flatnonzero(column) for column in problem.permitted.T]
    total = math.prod(each.size for each in options)
    if total > _MOST_ASSIGNMENTS:
        raise NotApplicable(
            f"about 1e{math.log10(total):.0f} assignments; the limit is {_MOST_ASSIGNMENTS:,}"
        )
    best, best_value = None, -math.inf
    batch = max(_CELLS_AT_ONCE // max(problem.weight.shape), 1)
    for first in range(0, total, batch):
        if best is not None and problem.time_left_s() <= 0:
            return Solution(best, timed_out=True)
        number = np.arange(first, min(first + batch, total))
        assignments = np.empty((number.size, len(options)), dtype=np.int64)
        for user, stations in enumerate(options):
            number, digit = np.divmod(number, stations.size)
            assignments[:, user] = stations[digit]
        values = _values(problem, assignments)
        if values.max() > best_value:
            best, best_value = assignments[values.argmax()], float(values.max())
    assert best is not None
    return Solution(best, problem.value(best))


def _values(problem: Problem, assignments: Ints) -> Floats:
    stations, users = problem.weight.shape
    slot = assignments + stations * np.arange(len(assignments))[:, None]
    load = np.bincount(slot.ravel())[slot]
    share = problem.weight[assignments, np.arange(users)] / (
        load + (problem.objective == "relaxed-ee")
    )
    return (np.log(share) if problem.objective == "log-ee" else share).sum(axis=1)
