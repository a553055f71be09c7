"""Holding a run's bound, or its claim that no answer is feasible, to its proof."""

from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from eea_bench.model.errors import InputError
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.proof.proof import proof_for
from eea_bench.proof.verdict import checking_cost_s, proof_fault
from eea_bench.run.job import Job
from eea_bench.run.record import Record

# Unless asked, a check is left out if it would cost more than both of these.
_MOST_TIMES_THE_RUN = 3.0
_ALWAYS_AFFORDABLE_S = 1.0


def with_proof_checked(record: Record, arrays: Mapping[str, Any] | None, job: Job) -> Record:
    needs_none = arrays is None and why_infeasible(job.instance)
    if needs_none or (record.bound is None and record.status != "infeasible"):
        return record
    if job.check_proofs == "never":
        return replace(record, proof_skipped="not-asked")
    if arrays is None:
        return record
    goal, affordable_s = job.call.goal, _MOST_TIMES_THE_RUN * (record.runtime_s or 0.0)
    try:
        proof = proof_for(job.instance, goal.name, arrays)
    except InputError as error:
        fault: str | None = f"the proof is misshapen: {error}"
    else:
        costly = checking_cost_s(proof, job.instance) > max(affordable_s, _ALWAYS_AFFORDABLE_S)
        if costly and job.check_proofs == "auto":
            return replace(record, proof_skipped="too-costly")
        fault = proof_fault(proof, job.instance, goal, record.bound)
    status = "finished" if fault and record.status == "optimal" else record.status
    return replace(record, status=status, bound_checked=fault is None, proof_fault=fault)
