"""Score an answer, list the users below their thresholds, and check a proof."""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

import msgspec

from eea_bench.cli import options
from eea_bench.cli.answer_options import add_answer_options
from eea_bench.cli.printing import print_fields, verdict_fields
from eea_bench.formats.answers import read_answer
from eea_bench.formats.locate import load
from eea_bench.model.problem.judge import judge
from eea_bench.model.problem.objectives import OBJECTIVES
from eea_bench.proof.proof import read_proof
from eea_bench.proof.verdict import check_proof

logger = logging.getLogger(__name__)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an instance file")
    parser.add_argument(
        "answer",
        type=Path,
        metavar="ANSWER",
        help="a run record, or a list of stations or a 0/1 matrix as JSON, .mat, .npy, .npz or CSV",
    )
    options.add_objective(parser)
    add_answer_options(parser)
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.add_argument(
        "--proof",
        type=Path,
        metavar="FILE",
        help="a proof from `solve --proof`; exit 0 only if it shows that the answer is optimal",
    )


def run(arguments: Namespace) -> int:
    instance = load(arguments.file)
    answer = read_answer(arguments.answer, instance, arguments.numbered_from, arguments.variable)
    for remark in answer.remarks:
        logger.warning("%s: %s", arguments.answer, remark)
    proof = read_proof(arguments.proof) if arguments.proof else None
    named = proof.objective if proof and proof.objective in OBJECTIVES else "sum-ee"
    objective = arguments.objective or answer.objective or named
    verdict = judge(instance, answer.assignment, objective)
    proven = check_proof(proof, instance, objective, verdict) if proof else None
    heading = {"instance": instance.name, "objective": objective, "value": verdict.value}
    if arguments.json:
        details = {
            "feasible": verdict.feasible,
            "violations": verdict.violations,
            "shortfalls": verdict.violators,
            "repaired_value": verdict.repaired_value,
            "metrics": verdict.metrics,
            "proof": proven,
        }
        print(msgspec.json.encode(heading | details).decode())
    else:
        print_fields(heading.items())
        print_fields(
            verdict_fields(
                verdict.violations, verdict.violators, verdict.repaired_value, verdict.metrics
            )
        )
        if proven:
            outcome = "proven optimal" if proven.optimal else "NOT proven optimal"
            print_fields([("proof", f"{outcome}: {proven.reason}"), ("proven bound", proven.bound)])
    return 0 if verdict.feasible and (proven is None or proven.optimal) else 1
