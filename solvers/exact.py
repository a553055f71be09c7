"""One name for whichever exact method suits the problem."""

from typing import Annotated

from msgspec import Meta

from eea_bench import Problem, Solution, solver

from . import bnb, milp


@solver("exact", default="general")
def exact(problem: Problem, *, gap: Annotated[float, Meta(ge=0, lt=1)] = 0.0) -> Solution:
    """Exact: the best method for the problem, which is `milp` for demands and `bnb` otherwise.

    With `gap`, such as 0.01, it stops once its answer is proven to be that near the optimum.
    """
    method = milp.milp if problem.sharing == "demand" else bnb.bnb
    return method(problem, gap=gap)
