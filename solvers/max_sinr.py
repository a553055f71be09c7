"""The classical association, with range expansion."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from eea_bench import Problem, Solution, solver


@solver("max-sinr")
def max_sinr(
    problem: Problem, *, pico_bias_db: Annotated[float, Meta(ge=-300, le=300)] = 0.0
) -> Solution:
    """Each user takes the permitted link with the highest SINR, after a bias towards picos."""
    is_pico = np.array([station.tier == "pico" for station in problem.instance.stations])
    bias = np.where(is_pico, 10 ** (pico_bias_db / 10), 1.0)
    return Solution(np.where(problem.permitted, problem.sinr * bias[:, None], -1).argmax(axis=0))
