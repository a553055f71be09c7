"""Reading a file of run records, a line at a time."""

import logging
from collections.abc import Iterator
from pathlib import Path

import msgspec

from eea_bench.formats.answers import RECORD_VERSION
from eea_bench.formats.documents import require_version
from eea_bench.formats.files import reading
from eea_bench.formats.text import marked_encoding
from eea_bench.model.errors import located
from eea_bench.run.record import Record

logger = logging.getLogger(__name__)

RESULTS = "results.jsonl"
SET_ASIDE = "set-aside.jsonl"


class _Header(msgspec.Struct):
    version: int = RECORD_VERSION


def scan(path: Path) -> Iterator[tuple[bytes, Record | None]]:
    """Each line in UTF-8, with its record. A torn or damaged line has no record."""
    with reading(path):
        with path.open("rb") as file:
            head = file.read(4)
        encoding = marked_encoding(head) or "utf-8"
        errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
        with path.open(encoding=encoding, errors=errors) as lines:
            for number, text in enumerate(lines, start=1):
                if line := text.strip().lstrip("\ufeff").encode(errors="surrogateescape"):
                    with located(f"line {number}"):
                        record = _decode(line)
                    yield line, record


def _decode(line: bytes) -> Record | None:
    try:
        require_version(msgspec.json.decode(line, type=_Header).version, RECORD_VERSION)
        return msgspec.json.decode(line, type=Record)
    except (msgspec.DecodeError, RecursionError, UnicodeError):
        return None


def read_records(folder: Path) -> Iterator[Record]:
    """The records of a results folder, in the order in which their runs ended."""
    damaged = 0
    for _, record in scan(folder / RESULTS):
        if record is None:
            damaged += 1
        else:
            yield record
    if damaged:
        logger.warning("%s: left out %d torn or damaged lines", folder / RESULTS, damaged)


def find_records(folder: Path, keys: frozenset[str]) -> list[Record]:
    """The latest record of each key, even if another plan has since set it aside."""
    paths = [path for path in (folder / SET_ASIDE, folder / RESULTS) if path.exists()]
    records = (record for path in paths for _, record in scan(path) if record)
    return list({record.key: record for record in records if record.key in keys}.values())
