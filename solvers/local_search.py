"""The heuristic that we recommend."""

from typing import Annotated

from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._set_up import hasty_answer, time_to_set_up


@solver("local-search")
def local_search(
    problem: Problem, *, effort: Annotated[int, Meta(ge=0, le=10**9)] = 25_000
) -> Solution:
    """Ours: iterated local search, whose kicks move one user or fill or empty a station.

    It works until it has looked at `effort` links for each user, so a seed gives one answer on
    any machine. Under `demand` sharing it anneals, with a price on each overfull station.
    """
    if not time_to_set_up(problem):
        return hasty_answer(problem)
    if problem.sharing == "demand":
        from ._demand.annealing import search_demand

        return search_demand(problem, effort)
    from ._search.context import Context
    from ._search.drivers.forms import improve

    outcome = improve(Context(problem), effort, problem.start)
    if outcome.assignment is None:
        return Solution(problem.instance.links.strongest.station, timed_out=outcome.timed_out)
    return Solution(outcome.assignment, timed_out=outcome.timed_out)
