"""The three objectives, all maximised, and the gap under each."""

import math

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.errors import unknown

OBJECTIVES = ("sum-ee", "relaxed-ee", "log-ee")

# An answer is optimal when its gap to a valid bound is at most this.
OPTIMALITY_GAP = 1e-6


def require_objective(objective: str) -> None:
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)


def objective_value(objective: str, weight: Floats, assignment: Ints) -> float:
    """Problem (3), problem (6), or proportional fairness, which is −inf on an unheard link."""
    require_objective(objective)
    own_weight = weight[assignment, np.arange(assignment.size)]
    load = np.bincount(assignment)[assignment]
    if objective == "log-ee":
        with np.errstate(divide="ignore"):
            return math.fsum(np.log(own_weight / load))
    return math.fsum(own_weight / (load + (objective == "relaxed-ee")))


def gap(objective: str, value: float, reference: float, users: int) -> float:
    """The share of `reference` that `value` loses; negative when it is above.

    For `log-ee` it is the loss in the geometric mean, which does not depend on the unit.
    """
    if objective == "log-ee":
        return -math.expm1(min((value - reference) / users, 700.0))
    if reference <= 0:
        return 0.0 if value == reference else -math.inf
    return (reference - value) / reference
