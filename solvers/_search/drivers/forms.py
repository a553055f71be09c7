"""The way in: a problem of any form but `demand`, solved exactly or by the heuristic alone."""

import math

from ..._links import Ints
from ..context import Context
from ..parts import Folding
from .levels import raise_level
from .outcome import Outcome, Trace
from .ratio import improve_ratio, prove_ratio
from .seating import seat_everyone
from .sums import SumSearch

# Where local search finds nothing feasible, so many nodes of a tree may look for that.
_NODES_FOR_A_FIRST_ANSWER = 2000


def improve(context: Context, effort: int, start: Ints | None = None) -> Outcome:
    problem, nodes = context.problem, _NODES_FOR_A_FIRST_ANSWER
    form, trace = problem.form, Trace(problem.elapsed_s)
    if (folding := Folding(problem, form.links)).hopeless:
        return Outcome(start, False)
    if form.kind == "least":
        return raise_level(context, start, trace, nodes, 0)
    if form.kind == "ratio":
        return improve_ratio(context, folding, start, trace, effort, nodes)
    search = SumSearch(context, folding, form.terms, start, trace)
    if (first := search.improve(effort // 2, nodes)).feasible:
        search.round_nodes(effort // context.parameters.heuristic.effort_of_a_node)
        return search.improve(effort - effort // 2)
    return first


def prove(context: Context, start: Ints | None, trace: Trace) -> Outcome:
    form, effort = context.problem.form, context.parameters.heuristic.first_effort
    if (folding := Folding(context.problem, form.links)).hopeless:
        return seat_everyone(context, form.links, start, trace)
    if form.kind == "least":
        return raise_level(context, start, trace, math.inf, math.inf)
    if form.kind == "ratio":
        first = improve_ratio(context, folding, start, trace, effort, math.inf)
        if not first.feasible or first.assignment is None:
            return first
        return prove_ratio(context, folding, first.assignment, trace)
    search = SumSearch(context, folding, form.terms, start, trace)
    first = search.improve(effort)
    return search.prove(context.margin, trace.note) if first.feasible else first
