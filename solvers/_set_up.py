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
    return Solution(assignment if problem.feasible(assignment) else None, timed_out=True)
