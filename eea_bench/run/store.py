"""A results folder. `results.jsonl` holds exactly the finished runs of the current plan.

Records of other plans move to `set-aside.jsonl`, and come back when a plan asks for them again.
"""

import json
import logging
import os
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Literal

import msgspec
from msgspec.structs import replace

from eea_bench.formats.files import replacing, write_bytes
from eea_bench.formats.results_folder import RESULTS
from eea_bench.formats.text import slug
from eea_bench.model.errors import InputError
from eea_bench.run.job import Outcome
from eea_bench.run.plan import Planned
from eea_bench.run.record import Record
from eea_bench.run.records_file import SET_ASIDE, Line, full_key, scan
from eea_bench.run.sources import Sources, sources_key

logger = logging.getLogger(__name__)

SOURCES = "sources.jsonl"


class _SourcesLine(msgspec.Struct):
    version: Literal[1]
    sources: dict[str, str]


def stored_sources(folder: Path) -> dict[str, Sources]:
    """By their keys. A line that cannot be read only costs the reuse of its runs."""
    known: dict[str, Sources] = {}
    with suppress(OSError), (folder / SOURCES).open("rb") as lines:
        for line in lines:
            with suppress(ValueError, msgspec.ValidationError):
                found = msgspec.convert(json.loads(line), _SourcesLine).sources
                known[sources_key(found)] = found
    return known


def restore(
    folder: Path,
    planned: Mapping[str, Planned],
    afresh: Container[str],
    allows: Callable[[Record, Planned], bool],
) -> dict[str, str]:
    """Leave in `results.jsonl` just the runs that can be reused, and return each key's full key.

    `afresh` holds the labels of the solvers that must run again.
    """
    results, aside = folder / RESULTS, folder / SET_ASIDE
    with _writing(folder):
        for leftover in folder.glob(".partial-*.jsonl"):
            leftover.unlink()
    latest, chosen = {}, {}
    for path, (number, _, record, _) in _stored(folder):
        if record:
            run, place = planned.get(record.key), (path, number)
            usable = run and run.solver.label not in afresh and allows(record, run)
            latest[full_key(record)] = place, record.key if usable else None
    for place, key in sorted(latest.values(), key=lambda each: (each[0][0] == results, each[0][1])):
        chosen[key] = place
    kept, any_aside = {}, False
    # The inner file is replaced first: nothing leaves `results.jsonl` before it is safe there.
    with _rewriting(results) as to_results, _rewriting(aside) as to_aside:
        for path, (number, text, record, fault) in _stored(folder):
            if record is None and path == results:
                logger.warning(
                    "%s: line %d is torn or damaged, and is set aside (%s)", path, number, fault
                )
            if record and record.key and latest[full_key(record)][0] != (path, number):
                continue
            if record and record.key in planned:
                if planned[record.key].solver.label in afresh:
                    # Else an interrupted `--fresh` would get its old records back.
                    text = replace(record, reusable=False).to_json().encode()
                elif chosen.get(record.key) == (path, number):
                    kept[record.key] = full_key(record)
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


def save_outcome(folder: Path, run: Planned, outcome: Outcome, known: dict[str, Sources]) -> Record:
    """Put a run on disk, with its log, and with its sources unless they are `known`."""
    record = _placed(outcome.record, run)
    if outcome.log:
        log = f"logs/{slug(record.solver)}--{slug(record.instance)}--{run.key[:8]}.log"
        write_bytes(folder / log, outcome.log.encode(errors="backslashreplace"))
        record = replace(record, log=log)
    if record.sources and outcome.sources is not None and record.sources not in known:
        known[record.sources] = outcome.sources
        line = json.dumps({"version": 1, "sources": outcome.sources}).encode()
        _append(folder / SOURCES, line + b"\n")
    _append(folder / RESULTS, _line(record))
    return record


def _append(path: Path, line: bytes) -> None:
    with _writing(path), path.open("ab") as file:
        file.write(line)
        file.flush()
        os.fsync(file.fileno())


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
