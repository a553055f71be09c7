"""One sum over another, by Dinkelbach's iteration: the best of R − λ P, until that is 0."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._links import Floats, Ints
from ..context import Context
from ..parts import Folding
from .outcome import Outcome, Trace
from .sums import SumSearch


def improve_ratio(
    context: Context, folding: Folding, start: Ints | None, trace: Trace, effort: int, nodes: float
) -> Outcome:
    """Descent alone brings λ near its end, and then the full effort goes on."""
    problem = context.problem
    best = SumSearch(context, folding, problem.form.terms, start, trace).improve(0, nodes)
    for spent in (0, effort):
        while best.feasible and best.assignment is not None:
            price = problem.value(best.assignment)
            search = SumSearch(
                context, folding, _surplus(problem.form, price), best.assignment, trace
            )
            best = search.improve(spent)
            if best.timed_out or problem.value(search.assignment) <= price * (1 + 1e-9):
                break
    return best


def prove_ratio(context: Context, folding: Folding, start: Ints, trace: Trace) -> Outcome:
    """If R − λ P is at most B for every answer, none has a ratio above λ + B / (the least P)."""
    problem, best = context.problem, Outcome(start, True)
    least_divisor = _least_divisor(problem.form.divisor, folding.base_count)

    def ratio_bound(price: float, surplus: float) -> float:
        return min(price + max(surplus, 0) / least_divisor * (1 + 1e-12), best.bound)

    def note(search: SumSearch, price: float, _: float, surplus: float, nodes: int) -> None:
        trace.note(problem.value(search.assignment), ratio_bound(price, surplus), nodes)

    def margin(price: float, _: float, gap: float) -> float:
        return context.margin(price, gap) * least_divisor

    while True:
        price = problem.value(start)
        search = SumSearch(context, folding, _surplus(problem.form, price), start, trace)
        found = search.prove(partial(margin, price), partial(note, search, price), price)
        if (bound := ratio_bound(price, found.bound)) < best.bound:
            best = replace(found, bound=bound)
        value = problem.value(search.assignment)
        start = search.assignment if value > price else start
        closed = best.bound <= max(value, price) + 2 * context.margin(value, context.gap)
        if closed or found.timed_out or value <= price:
            return replace(best, assignment=start, timed_out=found.timed_out and not closed)


def _surplus(form: Any, price: float) -> Any:
    def station_value(station: Ints, load: Ints) -> Floats:
        cost = form.divisor.station_value(station, load)
        return form.terms.station_value(station, load) - price * cost

    return replace(form.terms, station_value=station_value)


def _least_divisor(divisor: Any, base_count: Ints) -> float:
    """Of any answer that serves somebody. A station draws the same for any load above 0."""
    stations = np.arange(base_count.size)
    in_use = divisor.station_value(stations, np.ones_like(stations))
    least = np.minimum(divisor.station_value(stations, np.minimum(base_count, 1)), in_use)
    return math.fsum(least) + float((in_use - least).min())
