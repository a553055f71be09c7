"""The paper's rival, which it names but does not define."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._fairness import log_ee_bound, useful_links


@solver("eeauf")
def eeauf(
    problem: Problem,
    *,
    step: Annotated[float, Meta(gt=0, le=100)] = 1.0,
    iterations: Annotated[int, Meta(ge=1)] = 500,
) -> Solution:
    """Our reconstruction of the paper's fair rival: `log-ee` by dual decomposition.

    Users follow the stations' prices, and each price moves against supply minus load.
    """
    links = useful_links(problem)
    log_weight = np.log(links.take(problem.weight))
    stations, users = problem.weight.shape
    price = np.full(stations, 1 + math.log(users / stations))
    best, best_value, values, timed_out = None, -math.inf, [], False
    for iteration in range(iterations):
        assignment = links.best_station(log_weight - price[links.station])
        load = np.bincount(assignment, minlength=stations)
        value = float(np.log(problem.weight[assignment, np.arange(users)] / load[assignment]).sum())
        values.append(value)
        if value > best_value:
            best, best_value = assignment, value
        # Loads differ a hundredfold between stations, so each step is relative to its own.
        supply = np.exp(price - 1)
        price -= (
            step / (1 + iteration / 4) * (supply - load) / np.maximum(np.maximum(supply, load), 1)
        )
        if timed_out := problem.time_left_s() <= 0:
            break
    bound = log_ee_bound(links, log_weight, price) if problem.objective == "log-ee" else None
    return Solution(best, bound, {"log-ee": values}, timed_out=timed_out)
