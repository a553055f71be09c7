"""Whether a proof shows that an answer is optimal, a bound valid, or an instance infeasible."""

import math
from dataclasses import dataclass

import numpy as np

from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.judge import Verdict
from eea_bench.model.problem.objectives import OPTIMALITY_GAP, ObjectiveLike, as_objective
from eea_bench.proof.claims import bound_shown
from eea_bench.proof.entries import BadProof
from eea_bench.proof.proof import Proof

# A bound is confirmed if the checker's own lies no further above it than rounding explains.
_CONFIRMING_GAP = 1e-9
_S_PER_CELL_BUILT, _S_PER_CELL_PRICED, _S_PER_VECTOR = 4e-8, 2e-9, 2e-4


@dataclass(frozen=True)
class ProofVerdict:
    optimal: bool
    reason: str
    bound: float | None = None
    """What the proof does show, whatever the answer."""
    infeasible: bool = False
    """Whether it shows that no answer is feasible."""


def check_proof(
    proof: Proof, instance: Instance, objective: ObjectiveLike, answer: Verdict | None
) -> ProofVerdict:
    """With no `answer`, only what the proof shows by itself."""
    goal = as_objective(objective)
    if proof.instance_digest != instance.digest:
        return ProofVerdict(False, "the proof was made for another instance")
    if proof.objective != goal.name and proof.claim != "infeasible":
        return ProofVerdict(
            False, f"the proof is for {proof.objective!r}, and proves nothing of {goal.name}"
        )
    try:
        bound = bound_shown(proof, instance, goal)
    except BadProof as fault:
        return ProofVerdict(False, f"the proof is not valid: {fault}")
    if bound == -math.inf:
        return ProofVerdict(False, "the instance has no feasible answer", infeasible=True)
    if not math.isfinite(bound):
        return ProofVerdict(False, "the proof has a leaf that stays open, so it shows no bound")
    if answer is None:
        return ProofVerdict(False, "there is no answer to hold to the proof's bound", bound)
    if not answer.feasible or answer.value is None:
        broken = "SINR thresholds" if answer.violators and instance.has_gains else "a rule"
        return ProofVerdict(False, f"the answer breaks {broken}", bound)
    short = goal.gap(answer.value, bound, instance.user_count)
    if abs(short) <= OPTIMALITY_GAP:
        return ProofVerdict(
            True, f"no feasible answer is better by more than {OPTIMALITY_GAP:g}", bound
        )
    return ProofVerdict(
        False,
        f"the answer is {100 * short:.4g}% below the bound that is proven: "
        "it is not optimal, or the search was cut off",
        bound,
    )


def proof_fault(
    proof: Proof, instance: Instance, objective: ObjectiveLike, bound: float | None
) -> str | None:
    """Why the proof does not confirm `bound`, or with None that no answer is feasible."""
    shown = check_proof(proof, instance, objective, None)
    if bound is None:
        return None if shown.infeasible else f"it does not show infeasibility: {shown.reason}"
    if shown.bound is None:
        return shown.reason
    if as_objective(objective).gap(bound, shown.bound, instance.user_count) > _CONFIRMING_GAP:
        return f"the proof shows a bound of {shown.bound:.9g}, not the {bound:.9g} that is claimed"
    return None


def checking_cost_s(proof: Proof, instance: Instance) -> float:
    """A rough estimate. It grows with the vectors and with the square of a station's links."""
    degree = np.bincount(instance.links.listed.station).astype(float)
    users = max((proof.user_tree >= 0).sum(), 1)
    passes, vectors = proof.multipliers.size / users, proof.node_vectors.sum()
    if proof.region_multipliers.size:
        vectors = passes * proof.tree_cutoff.size  # Leaves in batches cost no calls of their own.
    if proof.region_multipliers.size or not proof.tree_is_region.any():
        passes /= 4  # Below the root of an ordinary tree, most loads have been eliminated.
    knots_share = proof.tolls.size / proof.blends.size if proof.blends.size else 1
    passes += knots_share * proof.region_multipliers.size / users / 2
    cell_s = _S_PER_CELL_BUILT + passes * _S_PER_CELL_PRICED
    return float(degree @ degree * cell_s + vectors * _S_PER_VECTOR)
