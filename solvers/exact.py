"""One name for whichever exact method suits the problem."""

from eea_bench import Problem, Solution, solver

from . import bnb, milp


@solver("exact", default="general")
def exact(problem: Problem) -> Solution:
    """Exact: the best method for the problem, which is `milp` for demands and `bnb` otherwise."""
    return milp.milp(problem) if problem.sharing == "demand" else bnb.bnb(problem)
