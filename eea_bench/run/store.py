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
from eea_bench.formats.results_folder import RESULTS
from eea_bench.formats.text import slug
from eea_bench.model.errors import InputError
from eea_bench.run.job import Outcome
from eea_bench.run.plan import Planned
from eea_bench.run.record import Record
from eea_bench.run.records_file import SET_ASIDE, Line, scan

logger = logging.getLogger(__name__)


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
    with _writing(folder):
        for leftover in folder.glob(".partial-*.jsonl"):
            leftover.unlink()
    latest = {line.record.key: (path, line.number) for path, line in _stored(folder) if line.record}
    kept, any_aside = set(), False
    # The inner file is replaced first: nothing leaves `results.jsonl` before it is safe there.
    with _rewriting(results) as to_results, _rewriting(aside) as to_aside:
        for path, (number, text, record, fault) in _stored(folder):
            if record is None and path == results:
                logger.warning(
                    "%s: line %d is torn or damaged, and is set aside (%s)", path, number, fault
                )
            if record and record.key and latest[record.key] != (path, number):
                continue
            if record and record.key in planned:
                if fresh:  # Else an interrupted `--fresh` would get its old records back.
                    text = replace(record, reusable=False).to_json().encode()
                elif record.reusable:
                    kept.add(record.key)
                    to_results.write(_line(_placed(record, planned[record.key])))
                    if path == results:
                        continue
            any_aside = True
            to_aside.write(text + b"\n")
        to_results.flush()  # A full disk shows here, before either file is replaced.
    if not any_aside:
        aside.unlink()
    return kept


def _stored(folder: Path) -> Iterator[tuple[Path, Line]]:
    """The lines of both files, oldest first."""
    for path in (folder / SET_ASIDE, folder / RESULTS):
        if path.exists():
            yield from ((path, line) for line in scan(path))


@contextmanager
def _rewriting(path: Path) -> Iterator[BinaryIO]:
    with replacing(path) as scratch, scratch.open("wb") as file:
        yield file


def save_outcome(folder: Path, run: Planned, outcome: Outcome) -> Record:
    """Put a run on disk, with its log."""
    record = _placed(outcome.record, run)
    if outcome.log:
        log = f"logs/{slug(record.solver)}--{slug(record.instance)}--{run.key[:8]}.log"
        write_bytes(folder / log, outcome.log.encode(errors="backslashreplace"))
        record = replace(record, log=log)
    with _writing(folder / RESULTS), (folder / RESULTS).open("ab") as file:
        file.write(_line(record))
        file.flush()
        os.fsync(file.fileno())
    return record


def _placed(record: Record, run: Planned) -> Record:
    tags = dict(run.checked.tags)
    return replace(record, key=run.key, solver=run.solver.label, position=run.position, tags=tags)


def _line(record: Record) -> bytes:
    return record.to_json().encode() + b"\n"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror or error}. Finished runs are kept, "
            "and the same command goes on from there"
        ) from None
