"""Whether there is time to set a search up, and what to answer where there is not."""

import numpy as np

from eea_bench import Problem, Solution

# Making the graphs and a first answer cannot be interrupted, and takes about this long.
_SET_UP_S_PER_LINK = 5e-7
_OVERRUN_S = 0.5


def time_to_set_up(problem: Problem) -> bool:
    needed_s = problem.instance.links.permitted_count * _SET_UP_S_PER_LINK
    return needed_s < max(problem.time_left_s(), 0) + _OVERRUN_S


def hasty_answer(problem: Problem) -> Solution:
    """Each user's strongest link, if that is feasible."""
    strongest = problem.instance.links.strongest
    assignment = np.where(strongest.permitted, strongest.station, -problem.allow_unserved)
    feasible = assignment if problem.feasible(assignment) else None
    return Solution(feasible, _simple_bound(problem), timed_out=True)


def _simple_bound(problem: Problem) -> float | None:
    """Each station at its best load, with every user as good as its best one."""
    form = problem.form
    if form.kind != "sum" or (factors := form.terms.factors) is None:
        return None
    ends, bound = np.searchsorted(form.links.station, np.arange(problem.min_users.size)), 0.0
    for number, weight in enumerate(np.split(factors.weight, ends[1:])):
        load = np.arange(weight.size + 1)
        station, heaviest = np.full(load.size, number), weight.max() if weight.size else 0.0
        each = factors.share(station, load) * heaviest + factors.offset(station, load)
        bound += (form.terms.station_value(station, load) + load * each).max()
    return bound + 1e-12 * abs(bound)
