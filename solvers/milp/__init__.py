"""The strong MILP: indexed by load for the sums of ratios, and a flow for `log-ee`."""

from typing import Any

from eea_bench import Problem, Solution, solver

from .._highs import require_buildable, solve_ratio_model
from . import by_load, flow


@solver("milp")
def milp(problem: Problem) -> Solution:
    """Exact: a MILP indexed by each station's load, solved by HiGHS; for `log-ee`, a flow LP."""
    require_buildable(problem, model_size(problem))
    if problem.objective == "log-ee":
        return flow.solve(problem)
    return solve_ratio_model(problem, by_load.build_model, by_load.read_assignment)


def model_size(problem: Problem) -> int:
    """The number of variables."""
    return (flow if problem.objective == "log-ee" else by_load).model_size(problem)


def build_model(problem: Problem) -> Any:
    """The Pyomo model, with its objective in the problem's own units."""
    return (
        flow.build_model(problem) if problem.objective == "log-ee" else by_load.build_model(problem)
    )
