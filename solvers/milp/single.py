"""One model whose optimum is the problem's value, for `export`.

`milp` itself solves a ratio and a least rate by a sequence of easier models.
"""

from typing import Any

import numpy as np

from eea_bench import NotApplicable, Problem

from .aims import Peak
from .blocks import Block, Infeasible, blocks_of
from .estimates import highest_sum, least_divisor
from .model import Model
from .search import sums_of


def model_size(problem: Problem) -> int:
    """The number of variables."""
    blocks, kind = _blocks(problem), problem.form.kind
    size = sum(block.size for block in blocks) + (kind != "sum")
    if kind == "ratio":
        size += sum(block.levels.low.size for block in blocks)
        size += sum(block.free.size for block in blocks) * (problem.sharing == "demand")
    return size


def build_model(problem: Problem) -> Any:
    """The Pyomo model, with its objective in the problem's own units."""
    import pyomo.environ as pyo

    form = problem.form
    model = Model(problem, form.links, _blocks(problem), binary=form.kind == "least")
    value = {"sum": _sum, "ratio": _ratio, "least": _least, "peak": _peak}[form.kind](model)
    model.pyomo.objective = pyo.Objective(expr=value, sense=pyo.maximize)
    return model.pyomo


def _blocks(problem: Problem) -> list[Block]:
    form = problem.form
    try:
        return blocks_of(
            problem, form.links, [form.terms] if form.kind == "least" else sums_of(form)
        )
    except Infeasible:
        raise NotApplicable("has no model: no association keeps the instance's limits") from None


def _sum(model: Model) -> Any:
    return model.linear(model.values[0])


def _peak(model: Model) -> Any:
    Peak(model, unit=1.0)
    return -model.pyomo.peak


def _least(model: Model) -> Any:
    """`least` is no more than any user's effective rate."""
    from pyomo.environ import Var, quicksum

    model.pyomo.least = least = Var(bounds=(0, None))
    rate, user = model.values[0].tolist(), model.links.user[model.link[model.link >= 0]]
    places = np.flatnonzero(model.link >= 0)[np.argsort(user, kind="stable")]
    for own in np.split(places, np.flatnonzero(np.diff(np.sort(user))) + 1) if user.size else ():
        model.pyomo.rows.add(least <= quicksum(rate[at] * model.variables[at] for at in own))
    for block, y, _, _ in model.parts():
        if block.forced.size:
            weakest = block.forced[[model.links.rate[block.forced].argmin()]]
            by_level = model.problem.form.terms.link_value(
                weakest, block.levels.high + block.forced.size
            )
            model.pyomo.rows.add(least <= model.linear(by_level, y))
    return least


def _ratio(model: Model) -> Any:
    """`ratio` × divisor ≤ numerator, where `product` is `ratio` times a binary of the divisor."""
    from pyomo.environ import Var, quicksum

    (numerator, divisor), add = model.values, model.pyomo.rows.add
    most = highest_sum(model, numerator) / least_divisor(model)
    model.pyomo.ratio = ratio = Var(bounds=(0, most))
    counted = np.flatnonzero((model.link < 0) | (model.problem.sharing == "demand")).tolist()
    model.pyomo.product = product = Var(counted, bounds=(0, most))
    for _, y, _, x in model.parts():
        add(quicksum(product[at] for at in range(y.start, y.stop)) == ratio)
        for at in range(y.start, y.stop):
            add(product[at] <= most * model.variables[at])
        for at in range(x.start, x.stop) if model.problem.sharing == "demand" else ():
            add(product[at] >= ratio - most * (1 - model.variables[at]))
    add(quicksum(float(divisor[at]) * product[at] for at in counted) <= model.linear(numerator))
    add(ratio <= most * model.linear(1.0 * (divisor > 0)))  # A divisor of 0 gives 0.
    return ratio
