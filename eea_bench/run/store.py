"""A results folder. `results.jsonl` holds exactly the finished runs of the current plan.

Records of other plans move to `set-aside.jsonl`, and come back when a plan asks for them again.
"""

import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout
from msgspec.structs import replace

from eea_bench.formats.files import replacing, write_bytes
from eea_bench.formats.text import slug
from eea_bench.model.errors import InputError
from eea_bench.run.job import Outcome
from eea_bench.run.plan import Planned
from eea_bench.run.record import Record
from eea_bench.run.records_file import RESULTS, decode_record, scan

logger = logging.getLogger(__name__)

SET_ASIDE = "set-aside.jsonl"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder against other commands. The system frees it if this one is killed."""
    lock = FileLock(folder / ".lock")
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"{folder}: another command is using this folder; wait for it, or choose another"
            ) from None
    try:
        yield
    finally:
        lock.release()


def restore(folder: Path, planned: Mapping[str, Planned], fresh: bool) -> set[str]:
    """Leave in `results.jsonl` just the runs that can be reused, and return their keys."""
    results, aside = folder / RESULTS, folder / SET_ASIDE
    # For each key, the place of its latest record, or None if that one may not be reused.
    latest: dict[str, tuple[Path, int] | None] = {}
    for path in (aside, results):
        for offset, _, record in scan(path) if path.exists() else ():
            if record and record.key in planned:
                latest[record.key] = (path, offset) if record.reusable else None
    kept = {} if fresh else {key: place for key, place in latest.items() if place}

    # Nothing leaves `results.jsonl` before it is safe in the other file.
    unchanged = results.exists() and all(path == results for path, _ in kept.values())
    with _writing(aside):
        for offset, line, record in scan(results) if results.exists() else ():
            if record and kept.get(record.key) == (results, offset):
                unchanged &= line == _line(_placed(record, planned[record.key]))
                continue
            if record is None:
                logger.warning("%s: a torn or damaged line moves to %s", results, SET_ASIDE)
            unchanged = False
            _append(aside, line.rstrip() + b"\n", durable=False)
        for key in latest.keys() - kept.keys():
            # Else a `--fresh` that is interrupted would get its old records back on resuming.
            if place := latest[key]:
                _append(aside, _line(replace(_record_at(*place), reusable=False)), durable=False)
        if aside.exists():
            _append(aside, b"")
    if not unchanged:
        with replacing(results) as scratch, scratch.open("wb") as file:
            for key, place in kept.items():
                file.write(_line(_placed(_record_at(*place), planned[key])))
    return set(kept)


def save_outcome(folder: Path, run: Planned, outcome: Outcome) -> Record:
    """Put a run on disk, with its log."""
    record = _placed(outcome.record, run)
    if outcome.log:
        log = f"logs/{slug(record.solver)}--{slug(record.instance)}--{run.key[:8]}.log"
        write_bytes(folder / log, outcome.log.encode(errors="backslashreplace"))
        record = replace(record, log=log)
    with _writing(folder / RESULTS):
        _append(folder / RESULTS, _line(record))
    return record


def _placed(record: Record, run: Planned) -> Record:
    tags = dict(run.case.tags)
    return replace(record, key=run.key, solver=run.entrant.label, position=run.position, tags=tags)


def _line(record: Record) -> bytes:
    return record.to_json().encode() + b"\n"


def _record_at(path: Path, offset: int) -> Record:
    with path.open("rb") as file:
        file.seek(offset)
        record = decode_record(file.readline())
    assert record is not None
    return record


def _append(path: Path, line: bytes, durable: bool = True) -> None:
    with path.open("a+b") as file:
        file.write(b"\n" + line if _ends_in_mid_line(file) else line)
        file.flush()
        if durable:
            os.fsync(file.fileno())


def _ends_in_mid_line(file: BinaryIO) -> bool:
    if file.seek(0, os.SEEK_END) == 0:
        return False
    file.seek(-1, os.SEEK_END)
    return file.read(1) != b"\n"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror or error}. Finished runs are kept, "
            "and the same command goes on from there"
        ) from None
