"""The heuristic that we recommend."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._fairness import seat_costs, useful_links
from ._ratios import strongest_links


@solver("local-search")
def local_search(
    problem: Problem, *, effort: Annotated[int, Meta(ge=0, le=10**9)] = 25_000
) -> Solution:
    """Ours: iterated local search whose kicks fill or empty a station; for `log-ee`, plain descent.

    `effort` is the work for each user, in links looked at, so a seed gives one answer anywhere.
    """
    if problem.objective == "log-ee":
        return _descend_log_ee(problem)
    from ._search.incumbent import Incumbent
    from ._search.parts import split, time_to_split

    assignment = strongest_links(problem)
    if not time_to_split(problem):
        return Solution(assignment, timed_out=True)
    for part in split(problem)[0]:
        incumbent = Incumbent(part.graph, problem.rng, lambda: problem.time_left_s() > 0)
        incumbent.anneal(effort)
        part.place(incumbent.choice, assignment)
    return Solution(assignment, timed_out=problem.time_left_s() <= 0)


def _descend_log_ee(problem: Problem) -> Solution:
    """Move one user at a time to the station where it adds most, until nobody moves."""
    links = useful_links(problem)
    stations = np.split(links.station, links.first[1:])
    gains = np.split(np.log(links.take(problem.weight)), links.first[1:])
    assignment = links.best_station(links.take(problem.sinr))
    load = np.bincount(assignment, minlength=problem.weight.shape[0])
    seat_cost = seat_costs(assignment.size)
    moved = True
    while moved and problem.time_left_s() > 0:
        moved = False
        for user, (options, gain) in enumerate(zip(stations, gains, strict=True)):
            home = assignment[user]
            load[home] -= 1
            # The small bonus for staying stops ties from cycling.
            net = gain - seat_cost[load[options]] + 1e-9 * (options == home)
            assignment[user] = options[net.argmax()]
            load[assignment[user]] += 1
            moved |= assignment[user] != home
    return Solution(assignment, timed_out=bool(moved))
