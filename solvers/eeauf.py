"""The paper's rival, which it names but does not define."""

from typing import Annotated

from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._log_sum import LogSum


@solver("eeauf", default="classic")
def eeauf(
    problem: Problem,
    *,
    step: Annotated[float, Meta(gt=0, le=100)] = 1.0,
    iterations: Annotated[int, Meta(ge=1)] = 500,
) -> Solution:
    """Our reconstruction of the paper's rival: `log-ee` by dual decomposition.

    Users follow the stations' prices, and each price moves against supply minus load.
    """
    return LogSum.of_efficiencies(problem).follow_prices(step, iterations)
