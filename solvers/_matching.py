"""From the links that a matching game has taken to an answer."""

from collections.abc import Mapping, Sequence

from eea_bench import Problem, Solution

from ._links import UNSERVED, Ints, Options


def matched(
    problem: Problem,
    options: Options,
    taken: Ints,
    trace: Mapping[str, Sequence[float]],
    timed_out: bool,
) -> Solution:
    """The answer. No room is made for a user that every station has turned away."""
    assignment, note = options.assignment(taken), None
    left_over = assignment == UNSERVED
    if left_over.any() and not problem.allow_unserved:
        if timed_out:
            return Solution(None, trace=trace, timed_out=True)
        assignment[left_over] = options.assignment(options.best(options.rate))[left_over]
        note = (
            f"the matching left {left_over.sum()} of the users with no station; all must be "
            "served, so each of these counts at its first choice, above that station's quota"
        )
    elif (problem.max_users >= options.user_count).all():
        note = "no station has a quota that can bind, so every user gets its highest rate"
    return Solution(assignment, trace=trace, timed_out=timed_out, note=note)
