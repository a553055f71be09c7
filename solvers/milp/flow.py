"""`log-ee` as a min-cost flow, whose LP has whole-numbered vertices."""

from typing import Any

import numpy as np

from eea_bench import Problem, Solution

from .._fairness import seat_costs, useful_links
from .._highs import chosen_links, run_highs
from .._ratios import strongest_links


def model_size(problem: Problem) -> int:
    return 2 * useful_links(problem).station.size


def build_model(problem: Problem) -> Any:
    """x_nk: station n serves user k. seat_nj: it has a j-th user, who adds to L ln L."""
    import pyomo.environ as pyo

    links = useful_links(problem)
    pairs = list(zip(links.station.tolist(), links.user.tolist(), strict=True))
    degree = np.bincount(links.station).tolist()
    model = pyo.ConcreteModel("milp")
    model.x = pyo.Var(pairs, bounds=(0, 1))
    model.seat = pyo.Var(
        [(n, j) for n, most in enumerate(degree) for j in range(most)], bounds=(0, 1)
    )
    model.rows = pyo.ConstraintList()
    served = list(model.x.values())
    for own in np.split(np.arange(len(pairs)), links.first[1:]):
        model.rows.add(pyo.quicksum(served[link] for link in own) == 1)
    for station in np.flatnonzero(degree).tolist():
        users = pyo.quicksum(served[link] for link in np.flatnonzero(links.station == station))
        model.rows.add(
            users == pyo.quicksum(model.seat[station, j] for j in range(degree[station]))
        )
    seat_cost = seat_costs(max(degree)).tolist()
    log_weight = np.log(links.take(problem.weight)).tolist()
    model.objective = pyo.Objective(
        expr=pyo.quicksum(gain * x for gain, x in zip(log_weight, served, strict=True))
        - pyo.quicksum(seat_cost[j] * seat for (_, j), seat in model.seat.items()),
        sense=pyo.maximize,
    )
    return model


def solve(problem: Problem) -> Solution:
    model = build_model(problem)
    # The simplex method ends at a vertex, so x needs no rounding.
    result = run_highs(problem, model, solver="simplex")
    if result.timed_out:
        best_alone = problem.weight.max(axis=0, where=problem.permitted, initial=0)
        return Solution(strongest_links(problem), float(np.log(best_alone).sum()), timed_out=True)
    assignment = chosen_links(problem, model)
    assert result.bound is not None
    # HiGHS accepts reduced costs that are wrong by up to 1e-7 for each user.
    return Solution(assignment, result.bound + 1e-7 * assignment.size)
