"""Where users with demands have many links: try the most promising first, and bar the hopeless.

HiGHS prices links by its LP, which is blind to how users fit together. A knapsack is not.
"""

import numpy as np

from .._highs import Highs
from .._links import Floats
from .aims import Sum
from .best import Best

_MANY_LINKS_A_USER = 4.5
_TRIED_LINKS_A_USER = 2.0
_NODES = 300


def is_worth_narrowing(best: Best) -> bool:
    problem = best.problem
    many = problem.form.links.user.size >= _MANY_LINKS_A_USER * problem.instance.user_count
    return many and problem.sharing == "demand" and best.assignment is not None


def narrow(best: Best, goal: Sum, highs: Highs) -> None:
    """The best answer keeps its links, so a bound on what is left is a bound on the whole."""
    model, aim = goal.model, goal.aim(best)
    if best.done():
        return
    x, tried = np.flatnonzero(model.link >= 0), int(_TRIED_LINKS_A_USER * len(model.of_user))
    promise, start = _promise(best, goal)
    if (promise >= 0).sum() > 1.5 * tried:
        barred = x[np.argsort(-promise, kind="stable")[tried:]]
        costs = aim.scaled(highs.slack)[0]
        if (found := highs.explore(costs, barred[start[barred] == 0], _NODES, start)) is not None:
            best.offer(model.assignment(found))
            promise, start = _promise(best, goal)
    highs.allow_at_most(0, x[(promise < 0) & (start[x] == 0)])


def _promise(best: Best, goal: Sum) -> tuple[Floats, Floats]:
    """That of each x, and the best answer's variables."""
    from .._demand.knapsacks import promise_of_links

    problem, link = best.problem, goal.model.link
    assert best.assignment is not None
    until_s = problem.elapsed_s() + problem.time_left_s() / 10
    promise = promise_of_links(problem, best.assignment, until_s)
    return promise[link[link >= 0]], goal.solution(best.assignment)
