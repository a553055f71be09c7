"""The classical association, with range expansion."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from eea_bench import NotApplicable, Problem, Solution, solver

from ._links import Options, strength_note


@solver("max-sinr")
def max_sinr(
    problem: Problem, *, pico_bias_db: Annotated[float, Meta(ge=-300, le=300)] = 0.0
) -> Solution:
    """Each user takes the permitted link with the highest SINR, after a bias towards picos.

    Where the instance gives only rates, it takes the highest rate. It knows no quota or minimum
    rate.
    """
    options = Options.of(problem)
    score, note = options.strength, strength_note(problem)
    if pico_bias_db:
        tiers = np.array([station.tier for station in problem.instance.stations])
        if "pico" not in tiers and problem.instance.format_version > 1:
            raise NotApplicable(
                "pico_bias_db needs a tier named pico; best-bias takes tiers of any name"
            )
        score = score * np.where(tiers == "pico", 10 ** (pico_bias_db / 10), 1.0)[options.station]
    return Solution(options.assignment(options.best(score)), note=note)
