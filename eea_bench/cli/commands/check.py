"""Score an answer, and list the users below their thresholds."""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

import msgspec

from eea_bench.cli import options
from eea_bench.cli.answer_options import add_answer_options
from eea_bench.cli.printing import print_fields, verdict_fields
from eea_bench.formats.answers import read_answer
from eea_bench.formats.locate import load
from eea_bench.model.judge import judge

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


def run(arguments: Namespace) -> int:
    instance = load(arguments.file)
    answer = read_answer(arguments.answer, instance, arguments.numbered_from, arguments.variable)
    for remark in answer.remarks:
        logger.warning("%s: %s", arguments.answer, remark)
    objective = arguments.objective or answer.objective or "sum-ee"
    verdict = judge(instance, answer.assignment, objective)
    heading = {"instance": instance.name, "objective": objective, "value": verdict.value}
    if arguments.json:
        details = {
            "feasible": verdict.feasible,
            "violations": verdict.violations,
            "shortfalls": verdict.violators,
            "repaired_value": verdict.repaired_value,
            "metrics": verdict.metrics,
        }
        print(msgspec.json.encode(heading | details).decode())
    else:
        print_fields(heading.items())
        print_fields(
            verdict_fields(
                verdict.violations, verdict.violators, verdict.repaired_value, verdict.metrics
            )
        )
    return 0 if verdict.feasible else 1
