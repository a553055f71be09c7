"""The dual coordinate descent of Shen and Yu, arXiv:1407.4694, as we read it.

1. Station by station, μ_n ← sup{μ : exp(μ − ν − 1) ≤ the users who prefer n at the price μ}.
2. ν ← ln(Σ_n exp(μ_n − 1) / K). Back to 1, until the dual value settles.
3. Each user takes the highest ln r_nk − μ_n. Ties go so that L_n nears exp(μ_n − ν − 1).

Each step minimises the dual function along one coordinate, so there is no step size. Ours
are the stopping rule, the way in which ties are shared out, and the start: if each user took its
highest rate and station n had L_n users, then μ_n = ln(1 + L_n), and the fullest go first. The
order matters, since the descent can stall at a tie.
"""

from typing import Annotated

import numpy as np
from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._links import Floats, Ints, Options, starts
from ._log_sum import LogSum
from ._top_two import TopTwo

_TIE = 1e-9


@solver("dual-descent", default="fairness")
def dual_descent(
    problem: Problem,
    *,
    tolerance: Annotated[float, Meta(ge=0)] = 1e-6,
    max_rounds: Annotated[int, Meta(ge=1)] = 200,
) -> Solution:
    """Our reading of Shen and Yu: `log-rate` by setting one station's price at a time.

    It stops when a round lowers the dual value by less than `tolerance` for each user. It knows
    no quota or minimum rate.
    """
    task = LogSum.of_rates(problem)
    options = task.options
    if not options.user.size:
        return Solution(options.assignment(options.user))
    users = np.unique(options.user).size
    # A station that nobody can reach has no price, and supplies nothing.
    reached = np.diff(starts(options.station, options.station_count)) > 0
    crowd = options.load(options.best(task.log_weight))
    prices = TopTwo(options, task.log_weight, np.where(reached, np.log1p(crowd), -np.inf))
    turns = [n for n in np.argsort(-crowd, kind="stable").tolist() if reached[n]]
    mu, log_counts = prices.price, np.log(np.arange(1, users + 1))
    nu, dual, timed_out = np.log(np.exp(mu - 1).sum() / users), [], False
    for _ in range(max_rounds):
        for station in turns:
            # Step 1: j users prefer the station up to the j-th highest of their limits.
            limits = np.sort(prices.highest_payable(station))[::-1]
            prices.set(station, np.minimum(limits, nu + 1 + log_counts[: limits.size]).max())
            if timed_out := problem.time_left_s() <= 0:
                break
        nu = np.log(np.exp(mu - 1).sum() / users)
        dual.append(task.dual_value(mu - nu))
        if timed_out or (len(dual) > 1 and dual[-2] - dual[-1] <= tolerance * users):
            break
    taken = _share_ties(options, task.log_weight - mu[options.station], mu - nu - 1)
    bound = task.bound(mu - nu)
    return Solution(options.assignment(taken), bound, {"dual": dual}, timed_out=timed_out)


def _share_ties(options: Options, score: Floats, log_target: Floats) -> Ints:
    """Step 3. Tied users move, one at a time, while that lowers Σ_n L_n ln(L_n / target_n).

    That sum is what the answer lacks of the dual value.
    """
    taken = options.best(score)
    load, aim = options.load(taken).tolist(), log_target.tolist()
    counts = np.arange(options.user_count + 1)
    one_more = np.diff(counts * np.log(np.maximum(counts, 1))).tolist()
    choices: dict[int, dict[int, int]] = {}
    for link in np.flatnonzero(score >= options.best_score(score)[options.user] - _TIE).tolist():
        choices.setdefault(int(options.user[link]), {})[int(options.station[link])] = link
    home = options.assignment(taken).tolist()
    tied, moved = [user for user, links in choices.items() if len(links) > 1], True
    while moved:
        moved = False
        for user in tied:
            was = home[user]
            load[was] -= 1
            home[user] = min([was, *choices[user]], key=lambda n: one_more[load[n]] - aim[n])
            load[home[user]] += 1
            moved |= home[user] != was
    return np.array([links[home[user]] for user, links in choices.items()])
