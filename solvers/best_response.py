"""The user-centric scheme of Bethanabhotla et al., arXiv:1407.6731, as we read it.

1. Each user starts at the station with its highest rate r.
2. Each works out what it would get as one more user of every other station. If the best of
   these beats what it has, it moves there with probability π. All decide at once.
3. It ends when nobody would gain by moving: a Nash equilibrium.

Ours: π is halved after a round in which so many moved that they crowded one another, and then
recovers. With a fixed π, a large crowd of like users swings between stations for ages.
"""

from typing import Annotated

import numpy as np
from msgspec import Meta

from eea_bench import NotApplicable, Problem, Solution, solver

from ._links import Floats, Ints, Options
from ._shortlist import Shortlist

_LEAST_GAIN = 1e-12


@solver("best-response", default="fairness")
def best_response(
    problem: Problem, *, probability: Annotated[float, Meta(gt=0, le=1)] = 0.1
) -> Solution:
    """Our reading of Bethanabhotla et al.: users move selfishly until none gains by moving.

    `probability` is the chance that a user who would gain moves in a round. It knows no quota or
    minimum rate.
    """
    if problem.sharing == "demand":
        raise NotApplicable("under `demand` sharing a user gets the same rate at every station")
    options = Options.of(problem)
    log_rate = np.log(options.rate)
    shortlist, taken = Shortlist(options, log_rate), options.best(log_rate)
    chance, unhappy_counts = probability, []
    load = options.load(taken)
    while True:
        has = log_rate[taken] - _log_divisor(problem, load)[options.station[taken]]
        price = _log_divisor(problem, load + 1)
        wanted = shortlist.best(price)
        gain = log_rate[wanted] - price[options.station[wanted]] - has
        unhappy = np.flatnonzero(gain > _LEAST_GAIN)
        unhappy_counts.append(unhappy.size)
        if not unhappy.size or problem.time_left_s() <= 0:
            break
        # A round in which nobody moves changes nothing, so it is passed over.
        count = max(problem.rng.binomial(unhappy.size, chance), 1)
        movers = problem.rng.choice(unhappy, count, replace=False)
        taken[movers] = wanted[movers]
        load = options.load(taken)
        gets = log_rate[taken[movers]] - _log_divisor(problem, load)[options.station[taken[movers]]]
        chance = min(1.5 * chance, probability) if gets.sum() > has[movers].sum() else chance / 2
    trace = {"unhappy_users": unhappy_counts}
    return Solution(options.assignment(taken), trace=trace, timed_out=bool(unhappy.size))


def _log_divisor(problem: Problem, load: Ints) -> Floats:
    """A user gets r over this divisor, at a station with this load."""
    if problem.sharing == "none":
        return np.zeros(load.size)
    least = problem.instance.station_arrays.streams if problem.sharing == "streams" else 1
    return np.log(np.maximum(load, least))
