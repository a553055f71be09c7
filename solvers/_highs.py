"""Solving a Pyomo model with HiGHS, within a run's time limit and to the suite's tolerance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from eea_bench import NotApplicable, Problem, Solution

from ._links import Ints
from ._ratios import ratios_of, strongest_links

_RELATIVE_GAP = 1e-8
# What Pyomo takes to build a variable with its share of the constraints and hand it over.
_BUILD_S_PER_VARIABLE = 1e-4
# HiGHS and Pyomo together need some 6 kB for each.
_MOST_VARIABLES = 1_000_000


@dataclass(frozen=True)
class Result:
    has_solution: bool
    """Whether the model's variables now hold one."""
    bound: float | None
    timed_out: bool


def require_buildable(problem: Problem, variables: int, cost: float = 1.0) -> None:
    """`cost` is the work for each variable, where the load-indexed model's is 1."""
    build_s = variables * cost * _BUILD_S_PER_VARIABLE
    if variables > _MOST_VARIABLES or build_s > problem.time_limit_s:
        limit = f"the time limit of {problem.time_limit_s:g} s"
        raise NotApplicable(
            f"the model has {variables:,} variables: too large to build within "
            + (limit if build_s > problem.time_limit_s else "ordinary memory")
        )


def run_highs(problem: Problem, model: Any, **options: Any) -> Result:
    from pyomo.contrib.solver.common.results import TerminationCondition
    from pyomo.contrib.solver.solvers.highs import Highs

    highs = Highs()
    highs.set_instance(model)
    for update in highs.config.auto_updates:  # The model does not change, so save the search.
        highs.config.auto_updates[update] = False
    # HiGHS overruns, and loading the answer takes time: both grow with the model, as building did.
    budget_s = problem.time_left_s() - 0.3 * problem.elapsed_s()
    if budget_s <= 0:
        return Result(False, None, True)
    outcome = highs.solve(
        model,
        time_limit=budget_s,
        rel_gap=_RELATIVE_GAP,
        abs_gap=0.0,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={"threads": 1, "mip_feasibility_tolerance": 1e-8, **options},
    )
    ending = outcome.termination_condition
    timed_out = ending == TerminationCondition.maxTimeLimit
    if not timed_out and ending != TerminationCondition.convergenceCriteriaSatisfied:
        raise RuntimeError(f"HiGHS ended with {ending.name}")
    has_solution = outcome.incumbent_objective is not None
    if has_solution:
        outcome.solution_loader.load_vars()
    return Result(has_solution, outcome.objective_bound, timed_out)


def solve_ratio_model(
    problem: Problem,
    build: Callable[[Problem, float], Any],
    read: Callable[[Problem, Any], Ints],
) -> Solution:
    """Solve a MILP of the sum of ratios. Cut off, it gives at least max-SINR and a simple bound."""
    best = strongest_links(problem)
    if (problem.permitted.sum(axis=0) == 1).all():
        return Solution(best, problem.value(best))
    shares = [ratio.best() for ratio in ratios_of(problem)]
    # HiGHS has absolute tolerances and drops tiny entries, so the best share is scaled to 100.
    scale = 100 / max(shares)
    model = build(problem, scale)
    result = run_highs(problem, model)
    if result.has_solution:
        best = max(read(problem, model), best, key=problem.value)
    bound = sum(shares)
    if result.bound is not None:
        bound = min(bound, result.bound / scale)
    return Solution(best, bound * (1 + 10 * _RELATIVE_GAP), timed_out=result.timed_out)
