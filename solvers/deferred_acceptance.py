"""Gale and Shapley's college admissions (1962), as we read it for user association.

1. A user with no station applies to the best one that has not yet rejected it.
2. The station holds its best applicants so far, up to its quota, and rejects the rest.

The result is the stable matching that every user likes best, whatever the order of applications.
That both sides rank by the link's rate r is our choice. The lowest number wins a tie.
"""

from heapq import heappush, heappushpop

import numpy as np

from eea_bench import Problem, Solution, solver

from ._links import Options, best_first, starts
from ._matching import matched


@solver("deferred-acceptance", default="quotas")
def deferred_acceptance(problem: Problem) -> Solution:
    """Our reading of Gale and Shapley: the stable matching, with both sides ranking by rate.

    It keeps each station's highest number of users, and knows no other limit.
    """
    options = Options.of(problem)
    wishes = best_first(options.rate, options.user, options.user_count)
    first = starts(options.user, options.user_count).tolist()
    next_wish, quota = first[:-1], problem.max_users.tolist()
    # Each station's applicants as a heap, with the one that it likes least on top.
    held: list[list[tuple[float, int]]] = [[] for _ in quota]
    waiting, applications, timed_out = list(range(options.user_count)), 0, False
    while waiting and not timed_out:
        user = waiting.pop()
        if next_wish[user] == first[user + 1]:
            continue
        link = wishes.item(next_wish[user])
        next_wish[user] += 1
        station, applicant = options.station.item(link), (options.rate.item(link), -link)
        if len(held[station]) < quota[station]:
            heappush(held[station], applicant)
        else:
            waiting.append(options.user.item(-heappushpop(held[station], applicant)[1]))
        applications += 1
        timed_out = applications % 4096 == 0 and problem.time_left_s() <= 0
    taken = np.array([-link for heap in held for _, link in heap], dtype=np.int64)
    return matched(problem, options, taken, {"applications": [applications]}, timed_out)
