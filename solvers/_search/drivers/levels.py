"""The highest rate that every user can have: a search over levels, each a test of feasibility."""

import math
from dataclasses import replace

import numpy as np

from ..._links import Ints
from ..context import TOLERANCE, Context
from .outcome import Outcome, Trace
from .seating import seat_everyone

# Bisection ends when the levels are this close. Few values r / L lie between them then.
_NEAR = 1.002
_FEW_NODES = 10


def raise_level(
    context: Context, start: Ints | None, trace: Trace, first_nodes: float, last_nodes: float
) -> Outcome:
    """Bisect, and then try for just more than the best; and again with ever larger trees.

    The tree for a first answer may have `first_nodes`, and the later ones up to `last_nodes`.
    """
    problem, form = context.problem, context.problem.form
    first = seat_everyone(context, form.links, start, trace, first_nodes)
    if not first.feasible or first.assignment is None:
        return first
    best, value, ceiling = first.assignment, problem.value(first.assignment), Outcome(None, True)

    def attempt(level: float, nodes: float) -> bool:
        nonlocal best, value, ceiling
        found = seat_everyone(context, form.links_giving(level), best, trace, nodes)
        if found.feasible and found.assignment is not None:
            best, value = found.assignment, problem.value(found.assignment)
        elif found.proof is not None and level < ceiling.bound:
            proof = found.proof | {"claim": np.array("bound"), "level": np.array(level)}
            ceiling = Outcome(None, True, level, proof=proof)
        trace.note(value, ceiling.bound)
        return found.feasible

    alone = np.zeros(problem.instance.user_count)
    every_link = np.arange(form.links.user.size)
    np.maximum.at(
        alone, form.links.user, form.terms.link_value(every_link, np.ones_like(every_link))
    )
    attempt(float(alone.min()) * (1 + TOLERANCE), 0)

    def next_level() -> float:
        return value + context.margin(value, context.gap)

    nodes = 0
    while nodes <= last_nodes and next_level() < ceiling.bound and context.in_time():
        doubtful = ceiling.bound
        while doubtful > max(value * _NEAR, next_level()) and context.in_time():
            if not attempt(level := math.sqrt(value) * math.sqrt(doubtful), nodes):
                doubtful = level
        while (
            next_level() < ceiling.bound and context.in_time() and attempt(next_level(), 4 * nodes)
        ):
            pass
        nodes = max(4 * nodes, _FEW_NODES)
    timed_out = next_level() < ceiling.bound and not context.in_time()
    return replace(ceiling, assignment=best, timed_out=timed_out)
