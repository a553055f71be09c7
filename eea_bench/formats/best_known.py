"""The best answers known for the shipped instances, keyed by their content."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Literal

import msgspec

from eea_bench.formats.documents import convert, parse_json, require_format
from eea_bench.formats.files import read_bytes, reading, write_bytes
from eea_bench.formats.shipped import shipped_folder
from eea_bench.model.errors import located

FORMAT = "eea-best-known"
VERSION = 1


class BestKnown(msgspec.Struct, frozen=True, kw_only=True):
    """One line of `best-known.jsonl`."""

    format: str = FORMAT
    version: int = VERSION
    instance: str
    instance_digest: str
    objective: str
    status: Literal["optimal", "best-known"]
    value: float
    bound: float | None
    solver: str
    assignment: list[int]


def shipped_path() -> Path:
    return shipped_folder("instances") / "best-known.jsonl"


def read_best_known(path: Path) -> dict[tuple[str, str], BestKnown]:
    """The entries by (instance digest, objective)."""
    entries = {}
    with reading(path):
        for number, line in enumerate(read_bytes(path).splitlines(), start=1):
            with located(f"line {number}"):
                if line.strip():
                    document = parse_json(line)
                    require_format(document, FORMAT, VERSION)
                    entry = convert(document, BestKnown)
                    entries[entry.instance_digest, entry.objective] = entry
    return entries


def write_best_known(path: Path, entries: Iterable[BestKnown]) -> None:
    ordered = sorted(entries, key=lambda entry: (entry.instance, entry.objective))
    write_bytes(path, msgspec.json.Encoder().encode_lines(ordered))


@cache
def shipped_best_known() -> dict[tuple[str, str], BestKnown]:
    return read_best_known(shipped_path())
