"""The distributed algorithm of Ye et al., arXiv:1205.2833, as we read it.

1. Each user takes the station with the highest ln r_nk − μ_n.
2. Each station sets μ_n ← μ_n − δ (exp(μ_n − 1) − L_n).

The step δ, the starting prices and the number of rounds are ours.
"""

from typing import Annotated

from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._log_sum import LogSum


@solver("dual-pricing", default="fairness")
def dual_pricing(
    problem: Problem,
    *,
    step: Annotated[float, Meta(gt=0, le=100)] = 1.0,
    iterations: Annotated[int, Meta(ge=1)] = 500,
) -> Solution:
    """Our reading of Ye et al.: `log-rate` by prices that rise with each station's load.

    The answer is the best of `iterations` rounds. It knows no quota or minimum rate.
    """
    return LogSum.of_rates(problem).follow_prices(step, iterations)
