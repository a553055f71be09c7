"""Reading a file of run records, a line at a time."""

import logging
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import msgspec

from eea_bench.formats.documents import require_version
from eea_bench.formats.files import reading
from eea_bench.formats.results_folder import RECORD_VERSION, RESULTS
from eea_bench.formats.text import marked_encoding
from eea_bench.model.errors import InputError, located
from eea_bench.run.record import Record

logger = logging.getLogger(__name__)

SET_ASIDE = "set-aside.jsonl"


class _Header(msgspec.Struct):
    version: int = RECORD_VERSION


class Line(NamedTuple):
    number: int
    text: bytes
    """In UTF-8, without its ending."""
    record: Record | None
    fault: str = ""
    """Why a torn or damaged line has no record."""


def scan(path: Path) -> Iterator[Line]:
    with reading(path):
        with path.open("rb") as file:
            head = file.read(4)
        encoding = marked_encoding(head) or "utf-8"
        errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
        with path.open(encoding=encoding, errors=errors) as lines:
            for number, text in enumerate(lines, start=1):
                if line := text.strip().lstrip("\ufeff").encode(errors="surrogateescape"):
                    with located(f"line {number}"):
                        decoded = _decode(number, line)
                    yield decoded


def _decode(number: int, text: bytes) -> Line:
    # Not strict, since tools that pass a table along write 6 as 6.0.
    decode = partial(msgspec.json.decode, text, strict=False)
    try:
        require_version(decode(type=_Header).version, RECORD_VERSION)
        return Line(number, text, decode(type=Record))
    except UnicodeError:
        return Line(number, text, None, "not UTF-8 text")
    except (msgspec.DecodeError, RecursionError) as error:
        return Line(number, text, None, str(error).replace("`", ""))


def read_records(folder: Path) -> Iterator[Record]:
    """The records of a results folder, in the order in which their runs ended."""
    path, sound, damaged, first = folder / RESULTS, 0, 0, ""
    for line in scan(path):
        if line.record is None:
            damaged, first = damaged + 1, first or f"line {line.number}: {line.fault}"
        else:
            sound += 1
            yield line.record
    if damaged > 1 and not sound:
        raise InputError(f"{path}: {first}; expected a run record on each line")
    if damaged:
        logger.warning("%s: left out %d torn or damaged lines; %s", path, damaged, first)


def full_key(record: Record) -> str:
    """It also tells apart two runs that read different data."""
    return record.key + (record.sources or "")


def find_records(folder: Path, keys: frozenset[str]) -> list[Record]:
    """The latest record of each `full_key`, even if another plan has since set it aside."""
    paths = [path for path in (folder / SET_ASIDE, folder / RESULTS) if path.exists()]
    records = (line.record for path in paths for line in scan(path) if line.record)
    return list({full_key(each): each for each in records if full_key(each) in keys}.values())
