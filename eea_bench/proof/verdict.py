"""Whether a proof shows that an answer is optimal for an instance."""

import math
from dataclasses import dataclass

from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.judge import Verdict
from eea_bench.model.problem.objectives import OPTIMALITY_GAP, as_objective
from eea_bench.proof.checker import BadProof, proven_bound
from eea_bench.proof.proof import Proof

_DIVISOR_OFFSETS = {"sum-ee": 0, "relaxed-ee": 1}


@dataclass(frozen=True)
class ProofVerdict:
    optimal: bool
    reason: str
    bound: float | None = None
    """What the proof does show, whatever the answer."""


def check_proof(proof: Proof, instance: Instance, objective: str, answer: Verdict) -> ProofVerdict:
    if proof.instance_digest != instance.digest:
        return ProofVerdict(False, "the proof was made for another instance")
    if proof.objective != objective or objective not in _DIVISOR_OFFSETS:
        return ProofVerdict(
            False, f"the proof is for {proof.objective!r}, and proves nothing of {objective}"
        )
    links = instance.links
    try:
        bound = proven_bound(links.weight, links.permitted, _DIVISOR_OFFSETS[objective], proof)
    except BadProof as fault:
        return ProofVerdict(False, f"the proof is not valid: {fault}")
    if not math.isfinite(bound):
        return ProofVerdict(False, "the proof has a leaf with no bound")
    if not answer.feasible or answer.value is None:
        return ProofVerdict(False, "the answer breaks SINR thresholds", bound)
    short = as_objective(objective).gap(answer.value, bound, instance.user_count)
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
