"""The early acceptance game of Alizadeh and Vu, arXiv:1907.08867, as we read it.

1. Each user with no station applies to the next one on its list, and after the last starts again.
2. A station with q places left accepts, at once and for good, any applicant that is among the
   first q users on its own list. It rejects the others.
3. Accepted users and full stations are struck off every list.

This is the variant with updated lists and reapplying. That both sides rank by the link's rate r,
and that all users of a round apply at once, are our choices.
"""

import numpy as np

from eea_bench import Problem, Solution, solver

from ._links import Options, best_first
from ._matching import matched


@solver("early-acceptance", default="quotas")
def early_acceptance(problem: Problem) -> Solution:
    """Our reading of Alizadeh and Vu: a matching in which stations accept at once and for good.

    It keeps each station's highest number of users, and knows no other limit.
    """
    options = Options.of(problem)
    wishes = best_first(options.rate, options.user, options.user_count)
    ranked = best_first(options.rate, options.station, options.station_count)
    # From here on a link goes by its place in the users' lists, laid end to end.
    user, station = options.user[wishes], options.station[wishes]
    listed, place = np.arange(wishes.size), np.empty_like(wishes)
    place[wishes] = listed
    ranked, places_left = place[ranked], problem.max_users.copy()
    last_tried, waiting = np.full(options.user_count, -1), np.ones(options.user_count, dtype=bool)
    accepted, rank = np.zeros(wishes.size, dtype=bool), np.empty_like(wishes)
    waiting_counts, timed_out = [], False
    while not timed_out:
        # Step 3.
        listed, ranked = (
            links[waiting[user[links]] & (places_left > 0)[station[links]]]
            for links in (listed, ranked)
        )
        if not listed.size:
            break
        # Step 1.
        first = np.flatnonzero(np.diff(user[listed], prepend=-1))
        applicants, end = user[listed[first]], np.append(first[1:], listed.size)
        onward = np.maximum(np.searchsorted(listed, last_tried[applicants], side="right"), first)
        last_tried[applicants] = applied = listed[np.where(onward < end, onward, first)]
        # Step 2.
        rank[ranked] = np.arange(ranked.size)
        ahead = rank[applied] - np.searchsorted(station[ranked], station[applied])
        won = applied[ahead < places_left[station[applied]]]
        accepted[won], waiting[user[won]] = True, False
        places_left -= np.bincount(station[won], minlength=places_left.size)
        waiting_counts.append(applicants.size)
        timed_out = problem.time_left_s() <= 0
    return matched(problem, options, wishes[accepted], {"applications": waiting_counts}, timed_out)
