"""Our variant of the paper's iteration, which cannot break a threshold."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._links import Ints, LinkList


@solver("eea-stable")
def eea_stable(
    problem: Problem,
    *,
    tolerance: Annotated[float, Meta(ge=0)] = 1e-6,
    max_outer: Annotated[int, Meta(ge=1)] = 50,
) -> Solution:
    """Ours: Algorithm 1 with links below the threshold barred, no step 12, and the best F kept.

    Without μ and step 12, a Newton step sets λ and ω to (8) and (9), and rule (19) becomes
    argmax (w_nk − F_n) / (1 + L_n), where F_n is station n's share of F.
    """
    links = LinkList.of(problem.permitted)
    weight = links.take(problem.weight)
    stations, users = problem.weight.shape

    def shares(assignment: Ints) -> tuple[np.ndarray, np.ndarray]:
        divisor = 1 + np.bincount(assignment, minlength=stations)
        own_weight = problem.weight[assignment, np.arange(users)]
        return np.bincount(assignment, own_weight, stations) / divisor, divisor

    best = links.best_station(links.take(problem.sinr))
    share, divisor = shares(best)
    values: list[float] = []
    timed_out = False
    while len(values) < max_outer and not timed_out:
        assignment = links.best_station((weight - share[links.station]) / divisor[links.station])
        share, divisor = shares(assignment)
        if not values or share.sum() > max(values):
            best = assignment
        values.append(float(share.sum()))
        if len(values) > 1 and abs(values[-1] - values[-2]) <= tolerance * values[-2]:
            break
        timed_out = problem.time_left_s() <= 0
    return Solution(best, trace={"F": values}, timed_out=timed_out)
