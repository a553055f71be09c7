"""Answers in files: a run record, or a JSON list of stations."""

from pathlib import Path

from eea_bench.formats.documents import parse_json, require_version
from eea_bench.formats.files import read_bytes, reading
from eea_bench.model.arrays import Ints
from eea_bench.model.assignment import as_assignment
from eea_bench.model.errors import InputError
from eea_bench.model.instance import Instance

RECORD_VERSION = 1


def read_answer(path: Path, instance: Instance) -> tuple[Ints, str | None]:
    """The assignment in a file, and the objective that it names, if it is a run record."""
    with reading(path):
        answer = parse_json(read_bytes(path))
        objective = None
        if isinstance(answer, dict):
            require_version(answer.get("version", RECORD_VERSION), RECORD_VERSION)
            if answer.get("assignment") is None:
                raise InputError("assignment: this record has none")
            answer, objective = answer["assignment"], answer.get("objective")
        return as_assignment(answer, instance.station_count, instance.user_count), objective
