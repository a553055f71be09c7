"""From a bound on a sum to what a proof shows of the objective itself."""

import math

import numpy as np

from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.objectives import Objective
from eea_bench.model.problem.objectives.base import Sum
from eea_bench.model.problem.objectives.bottleneck import MaxMin
from eea_bench.model.problem.objectives.energy import Ratio
from eea_bench.proof.checker import proven_bound
from eea_bench.proof.entries import BadProof
from eea_bench.proof.proof import Proof
from eea_bench.proof.statement import Statement

# The checker and the judge add the same terms in another order.
_LAST_BITS = 1e-13


def bound_shown(proof: Proof, instance: Instance, goal: Objective) -> float:
    """An upper bound on the objective, or −inf if no answer is feasible. May raise BadProof."""
    if instance.sharing == "demand":
        raise BadProof("proofs do not cover `demand` sharing")
    if not 0 <= proof.level < math.inf:
        raise BadProof("its level is negative or not finite")
    if proof.claim == "infeasible":
        return -math.inf if _rules_out(proof, instance, 0.0) else math.inf
    if isinstance(goal, MaxMin):
        return proof.level if _rules_out(proof, instance, proof.level) else math.inf
    if isinstance(goal, Ratio):
        return _ratio_bound(proof, instance, goal) * (1 + _LAST_BITS)
    assert isinstance(goal, Sum)
    bound = float(proven_bound(Statement(instance, [(1.0, goal)]), proof))
    return bound if math.isinf(bound) or bound.is_integer() else bound + _LAST_BITS * abs(bound)


def _rules_out(proof: Proof, instance: Instance, least_rate: float) -> bool:
    """Any feasible answer would give the empty sum the value 0."""
    return proven_bound(Statement(instance, [], least_rate), proof) < 0


def _ratio_bound(proof: Proof, instance: Instance, goal: Ratio) -> float:
    """If R − λ P ≤ B for every answer, then R / P ≤ λ + max(B, 0) / (the least P)."""
    statement = Statement(instance, [(1.0, goal.numerator), (-proof.level, goal.divisor)])
    surplus = proven_bound(statement, proof)
    stations = np.arange(instance.station_count)
    idle, in_use = (
        goal.divisor.station_value(instance, stations, np.full_like(stations, load))
        for load in (0, 1)
    )
    least = np.where(statement.base_count > 0, in_use, np.minimum(idle, in_use))
    # An answer that serves nobody is worth 0, and any other has some station in use.
    return proof.level + max(surplus, 0) / (math.fsum(least) + float((in_use - least).min()))
