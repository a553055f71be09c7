"""Every problem as a MILP, built in Pyomo and solved by HiGHS."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from eea_bench import NotApplicable, Problem, Solution, solver

from .. import local_search
from .._highs import require_buildable
from .best import Best
from .blocks import Infeasible, blocks_of
from .search import solve, sums_of
from .single import build_model, model_size

__all__ = ["build_model", "milp", "model_size"]

Start = Literal["auto", "max-sinr", "local-search"]


@solver("milp", default="classic")
def milp(
    problem: Problem, *, start: Start = "auto", gap: Annotated[float, Meta(ge=0, lt=1)] = 0.0
) -> Solution:
    """Exact: a MILP over the stations' loads, solved by HiGHS.

    It starts from max-SINR on the paper's problems, where it owes nothing to our own search, and
    from `local-search` on all others. With a `gap` it stops once it is proven to be that near.
    """
    best = Best(problem, gap)
    try:
        return _solved(best, start)
    except Infeasible:
        if best.assignment is not None:
            raise RuntimeError("HiGHS found no answer, though there is one") from None
        return Solution(None, infeasible=_reason(problem))


def _solved(best: Best, start: Start) -> Solution:
    problem, form = best.problem, best.problem.form
    blocks = blocks_of(problem, form.links, sums_of(form))
    require_buildable(problem, sum(block.size for block in blocks))
    best.offer(problem.instance.links.strongest.station)
    if problem.start is not None:
        best.offer(problem.start)
    if problem.allow_unserved:
        best.offer(np.full(problem.instance.user_count, -1))
    from_paper = problem.goal.from_paper and problem.instance.format_version == 1
    if start == "local-search" or (start == "auto" and not from_paper):
        with suppress(NotApplicable):
            found = local_search.local_search(_hurried(problem, problem.time_left_s() / 4))
            if found.assignment is not None:
                best.offer(np.asarray(found.assignment))
    return best.solution(timed_out=not solve(best, blocks))


def _hurried(problem: Problem, budget_s: float) -> Problem:
    limit_s = problem.elapsed_s() + budget_s
    return replace(problem, time_limit_s=limit_s, checkpoint=lambda _: None)


def _reason(problem: Problem) -> str:
    """The limits that cannot be kept and, if that is quickly found, how many users are too many."""
    instance, users = problem.instance, problem.instance.user_count
    rates = "the users' demands" if problem.sharing == "demand" else "the minimum rates"
    limits = ["the quotas"] * instance.station_arrays.has_quotas
    limits += [rates] * (instance.min_rate is not None)
    reason = f"no association keeps {' and '.join(limits) or 'the thresholds'}"
    hurried = _hurried(problem, min(problem.time_left_s() / 2, 2.0))
    lenient = replace(hurried, instance=replace(instance, allow_unserved=True), objective="served")
    most = Best(lenient)
    with suppress(Infeasible, NotApplicable):
        _solved(most, "max-sinr")
    if most.bound >= users:
        return reason
    reason += f": at most {most.bound:.0f} of the {users} users can be served at once"
    if most.assignment is None or not most.done():
        return reason
    left = np.flatnonzero(most.assignment < 0).tolist()
    named = ", ".join(map(str, left[:10])) + f" and {len(left) - 10} more" * (len(left) > 10)
    return f"{reason}, for example all but user{'s' * (len(left) > 1)} {named}"
