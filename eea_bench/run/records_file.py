"""Reading a file of run records, a line at a time."""

import codecs
import logging
from collections.abc import Iterator
from pathlib import Path

import msgspec

from eea_bench.formats.answers import RECORD_VERSION
from eea_bench.formats.documents import require_version
from eea_bench.formats.files import reading
from eea_bench.model.errors import located
from eea_bench.run.record import Record

logger = logging.getLogger(__name__)

RESULTS = "results.jsonl"


class _Header(msgspec.Struct):
    version: int = RECORD_VERSION


def scan(path: Path) -> Iterator[tuple[int, bytes, Record | None]]:
    """Each line's offset, bytes and record. A torn or damaged line has no record."""
    with reading(path), path.open("rb") as file:
        offset = 0
        for number, line in enumerate(file, start=1):
            if line.strip():
                with located(f"line {number}"):
                    record = decode_record(line)
                yield offset, line, record
            offset += len(line)


def decode_record(line: bytes) -> Record | None:
    line = line.removeprefix(codecs.BOM_UTF8)
    try:
        require_version(msgspec.json.decode(line, type=_Header).version, RECORD_VERSION)
        return msgspec.json.decode(line, type=Record)
    except (msgspec.DecodeError, RecursionError, UnicodeError):
        return None


def read_records(folder: Path) -> Iterator[Record]:
    """The records of a results folder, in the order in which their runs ended."""
    damaged = 0
    for _, _, record in scan(folder / RESULTS):
        if record is None:
            damaged += 1
        else:
            yield record
    if damaged:
        logger.warning("%s: left out %d torn or damaged lines", folder / RESULTS, damaged)
