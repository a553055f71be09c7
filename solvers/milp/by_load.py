"""The load-indexed MILP. A load here counts only the users that have a choice."""

from collections import defaultdict
from typing import Any

import numpy as np

from eea_bench import Problem

from .._links import Ints
from .._ratios import ratios_of, strongest_links


def model_size(problem: Problem) -> int:
    return sum(ratio.users.size**2 + ratio.users.size + 1 for ratio in ratios_of(problem))


def build_model(problem: Problem, scale: float = 1.0) -> Any:
    """y_nL: station n has load L. x_nkL: it has that load, and serves user k."""
    import pyomo.environ as pyo

    ratios = ratios_of(problem, scale)
    loads = [(ratio, load) for ratio in ratios for load in range(ratio.users.size + 1)]
    links = [(r.station, k, load) for r, load in loads if load for k in r.users.tolist()]
    model = pyo.ConcreteModel("milp")
    model.y = pyo.Var([(ratio.station, load) for ratio, load in loads], domain=pyo.Binary)
    model.x = pyo.Var(links, bounds=(0, 1))
    model.rows = pyo.ConstraintList()
    terms, choices = [], defaultdict(list)
    for ratio, load in loads:
        y, divisor = model.y[ratio.station, load], max(ratio.base_count + load, 1)
        terms.append(ratio.base_weight / divisor * y)
        if load == 0:
            own = [model.y[ratio.station, each] for each in range(ratio.users.size + 1)]
            model.rows.add(pyo.quicksum(own) == 1)
            continue
        served = []
        for user, weight in zip(ratio.users.tolist(), ratio.weight.tolist(), strict=True):
            served.append(x := model.x[ratio.station, user, load])
            model.rows.add(x <= y)
            terms.append(weight / divisor * x)
            choices[user].append(x)
        model.rows.add(pyo.quicksum(served) == load * y)
    for options in choices.values():
        model.rows.add(pyo.quicksum(options) == 1)
    model.objective = pyo.Objective(expr=pyo.quicksum(terms), sense=pyo.maximize)
    return model


def read_assignment(problem: Problem, model: Any) -> Ints:
    """The best assignment with the model's loads. Its x may be fractional, so it is not rounded."""
    from scipy.optimize import linear_sum_assignment

    ratios = ratios_of(problem)
    load = np.zeros(len(ratios), dtype=np.int64)
    for (station, count), y in model.y.items():
        if y.value > 0.5:
            load[station] = count
    divisor = np.maximum(load + [ratio.base_count for ratio in ratios], 1)
    users = np.flatnonzero(problem.permitted.sum(axis=0) > 1)
    gain = np.where(
        problem.permitted[:, users], problem.weight[:, users] / divisor[:, None], -np.inf
    )
    seats = np.repeat(np.arange(load.size), load)
    seat, user = linear_sum_assignment(gain[seats], maximize=True)
    assignment = strongest_links(problem)
    assignment[users[user]] = seats[seat]
    return assignment
