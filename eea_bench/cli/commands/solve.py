"""Run one solver on one instance."""

import logging
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from eea_bench.api.single import choose_one, run_alone
from eea_bench.cli import options
from eea_bench.cli.printing import print_contradictions, print_fields, verdict_fields
from eea_bench.formats.files import require_distinct
from eea_bench.formats.locate import load
from eea_bench.formats.text import printable
from eea_bench.model.errors import InputError, located
from eea_bench.model.network.instance import Instance
from eea_bench.proof.proof import proof_for, require_proof_path, write_proof
from eea_bench.report.analyse.single import assess
from eea_bench.report.figures.association import require_mappable, write_map
from eea_bench.run.job import Outcome, make_job
from eea_bench.run.record import Record

logger = logging.getLogger(__name__)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an instance file")
    parser.add_argument("--solver", required=True, metavar="A", help='such as "eea[keep=last]"')
    options.add_settings(parser)
    parser.add_argument("--json", action="store_true", help="print the run record")
    parser.add_argument(
        "--proof", type=Path, metavar="FILE", help="write the solver's proof to this .npz file"
    )
    parser.add_argument(
        "--plot",
        nargs="?",
        const=Path("association.png"),
        type=Path,
        metavar="FILE",
        help="draw a map of the answer, as .png, .pdf or .svg (default: association.png)",
    )
    parser.add_argument(
        "--debug",
        action="store_true",
        help="run in this process, with no limits, so that breakpoint() and tracebacks work",
    )


def run(arguments: Namespace) -> int:
    settings = options.settings_from(arguments)
    chosen = choose_one(arguments.solver, arguments.plugin)
    instance = load(arguments.file)
    if arguments.plot:
        require_mappable(instance, arguments.plot)
        require_distinct(arguments.plot, arguments.file)
    if arguments.proof:
        require_proof_path(arguments.proof)
        require_distinct(arguments.proof, arguments.file)
    job = make_job(instance, chosen, settings, wants_proof=bool(arguments.proof))
    outcome = run_alone(job, arguments.debug)
    record = outcome.record
    for line in outcome.log.splitlines():
        print(printable(line.expandtabs()), file=sys.stderr)
    assessment = assess(record)
    if arguments.json:
        print(record.to_json())
    else:
        _print_record(record, assessment.gap)
    if assessment.notice:
        logger.info("note: %s", assessment.notice)
    print_contradictions(assessment.contradictions)
    if arguments.plot and record.assignment is None:
        logger.warning("the run has no answer, so no map is drawn")
    elif arguments.plot and record.assignment:
        write_map(arguments.plot, instance, record.assignment, record.solver)
        logger.info("map: %s", arguments.plot)
    if arguments.proof:
        _save_proof(arguments.proof, instance, outcome)
    return 1 if record.status == "error" or assessment.contradictions else 0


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
        raise InputError(f"--proof: {record.solver} gives no proof; use --solver bnb")


def _print_record(record: Record, gap: str | None) -> None:
    named = ("instance", "solver", "objective", "status", "message", "value", "bound")
    print_fields((name, getattr(record, name)) for name in named)
    print_fields([("gap", gap)])
    if record.metrics:
        violators = record.shortfalls[:10]
        print_fields(
            verdict_fields(record.violations, violators, record.repaired_value, record.metrics)
        )
    print_fields([("runtime", f"{record.runtime_s:.3g} s")])
