"""Score an answer, list the rules that it breaks, and check a proof."""

import logging
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

import msgspec

from eea_bench.cli import options
from eea_bench.cli.answer_options import add_answer_options
from eea_bench.cli.dataset_check import check_dataset
from eea_bench.cli.printing import metric_fields, print_fields, value_fields, verdict_fields
from eea_bench.dataset.file import is_dataset
from eea_bench.formats.answers import read_answer
from eea_bench.formats.documents import parse_json
from eea_bench.formats.files import read_bytes, reading
from eea_bench.formats.locate import load
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.model.problem.judge import judge
from eea_bench.model.problem.objectives import DEFAULT_OBJECTIVE, Objective, described
from eea_bench.proof.proof import Proof, read_proof
from eea_bench.proof.verdict import check_proof
from eea_bench.registry.catalogue import find_objective

logger = logging.getLogger(__name__)

_LARGEST_BARE_RECORD_BYTES = 1 << 20


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an instance file, or a data set")
    parser.add_argument(
        "answer",
        type=Path,
        nargs="?",
        metavar="ANSWER",
        help="a run record, or a list of stations or a 0/1 matrix as JSON, .mat, .npy, .npz or "
        "CSV; for a data set, an array of predictions; none with a proof of infeasibility",
    )
    options.add_objective(parser)
    options.add_plugins(parser)
    add_answer_options(parser)
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.add_argument(
        "--proof",
        type=Path,
        metavar="FILE",
        help="a proof from `solve --proof`; exit 0 only if it shows that the answer is optimal, "
        "or with no answer that the instance is infeasible",
    )


def run(arguments: Namespace) -> int:
    if is_dataset(arguments.file):
        if arguments.answer is None:
            raise InputError(f"{arguments.file}: a data set needs an array of predictions to score")
        return check_dataset(arguments)
    instance = load(arguments.file)
    proof = read_proof(arguments.proof) if arguments.proof else None
    if arguments.answer is None and proof is None:
        raise InputError("give an ANSWER to score, or --proof FILE to show that none is feasible")
    if arguments.answer is None or (proof and _says_infeasible(arguments.answer)):
        assert proof is not None
        return _check_infeasibility(arguments, instance, proof)

    answer = read_answer(arguments.answer, instance, arguments.numbered_from, arguments.variable)
    for remark in answer.remarks:
        logger.warning("%s: %s", arguments.answer, remark)
    named = arguments.objective or answer.objective or (proof and proof.objective)
    goal = find_objective(named or DEFAULT_OBJECTIVE, arguments.plugin)
    goal.require_sound(instance)
    verdict = judge(instance, answer.assignment, goal)
    proven = check_proof(proof, instance, goal, verdict) if proof else None
    heading = {"instance": instance.name, "objective": goal.name}
    if arguments.json:
        details = {
            "value": verdict.value,
            "feasible": verdict.feasible,
            "violations": verdict.violations,
            "breaches": verdict.breaches,
            "shortfalls": verdict.violators,
            "repaired_value": verdict.repaired_value,
            "metrics": verdict.metrics,
            "proof": proven,
        }
        print(msgspec.json.encode(heading | details).decode())
    else:
        print_fields([*heading.items(), *value_fields(goal, verdict.value, instance.rate_unit)])
        print_fields(verdict_fields(verdict.violations, verdict.breaches, verdict.repaired_value))
        print_fields(metric_fields(verdict.metrics, instance.rate_unit, instance.user_count))
        if proven:
            outcome = "proven optimal" if proven.optimal else "NOT proven optimal"
            print_fields([("proof", f"{outcome}: {proven.reason}"), ("proven bound", proven.bound)])
    return 0 if verdict.feasible and (proven is None or proven.optimal) else 1


def _says_infeasible(path: Path) -> bool:
    """Whether the file is the record of a run that found no answer to be feasible."""
    with suppress(InputError), reading(path):
        record = parse_json(read_bytes(path, _LARGEST_BARE_RECORD_BYTES)) if path.is_file() else {}
        return isinstance(record, dict) and record.get("status") == "infeasible"
    return False


def _check_infeasibility(arguments: Namespace, instance: Instance, proof: Proof) -> int:
    # Whether any answer is feasible does not depend on the objective, so no plug-in is needed.
    goal: Objective = described(proof.objective)
    if proof.claim != "infeasible":
        goal = find_objective(arguments.objective or proof.objective, arguments.plugin)
    proven = check_proof(proof, instance, goal, None)
    heading = {"instance": instance.name, "objective": goal.name}
    if arguments.json:
        details = {"value": None, "feasible": False, "violations": 0, "proof": proven}
        print(msgspec.json.encode(heading | details).decode())
    else:
        outcome = "proven infeasible" if proven.infeasible else "NOT proven infeasible"
        known = why_infeasible(instance)
        print_fields(heading.items())
        print_fields([("proof", f"{outcome}: {proven.reason}"), ("proven bound", proven.bound)])
        print_fields([("reason", known and known.reason)])
    return 0 if proven.infeasible else 1
