"""The convex relaxation that much of the literature solves."""

import warnings
from importlib import import_module

import numpy as np

from eea_bench import NotApplicable, Problem, Solution, solver

from ._links import Options
from ._log_sum import LogSum


@solver("log-convex", default="classic")
def log_convex(problem: Problem) -> Solution:
    """The continuous relaxation of `log-ee` in cvxpy, rounded to each user's largest share."""
    task = LogSum.of_efficiencies(problem)
    links, log_weight = task.options, task.log_weight
    if not links.user.size:
        return Solution(links.assignment(links.user))
    # cvxpy hides a failure to load Clarabel, and only says later that it is not installed.
    try:
        import_module("clarabel")
    except (ImportError, OSError) as error:
        raise NotApplicable(f"needs Clarabel, which cannot be loaded: {error}") from error
    import cvxpy as cp
    from scipy.sparse import csr_array

    reached, row = np.unique(links.station, return_inverse=True)
    user_row = np.unique(links.user, return_inverse=True)[1]
    ones, columns = np.ones(row.size), np.arange(row.size)
    share, load = cp.Variable(row.size, nonneg=True), cp.Variable(reached.size)
    counted = csr_array((ones, (row, columns))) @ share == load
    # Subtracting each user's best changes no choice, and keeps the costs near zero.
    regret = log_weight - links.best_score(log_weight)[links.user]
    relaxation = cp.Problem(
        cp.Maximize(regret @ share + cp.sum(cp.entr(load))),
        [csr_array((ones, (user_row, columns))) @ share == 1, counted],
    )
    failure = None
    # Clarabel's default step sometimes stalls on the exponential cones.
    for step in (0.9, 0.7, 0.5):
        budget_s = max(problem.time_left_s(), 1e-3)
        try:
            with warnings.catch_warnings(action="ignore"):
                relaxation.solve(solver=cp.CLARABEL, max_step_fraction=step, time_limit=budget_s)
        except cp.SolverError as error:
            failure = str(error)
            continue
        if share.value is not None:
            break
    timed_out = problem.time_left_s() <= 0
    if share.value is None:
        if not timed_out:
            raise RuntimeError(
                f"Clarabel did not solve the relaxation: {failure or relaxation.status}"
            )
        every = Options.of(problem)
        note = "the relaxation was not solved in time, so this is the max-SINR association"
        return Solution(every.assignment(every.best(every.strength)), timed_out=True, note=note)

    # The solver's own value is only approximate; the dual function is a bound at any prices.
    price = np.full(links.station_count, -np.inf)
    price[reached] = np.clip(counted.dual_value, -50, 50)
    rounded = links.assignment(links.best(share.value))
    return Solution(rounded, task.bound(price), timed_out=timed_out)
