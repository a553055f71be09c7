"""`run.json`: what a results folder was asked to hold."""

from pathlib import Path
from typing import Any

import msgspec

from eea_bench.formats.documents import convert, parse_json, require_format
from eea_bench.formats.files import read_bytes, reading, write_bytes
from eea_bench.formats.results_folder import MANIFEST

FORMAT = "eea-results"
VERSION = 1


class ListedSolver(msgspec.Struct, frozen=True):
    label: str
    description: str


class Manifest(msgspec.Struct, frozen=True, kw_only=True):
    format: str = FORMAT
    version: int = VERSION
    command: str
    """The command that repeats the run."""
    instances: int
    solvers: list[ListedSolver]
    objective_description: str = ""
    """The docstring of an objective of the user's own."""
    study: dict[str, Any] | None = None
    """A sweep's study, with every default filled in."""


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_bytes(folder / MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)) + b"\n")


def read_manifest(folder: Path) -> Manifest | None:
    """None if the folder has none, as when `results.jsonl` was copied alone."""
    path = folder / MANIFEST
    if not path.exists():
        return None
    with reading(path):
        document = parse_json(read_bytes(path))
        require_format(document, FORMAT, VERSION)
        return convert(document, Manifest)
