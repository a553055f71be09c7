"""The parametric form of the sum of ratios, with the parameters as variables of one MILP."""

from collections import defaultdict
from typing import Any

import numpy as np

from eea_bench import Problem, Solution, solver

from . import milp
from ._highs import Highs, require_buildable
from ._links import Floats
from ._ratios import Ratio, ratios_of
from .milp.best import Best

# Of each β: it makes the slack in a bound from HiGHS a small part of the optimum.
_COST = 32.0


@solver("dinkelbach", default="classic")
def dinkelbach(problem: Problem) -> Solution:
    """Exact: Dinkelbach's parametric inequalities as one compact MILP, solved by HiGHS.

    Iterating the parameters is exact for one ratio only, so for a sum of ratios they are variables.
    A single ratio, such as `network-ee`, gets the iteration itself, as it does from `milp`.
    """
    if problem.form.kind == "ratio":
        return milp.milp(problem)
    require_buildable(problem, model_size(problem), cost=2.0)
    best, strongest = Best(problem), problem.instance.links.strongest.station
    shares = [ratio.best() for ratio in ratios_of(problem)]
    best.offer(strongest)
    best.tighten(sum(shares) * (1 + 1e-12))
    if best.done():
        return best.solution(timed_out=False)
    # HiGHS has absolute tolerances and drops tiny entries, so the best share is scaled to 100.
    scale = 100 / max(shares)
    model = build_model(problem, scale)
    variables = [*model.x.values(), *model.z.values(), *model.beta.values()]
    station, user = np.array(list(model.x)).T
    costs = np.zeros(len(variables))
    costs[-len(shares) :] = _COST

    def read(solution: Floats) -> None:
        assignment, taken = strongest.copy(), solution[: user.size] > 0.5
        assignment[user[taken]] = station[taken]
        best.offer(assignment)

    def tighten(bound: float) -> None:
        best.tighten(bound / (scale * _COST) * (1 + 1e-7))

    ending = Highs(problem, model, variables).maximise(costs, read, tighten, best.near_enough)
    return best.solution(timed_out=ending == "stopped")


def model_size(problem: Problem) -> int:
    return sum(1 + 2 * ratio.users.size for ratio in ratios_of(problem))


def build_model(problem: Problem, scale: float = 1.0) -> Any:
    """Maximise Σ β_n, where β_n is station n's ratio and z_nk stands for β_n x_nk."""
    import pyomo.environ as pyo

    ratios = ratios_of(problem, scale)
    links = [(ratio.station, user) for ratio in ratios for user in ratio.users.tolist()]
    model = pyo.ConcreteModel("dinkelbach")
    model.x = pyo.Var(links, domain=pyo.Binary)
    model.z = pyo.Var(links, domain=pyo.NonNegativeReals)
    model.beta = pyo.Var(range(len(ratios)), domain=pyo.NonNegativeReals)
    model.rows = pyo.ConstraintList()
    choices = defaultdict(list)
    for ratio in ratios:
        beta, most = model.beta[ratio.station], ratio.best()
        beta.setub(most)
        taken = [model.x[ratio.station, user] for user in ratio.users.tolist()]
        products = [model.z[ratio.station, user] for user in ratio.users.tolist()]
        if not taken:
            continue
        total = ratio.base_weight + pyo.quicksum(
            w * x for w, x in zip(ratio.weight.tolist(), taken, strict=True)
        )
        model.rows.add(ratio.base_count * beta + pyo.quicksum(products) <= total)
        if ratio.base_count == 0:  # An empty station gives 0, not 0/0.
            model.rows.add(beta <= pyo.quicksum(products))
        with_user, without_user = _best_given(ratio, taken=True), _best_given(ratio, taken=False)
        for index, (x, z) in enumerate(zip(taken, products, strict=True)):
            choices[int(ratio.users[index])].append(x)
            model.rows.add(z <= beta)
            model.rows.add(z <= float(with_user[index]) * x)
            model.rows.add(beta - z <= float(without_user[index]) * (1 - x))
    for options in choices.values():
        model.rows.add(pyo.quicksum(options) == 1)
    model.objective = pyo.Objective(expr=pyo.quicksum(model.beta.values()), sense=pyo.maximize)
    return model


def _best_given(ratio: Ratio, taken: bool) -> Floats:
    """For each user, the station's best ratio with that user, or without.

    These are the tightest big-M values. Each is one ratio, so Dinkelbach's iteration finds it.
    """
    weight = ratio.weight
    sums = np.concatenate([[0], np.cumsum(weight)])
    best = np.zeros(weight.size)
    while True:
        count = np.searchsorted(-weight, -best, side="right")
        change = taken - (weight >= best).astype(int)
        total = ratio.base_weight + sums[count] + change * weight
        improved = total / np.maximum(ratio.base_count + count + change, 1)
        if (improved <= best).all():
            return best
        best = np.maximum(best, improved)
