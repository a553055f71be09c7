"""The exact baseline for networks of the size that papers simulate."""

import math
from typing import Annotated

from msgspec import Meta

from eea_bench import NotApplicable, Problem, Solution, solver

from ._set_up import hasty_answer, time_to_set_up


@solver("bnb", default="classic")
def bnb(problem: Problem, *, gap: Annotated[float, Meta(ge=0, lt=1)] = 0.0) -> Solution:
    """Exact: Lagrangian branch and bound over the stations' loads, with a proof.

    With `gap`, such as 0.01, it stops once its answer is proven to be that near the optimum.
    """
    if problem.sharing == "demand":
        raise NotApplicable("does not solve `demand` sharing; `exact` picks a solver that does")
    from ._search.context import TOLERANCE, Context
    from ._search.drivers.forms import prove
    from ._search.drivers.outcome import Trace

    if not time_to_set_up(problem):
        return hasty_answer(problem)
    trace = Trace(problem.elapsed_s)
    outcome = prove(Context(problem, gap=max(gap - TOLERANCE, TOLERANCE)), problem.start, trace)
    proof = outcome.proof if problem.wants_proof else None
    if outcome.bound == -math.inf:
        return Solution(None, infeasible=outcome.reason, proof=proof)
    assignment = outcome.assignment if outcome.feasible else None
    timed_out = outcome.timed_out or assignment is None
    note = None
    if assignment is not None and not timed_out:
        left = problem.goal.gap(problem.value(assignment), outcome.bound, assignment.size)
        if left > gap + 10 * TOLERANCE:
            note = (
                "the search is complete, but the optimum is too near 0 for a relative gap to close"
            )
    return Solution(
        assignment, outcome.bound, trace.series, timed_out=timed_out, proof=proof, note=note
    )
