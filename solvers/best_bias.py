"""Cell range expansion, as in Ye et al., arXiv:1205.2833, as we read it.

Each user takes the station with the highest SINR after a bias that is the same for a whole tier.
The biases are searched for on the very instance that is scored, which flatters the method: an
operator must set them in advance. The grid and the search, one tier at a time, are ours.
"""

from itertools import cycle
from typing import Annotated

import numpy as np
from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._links import Floats, Ints, Options, strength_note


@solver("best-bias", default="tiers")
def best_bias(
    problem: Problem,
    *,
    most_db: Annotated[float, Meta(ge=0, le=300)] = 40.0,
    step_db: Annotated[float, Meta(ge=0.01)] = 0.5,
) -> Solution:
    """Our reading of range expansion: max-SINR, with the bias for each tier that scores best.

    Biases run from −`most_db` to `most_db` in steps of `step_db`, against the tier of station 0.
    A feasible answer beats any other. The trace holds the biases, in the order of the stations.
    """
    numbers: dict[str, int] = {}
    tier = np.array([numbers.setdefault(s.tier, len(numbers)) for s in problem.instance.stations])
    options = _best_of_each_tier(Options.of(problem), tier)
    link_tier = tier[options.station]

    def associate(bias_db: Floats) -> Ints:
        biased = options.strength * (10 ** (bias_db / 10))[link_tier]
        return options.assignment(options.best(biased))

    def merit(assignment: Ints) -> tuple[bool, float]:
        return problem.feasible(assignment), problem.value(assignment)

    steps = step_db * np.arange(1, int(most_db / step_db + 1e-9) + 1)
    bias_db = np.zeros(len(numbers))
    best = last = associate(bias_db)
    best_merit, settled, timed_out = merit(best), 0, False
    # With two tiers, a bias on the first is only the opposite bias on the second.
    searched = range(len(numbers)) if len(numbers) > 2 else range(1, len(numbers))
    for turn in cycle(searched):
        trial_db, settled = bias_db.copy(), settled + 1
        for trial_db[turn] in [0, *steps, *-steps]:
            if timed_out := problem.time_left_s() <= 0:
                break
            previous, last = last, associate(trial_db)
            if (last != previous).any() and (found := merit(last)) > best_merit:
                best, best_merit, bias_db, settled = last, found, trial_db.copy(), 1
        if timed_out or settled == len(searched):
            break
    trace = {"bias_db": bias_db - bias_db[0]}
    return Solution(best, trace=trace, timed_out=timed_out, note=strength_note(problem))


def _best_of_each_tier(options: Options, tier: Ints) -> Options:
    """No bias changes which of a tier's stations a user likes best."""
    kept = []
    for each in range(tier.max() + 1):
        links = np.flatnonzero(tier[options.station] == each)
        kept.append(links[options.only(links).best(options.strength[links])])
    return options.only(np.sort(np.concatenate(kept)))
