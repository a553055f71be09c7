"""What `solve` does once its worker is starting."""

import logging
import sys
import threading
from argparse import Namespace
from contextlib import closing
from pathlib import Path

import numpy as np

from eea_bench.api.single import choose_one, run_here
from eea_bench.cli import options
from eea_bench.cli.printing import (
    metric_fields,
    print_contradictions,
    print_fields,
    print_remark,
    value_fields,
    verdict_fields,
)
from eea_bench.formats.best_known import shipped_best_known
from eea_bench.formats.files import require_distinct
from eea_bench.formats.locate import load
from eea_bench.formats.text import printable
from eea_bench.model.arrays import Ints
from eea_bench.model.errors import InputError, located
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.objectives import Objective
from eea_bench.proof.proof import proof_for, require_proof_path, write_proof
from eea_bench.registry.catalogue import Catalogue
from eea_bench.report.analyse.single import assess
from eea_bench.run.environment import this_environment
from eea_bench.run.job import Outcome, make_job
from eea_bench.run.outside.launcher import Launcher
from eea_bench.run.pool import Pool
from eea_bench.run.progress import announce
from eea_bench.run.record import Record

logger = logging.getLogger(__name__)


def solve_and_print(arguments: Namespace, launcher: Launcher) -> int:
    settings = options.settings_from(arguments)
    catalogue = Catalogue(arguments.plugin)
    chosen, goal = choose_one(arguments.solver, catalogue), catalogue.objective(settings.objective)
    instance = load(arguments.file)
    goal.require_sound(instance)
    if arguments.plot:
        from eea_bench.report.figures.association import require_mappable, write_map

        require_mappable(instance, arguments.plot)
        require_distinct(arguments.plot, arguments.file)
    if arguments.proof:
        require_proof_path(arguments.proof)
        require_distinct(arguments.proof, arguments.file)
    job = make_job(
        instance,
        chosen,
        settings,
        wants_proof=bool(arguments.proof),
        goal=goal,
        check_proofs=arguments.check_proofs,
        start=_start(arguments, instance),
    )
    if arguments.debug:
        outcome = run_here(job)
    else:
        with closing(Pool(announce, launcher)) as pool:
            threading.Thread(target=_prepare_judging, daemon=True).start()
            outcome = pool.run(job)
    record = outcome.record
    for line in outcome.log.splitlines():
        print(printable(line.expandtabs()), file=sys.stderr)
    assessment = assess(record)
    if arguments.json:
        print(record.to_json())
    else:
        _print_record(record, goal, assessment.gap)
    if assessment.notice:
        print_remark("note", assessment.notice)
    print_contradictions(assessment.contradictions)
    if arguments.plot and record.assignment is None:
        logger.warning("the run has no answer, so no map is drawn")
    elif arguments.plot and record.assignment:
        write_map(arguments.plot, instance, record.assignment, record.solver)
        logger.info("map: %s", arguments.plot)
    if arguments.proof:
        _save_proof(arguments.proof, instance, outcome)
    return 1 if record.status == "error" or assessment.contradictions else 0


def _prepare_judging() -> None:
    """Pay for first calls while the worker is busy."""
    this_environment()
    shipped_best_known()
    np.percentile([0.0], 5)


def _start(arguments: Namespace, instance: Instance) -> Ints | None:
    if arguments.start is None:
        return None
    from eea_bench.formats.answers import read_answer

    answer = read_answer(arguments.start, instance, arguments.numbered_from, arguments.variable)
    for remark in answer.remarks:
        logger.warning("%s: %s", arguments.start, remark)
    return answer.assignment


def _save_proof(path: Path, instance: Instance, outcome: Outcome) -> None:
    record = outcome.record
    if outcome.proof is not None:
        with located(f"the proof of {record.solver}"):
            proof = proof_for(instance, record.objective, outcome.proof)
        write_proof(path, proof)
        logger.info("proof: %s", path)
    elif record.status not in ("optimal", "finished"):
        logger.warning("the run ended as %s with no proof, so none is written", record.status)
    else:
        advice = "none does under `demand`" if instance.sharing == "demand" else "use --solver bnb"
        raise InputError(f"--proof: {record.solver} gives no proof; {advice}")


def _print_record(record: Record, goal: Objective, gap: str | None) -> None:
    named = ("instance", "solver", "objective", "status", "message")
    print_fields((name, getattr(record, name)) for name in named)
    print_fields(value_fields(goal, record.value, record.rate_unit))
    print_fields([("bound", record.bound), ("proof", _proof_words(record)), ("gap", gap)])
    if record.metrics:
        print_fields(verdict_fields(record.violations, record.breaches, record.repaired_value))
        print_fields(metric_fields(record.metrics, record.rate_unit, record.users))
    threads = f" with up to {record.threads} threads" if record.threads > 1 else ""
    print_fields([("runtime", f"{record.runtime_s:.3g} s{threads}")])


def _proof_words(record: Record) -> str | None:
    if record.bound_checked:
        return "confirmed by the independent checker"
    if record.proof_fault:
        return f"FAILS: {record.proof_fault}"
    if record.proof_skipped == "too-costly":
        return "not checked, which would take long; add --check-proofs always"
    if record.proof_skipped:
        return "not checked"
    is_claim = record.bound is not None or (record.status == "infeasible" and record.runtime_s)
    return "none given, so this is the solver's word" if is_claim else None
