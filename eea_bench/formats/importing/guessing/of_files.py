"""Findings on several files, of which each is one station."""

import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import numpy as np

from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.importing.guessing.findings import Findings
from eea_bench.formats.importing.guessing.keys import joined
from eea_bench.formats.importing.guessing.of_wide import NOT_WIDE
from eea_bench.formats.importing.guessing.survey import Column, survey
from eea_bench.formats.importing.request import Request
from eea_bench.formats.importing.source import chosen, opened
from eea_bench.formats.importing.wide import choose_columns
from eea_bench.formats.locate import natural_order

# A number, or a letter that stands alone, as in `site-b` and `siteB`.
_SERIAL = re.compile(r"(\d+|(?<![A-Za-z])[A-Za-z](?![A-Za-z])|(?<=[a-z])[A-Z](?![A-Za-z]))")
_MOST_SIBLINGS = 200


def sibling_sets(path: Path) -> list[list[Path]]:
    """Sets of files, `path` among them, whose names differ in one serial number.

    Failing that, the files beside it with the same header.
    """
    own = _SERIAL.split(path.stem)
    by_place: dict[int, list[Path]] = defaultdict(list)
    alike = [
        each for each in path.parent.glob("*") if each.suffix == path.suffix and each.is_file()
    ]
    for other in alike:
        parts = _SERIAL.split(other.stem)
        if len(parts) == len(own):
            differing = [at for at, part in enumerate(parts) if part != own[at]]
            if len(differing) == 1 and differing[0] % 2:
                by_place[differing[0]].append(other)
    if (
        not by_place
        and len(alike) <= _MOST_SIBLINGS
        and re.search(rb"[A-Za-z]{3}", header := _header(path))
    ):
        by_place[0] = [each for each in alike if each != path and _header(each) == header]
    sets = (sorted([path, *others], key=natural_order) for _, others in sorted(by_place.items()))
    return [each for each in sets if 1 < len(each) <= _MOST_SIBLINGS]


def _header(path: Path) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        line = file.readline(4096)
        return b"" if b"\0" in line else line
    return b""


def judge_order_of_users(request: Request) -> Findings:
    """Rows are matched by their order or their index, which their coordinates may belie."""
    places, values = _places_and_values(request.files[0], request)
    for path in request.files[1:] if places else ():
        pairs = zip(places, _places_and_values(path, request)[0], strict=False)
        if not all(np.array_equal(a.numbers, b.numbers, equal_nan=True) for a, b in pairs):
            flags = [f"{joined(places)},file,{each.spelled}" for each in values[:2]]
            return Findings(
                faults=[f"{path} does not list the same places in the same order"],
                readings=[NOT_WIDE | {"long": [flag]} for flag in flags],
            )
    return Findings()


def _places_and_values(path: Path, request: Request) -> tuple[list[Column], list[Column]]:
    with opened(path, request) as container:
        table = chosen(container, request)
        if not isinstance(table, Table) or table.position_columns:
            return [], []
        choice = choose_columns(table, request)
        sample = survey(choice.layout)
    coordinates = (c for c in sample.columns.values() if c.hints.role == "a coordinate")
    places = [c for c in coordinates if c.hints.station_rank is None and len(set(c.cells)) > 1]
    values = [each for each in sample.among(choice.taken) if not each.hints.role]
    is_labelled = choice.label is not None and bool(sample.columns[choice.label].words)
    return [] if is_labelled else places, sorted(values, key=lambda c: not c.hints.quantity)
