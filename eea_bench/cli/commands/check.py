"""Score an answer, and list the users below their thresholds."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import msgspec

from eea_bench.cli import options
from eea_bench.cli.printing import print_fields, verdict_fields
from eea_bench.formats.answers import read_answer
from eea_bench.formats.locate import load
from eea_bench.model.errors import located
from eea_bench.model.judge import judge


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an instance file")
    parser.add_argument(
        "answer", type=Path, metavar="ANSWER", help="a run record, or a JSON list of stations"
    )
    options.add_objective(parser)
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")


def run(arguments: Namespace) -> int:
    instance = load(arguments.file)
    assignment, own_objective = read_answer(arguments.answer, instance)
    objective = arguments.objective or own_objective or "sum-ee"
    with located(arguments.answer):
        verdict = judge(instance, assignment, objective)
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
