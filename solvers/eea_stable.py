"""Our variant of the paper's iteration, which cannot break a threshold."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._links import Floats, Ints, Options


@solver("eea-stable", default="classic")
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
    options = Options.of(problem)
    station = options.station
    weight = options.rate / problem.drawn_power_w[station]

    def shares(taken: Ints) -> tuple[Floats, Ints]:
        divisor = 1 + options.load(taken)
        return np.bincount(station[taken], weight[taken], divisor.size) / divisor, divisor

    best = options.best(options.strength)
    share, divisor = shares(best)
    values: list[float] = []
    timed_out = False
    while len(values) < max_outer and not timed_out:
        taken = options.best((weight - share[station]) / divisor[station])
        share, divisor = shares(taken)
        if not values or share.sum() > max(values):
            best = taken
        values.append(float(share.sum()))
        if len(values) > 1 and abs(values[-1] - values[-2]) <= tolerance * values[-2]:
            break
        timed_out = problem.time_left_s() <= 0
    return Solution(options.assignment(best), trace={"F": values}, timed_out=timed_out)
