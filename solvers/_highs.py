"""Solving a Pyomo model with HiGHS, within a run's time limit and to the suite's tolerance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from eea_bench import NotApplicable, Problem, Solution

from ._links import Ints
from ._ratios import ratios_of, strongest_links

_RELATIVE_GAP = 1e-8
# What Pyomo takes to build a variable with its share of the constraints and hand it over.
_BUILD_S_PER_VARIABLE = 1e-4
# However long the time limit, Pyomo and HiGHS must hold the model in memory.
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


def run_highs(
    problem: Problem,
    model: Any,
    on_progress: Callable[[Result], None] | None = None,
    **options: Any,
) -> Result:
    import highspy
    from pyomo.contrib.solver.common.results import TerminationCondition
    from pyomo.contrib.solver.solvers.highs import Highs

    # HiGHS refuses to run if this process has used it before with another number of threads.
    highspy.Highs.resetGlobalScheduler(True)
    highs = Highs()
    highs.set_instance(model)
    for update in highs.config.auto_updates:  # The model does not change, so save the search.
        highs.config.auto_updates[update] = False
    if on_progress:
        _follow(highs, model, on_progress)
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


def _follow(highs: Any, model: Any, on_progress: Callable[[Result], None]) -> None:
    """Report each better solution and bound. Pyomo has no public way to HiGHS's callbacks."""
    from pyomo.environ import Var

    column_of = highs._pyomo_var_to_solver_var_map
    whole = [
        (var, column_of[id(var)]) for var in model.component_data_objects(Var) if var.is_integer()
    ]
    reported = math.inf

    def on_solution(event: Any) -> None:
        values = np.array(event.data_out.mip_solution)
        for var, column in whole:
            var.set_value(round(values[column]))
        on_progress(Result(True, None, True))

    def on_poll(event: Any) -> None:
        nonlocal reported
        bound = event.data_out.mip_dual_bound
        if 0 < bound < reported * (1 - 1e-4):
            reported = bound
            on_progress(Result(False, bound, True))

    highs._solver_model.cbMipImprovingSolution += on_solution
    highs._solver_model.cbMipInterrupt += on_poll


def chosen_links(problem: Problem, model: Any) -> Ints:
    """The assignment in a model's whole-numbered x_nk. A user with no x has only one link."""
    assignment = strongest_links(problem)
    for (station, user), x in model.x.items():
        if x.value > 0.5:
            assignment[user] = station
    return assignment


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
    model, bound = build(problem, scale), sum(shares)

    def so_far(result: Result) -> Solution:
        nonlocal best, bound
        if result.has_solution:
            best = max(read(problem, model), best, key=problem.value)
        if result.bound is not None:
            bound = min(bound, result.bound / scale)
        return Solution(best, bound * (1 + 10 * _RELATIVE_GAP), timed_out=result.timed_out)

    # HiGHS can overrun its limit until it is killed, so what it finds is handed in as it comes.
    problem.checkpoint(so_far(Result(False, None, True)))
    return so_far(run_highs(problem, model, lambda result: problem.checkpoint(so_far(result))))
