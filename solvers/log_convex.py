"""The convex relaxation that much of the literature solves."""

import warnings

import numpy as np

from eea_bench import Problem, Solution, solver

from ._fairness import log_ee_bound, useful_links
from ._ratios import strongest_links


@solver("log-convex")
def log_convex(problem: Problem) -> Solution:
    """The continuous relaxation of `log-ee` in cvxpy, rounded to each user's largest share."""
    import cvxpy as cp
    from scipy.sparse import csr_array

    links = useful_links(problem)
    log_weight = np.log(links.take(problem.weight))
    reached, row = np.unique(links.station, return_inverse=True)
    ones, columns = np.ones(row.size), np.arange(row.size)
    share, load = cp.Variable(row.size, nonneg=True), cp.Variable(reached.size)
    counted = csr_array((ones, (row, columns))) @ share == load
    # Subtracting each user's best changes no choice, and keeps the costs near zero.
    regret = log_weight - links.best_score(log_weight)[links.user]
    relaxation = cp.Problem(
        cp.Maximize(regret @ share + cp.sum(cp.entr(load))),
        [csr_array((ones, (links.user, columns))) @ share == 1, counted],
    )
    # Clarabel's default step sometimes stalls on the exponential cones.
    for step in (0.9, 0.7, 0.5):
        budget_s = max(problem.time_left_s(), 1e-3)
        try:
            with warnings.catch_warnings(action="ignore"):
                relaxation.solve(solver=cp.CLARABEL, max_step_fraction=step, time_limit=budget_s)
        except cp.SolverError:
            continue
        if share.value is not None:
            break
    timed_out = problem.time_left_s() <= 0
    if share.value is None:
        if not timed_out:
            raise RuntimeError("Clarabel did not solve the relaxation")
        return Solution(strongest_links(problem), timed_out=True)

    bound = None
    if problem.objective == "log-ee":
        # The solver's own value is only approximate; the dual function is a bound at any prices.
        price = np.full(problem.weight.shape[0], -np.inf)
        price[reached] = np.clip(counted.dual_value, -50, 50)
        bound = log_ee_bound(links, log_weight, price)
    return Solution(links.best_station(share.value), bound, timed_out=timed_out)
