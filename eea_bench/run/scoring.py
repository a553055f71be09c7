"""From an attempt to a record. The judge runs here, in a process that no solver has touched."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

from msgspec import structs

from eea_bench.formats.best_known import shipped_best_known
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.model.problem.judge import judge
from eea_bench.model.problem.objectives import OPTIMALITY_GAP, Objective
from eea_bench.run.environment import this_environment
from eea_bench.run.job import Attempt, Job, Outcome
from eea_bench.run.proving import with_proof_checked
from eea_bench.run.record import Record, Reference, Status
from eea_bench.run.settings import Settings
from eea_bench.run.sources import sources_key

_MOST_NAMED = 100
_LONGEST_MESSAGE = 2000


def run_job(job: Job, attempt: Callable[[Job], Attempt]) -> Outcome:
    """Judge what `attempt` makes of a job, and check its proof."""
    skipped = Attempt("skipped", message=job.unavailable, passing=True)
    outcome = score(
        job.instance,
        job.call.goal,
        job.label,
        job.call.settings,
        lambda: skipped if job.unavailable else attempt(job),
    )
    record = structs.replace(outcome.record, built_in=job.code.shipped)
    proof = outcome.proof
    if job.keeps_proof and not job.unavailable and why_infeasible(job.instance):
        tried = attempt(job)  # The suite's own argument cannot be written to a file.
        proof = tried.proof if tried.ending == "infeasible" else None
    record = with_proof_checked(record, proof, job)
    return replace(outcome, record=record, proof=proof if job.keeps_proof else None)


def score(
    instance: Instance,
    goal: Objective,
    label: str,
    settings: Settings,
    make_attempt: Callable[[], Attempt],
) -> Outcome:
    """The record of one run. No attempt is made on an instance known to be infeasible."""
    goal.require_fit(instance)
    infeasible = why_infeasible(instance)
    attempt = Attempt("infeasible", message=infeasible.reason) if infeasible else make_attempt()
    reported: Literal["absent", "self-reported"]
    reported = "absent" if attempt.runtime_s is None else "self-reported"
    record = partial(
        Record,
        instance=instance.name,
        solver=label,
        built_in=False,
        objective=goal.name,
        stations=instance.station_count,
        users=instance.user_count,
        rate_unit=instance.rate_unit,
        sharing=instance.sharing,
        instance_digest=instance.digest,
        time_limit_s=settings.time_limit_s,
        memory_limit_mib=settings.memory_limit_mib,
        seed=settings.seed,
        threads=settings.threads,
        best_known=_best_known(instance, goal),
        environment=this_environment(),
        message=attempt.message and _storable(attempt.message),
        bound=attempt.bound,
        runtime_s=attempt.runtime_s,
        runtime_source=reported if attempt.self_reported else "measured",
        trace=attempt.trace,
        reusable=attempt.ending != "error" and not attempt.passing,
        sources=None if attempt.sources is None else sources_key(attempt.sources),
    )
    outcome = partial(Outcome, log=attempt.log, proof=attempt.proof, sources=attempt.sources)
    if attempt.assignment is None:
        outage = infeasible.outage[:_MOST_NAMED] if infeasible else ()
        return outcome(record(status=attempt.ending, shortfalls=outage))

    verdict = judge(instance, attempt.assignment, goal)
    status: Status = attempt.ending
    late = not attempt.self_reported and (attempt.runtime_s or 0) > settings.time_limit_s
    if verdict.feasible and verdict.value is not None and attempt.bound is not None and not late:
        open_gap = goal.gap(verdict.value, attempt.bound, instance.user_count)
        if abs(open_gap) <= OPTIMALITY_GAP:
            status = "optimal"
    judged = record(
        status=status,
        assignment=[int(station) for station in attempt.assignment.tolist()],
        value=verdict.value,
        violations=verdict.violations,
        feasible=verdict.feasible,
        repaired_value=verdict.repaired_value,
        metrics=verdict.metrics,
        breaches=verdict.breaches[:_MOST_NAMED],
        shortfalls=verdict.violators[:_MOST_NAMED],
    )
    return outcome(judged)


def _storable(message: str) -> str:
    return message[:_LONGEST_MESSAGE].encode(errors="backslashreplace").decode()


def _best_known(instance: Instance, goal: Objective) -> Reference | None:
    entry = shipped_best_known().get((instance.digest, goal.name))
    if entry is None:
        return None
    verdict = judge(instance, entry.assignment, goal)
    if not verdict.feasible or verdict.value is None:
        return None
    return Reference(verdict.value, entry.bound, verdict.metrics)
