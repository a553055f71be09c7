"""Answers in files: run records, JSON lists, MAT and NumPy arrays, and tables."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eea_bench.formats.answers.numbering import Numbering, interpret, user_counts
from eea_bench.formats.answers.table import answer_in_table
from eea_bench.formats.documents import parse_json, require_version
from eea_bench.formats.files import reading
from eea_bench.formats.foreign.containers import Container, open_container
from eea_bench.formats.json_size import read_json_bytes
from eea_bench.formats.locate import only_match
from eea_bench.formats.results_folder import RECORD_VERSION
from eea_bench.formats.text import marked_encoding
from eea_bench.formats.variable import Variable, listing
from eea_bench.model.arrays import Ints
from eea_bench.model.errors import InputError, require_number, shown, unknown
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.assignment import as_assignment
from eea_bench.model.problem.objectives import OBJECTIVES

ANSWER_ENDINGS = (".json", ".mat", ".npy", ".npz", ".csv", ".tsv", ".txt", ".xlsx")
MAX_JSON_ANSWER_BYTES = 1 << 27


@dataclass(frozen=True)
class Answer:
    assignment: Ints
    """Numbered from 0, whatever the file did."""
    objective: str | None = None
    runtime_s: float | None = None
    remarks: tuple[str, ...] = ()
    """What had to be assumed."""


def read_answer(
    path: Path, instance: Instance, numbered_from: int | None = None, variable: str | None = None
) -> Answer:
    with reading(path := only_match(path)):
        if _is_json(path):
            document = parse_json(read_json_bytes(path, MAX_JSON_ANSWER_BYTES))
            return _from_json(document, instance, numbered_from)
        with open_container(path) as container:
            if container.tables:
                values, runtime_s = answer_in_table(container.table(variable), instance), None
            else:
                values = _read_if_small(_answer_variable(container, instance, variable), instance)
                runtime_s = _stored_runtime_s(container)
        numbering = Numbering(numbered_from, usual=int(container.from_matlab))
        assignment, remarks = interpret(values, instance, numbering)
        return Answer(assignment, None, runtime_s, remarks)


def _is_json(path: Path) -> bool:
    if path.name.lower().endswith((".json", ".json.gz", ".jsonl")) or not path.is_file():
        return True
    with path.open("rb") as file:
        head = file.read(64)
    return head.decode(marked_encoding(head) or "utf-8", "ignore").lstrip().startswith(("{", "["))


def _from_json(document: Any, instance: Instance, numbered_from: int | None) -> Answer:
    record = document if isinstance(document, dict) else {"assignment": document}
    require_version(record.get("version", RECORD_VERSION), RECORD_VERSION)
    listed, objective = record.get("assignment"), record.get("objective")
    if listed is None:
        raise InputError("assignment: this record has none")
    # It may have parameters, or be the user's own: whoever scores the answer looks it up.
    if not isinstance(objective, str | None):
        raise unknown("objective", objective, OBJECTIVES)
    runtime_s = _checked_runtime_s(record.get("runtime_s"))
    if "instance_digest" not in record:
        assignment, remarks = _from_list(listed, instance, Numbering(numbered_from, usual=0))
        return Answer(assignment, objective, runtime_s, remarks)
    # The suite's own records number from 0, whatever the flag says of other files.
    assignment = as_assignment(listed, instance)
    other = f"this record was made for another instance, {shown(record.get('instance'))}"
    remarks = () if record["instance_digest"] == instance.digest else (other,)
    return Answer(assignment, objective, runtime_s, remarks)


def _from_list(
    listed: Any, instance: Instance, numbering: Numbering
) -> tuple[Ints, tuple[str, ...]]:
    kinds = set(map(type, listed)) if isinstance(listed, list) else {None}
    if kinds != {list} and not kinds <= {int, float}:
        raise InputError(f"the assignment must be a list of station numbers, got {shown(listed)}")
    return interpret(listed, instance, numbering)


def _answer_variable(container: Container, instance: Instance, name: str | None) -> Variable:
    variables = container.variables
    if len(variables) == 1 and not (name and variables[0].name):
        return variables[0]
    if name is not None:
        return container.variable(name)
    candidates = _named(container, "assignment") or [
        each
        for each in variables
        if each.kind in ("real", "logical") and _could_be_answer(each, instance)
    ]
    if len(candidates) == 1:
        return candidates[0]
    raise InputError(
        f"{'several variables have' if candidates else 'no variable has'} the shape of an answer "
        f"for {instance.station_count} stations and {instance.user_count} users; name yours "
        f"`assignment`, or choose with --variable: {listing(candidates or variables)}"
    )


def _read_if_small(variable: Variable, instance: Instance) -> Any:
    if variable.size > 2 * instance.station_count * max(user_counts(instance)):
        raise InputError(
            f"{variable} is too large to be an answer for {instance.station_count} stations "
            f"and {instance.user_count} users"
        )
    return variable.read()


def _could_be_answer(variable: Variable, instance: Instance) -> bool:
    sizes = (1, instance.station_count)
    return any(
        users in variable.shape and variable.size == users * size
        for users in user_counts(instance)
        for size in sizes
    )


def _named(container: Container, name: str) -> list[Variable]:
    return [each for each in container.variables if each.name.lower().split(".")[-1] == name]


def _stored_runtime_s(container: Container) -> float | None:
    for variable in _named(container, "runtime_s"):
        if variable.kind != "real" or variable.size != 1:
            raise InputError(f"{variable}: expected one number of seconds")
        return _checked_runtime_s(variable.read().item())
    return None


def _checked_runtime_s(runtime_s: Any) -> float | None:
    if runtime_s is None or (isinstance(runtime_s, float) and math.isnan(runtime_s)):
        return None
    require_number("runtime_s", runtime_s, 0, 1e9)
    return float(runtime_s)
