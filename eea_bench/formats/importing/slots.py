"""What `--long USER,STATION,VALUE` names in a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from eea_bench.formats.foreign.tables.cells import folded, name_key, tidy
from eea_bench.formats.foreign.tables.layout import Layout, find_layout
from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.importing.columns import known_columns, matching_columns
from eea_bench.formats.importing.request import Request
from eea_bench.model.errors import InputError, shown

ROW, FILE = -1, -2
KEYWORDS = {"row": ROW, "file": FILE}
"""In place of a column: each row is a user; each file is a station."""


@dataclass(frozen=True)
class Slot:
    """The columns of one measurement. A drive test has several in a row."""

    user: Sequence[int]
    station: Sequence[int]
    value: int


def find_slots(table: Table, request: Request) -> tuple[Layout, list[Slot]]:
    triples = [[part.strip() for part in each.split(",")] for each in request.long]
    plain = [each for each in triples[0] if not re.search(r"[*?]|^\d+$", each)]

    def is_header(row: Sequence[str]) -> bool:
        keys = set(map(name_key, row))
        return any(name_key(each) in keys for each in plain) and all(
            name_key(each) in keys or set(map(name_key, each.split("+"))) <= keys | {*KEYWORDS}
            for each in plain
        )

    layout = find_layout(table, request.absent_words, is_header)
    slots = [slot for triple in triples for slot in _slots(layout, *triple)]
    for slot in slots:
        named = [*slot.user, *slot.station, slot.value]
        if len(set(named)) < len(named) or slot.value < 0 or ROW in slot.station:
            raise InputError("--long: the user, the station and the value need different columns")
    return layout, slots


def _slots(layout: Layout, user: str, station: str, value: str) -> list[Slot]:
    users = _key(layout, user)
    if not re.search(r"[*?]", value) or _named(layout, value) is not None:
        return [Slot(users, _key(layout, station), _column(layout, value))]
    stations, values = (matching_columns(layout, each, "--long") for each in (station, value))
    by_rest = [
        {_rest(layout, at, pattern): at for at in found}
        for found, pattern in ((stations, station), (values, value))
    ]
    if by_rest[0].keys() != by_rest[1].keys() or len(by_rest[0]) < max(len(stations), len(values)):
        raise InputError(
            f"--long: {shown(station)} and {shown(value)} match {len(stations)} and {len(values)} "
            "columns, which do not pair up by the rest of their names; repeat --long for each pair"
        )
    return [Slot(users, [by_rest[0][rest]], at) for rest, at in by_rest[1].items()]


def _rest(layout: Layout, column: int, pattern: str) -> str:
    """What the pattern's wildcards stand for in a column's name."""
    fixed = map(re.escape, re.split(r"[*?]+", folded(pattern)))
    found = re.fullmatch("(.*?)".join(fixed), folded(layout.title(column)))
    return name_key("".join(found.groups())) if found else str(column)


def _key(layout: Layout, wanted: str) -> list[int]:
    parts = [wanted] if _named(layout, wanted, exactly=True) is not None else wanted.split("+")
    return [_column(layout, part.strip()) for part in parts]


def _named(layout: Layout, wanted: str, exactly: bool = False) -> int | None:
    for key in (tidy, folded) if exactly or "*" in wanted else (tidy, folded, name_key):
        matches = [at for at, name in enumerate(layout.names or ()) if key(name) == key(wanted)]
        if len(matches) > 1:
            raise InputError(f"--long: {len(matches)} columns are named {shown(wanted)}")
        if matches:
            return matches[0]
    return None


def _column(layout: Layout, wanted: str) -> int:
    if (found := _named(layout, wanted)) is not None:
        return found
    if wanted.isdecimal() and len(wanted) < 10 and 1 <= int(wanted) <= layout.width:
        return int(wanted) - 1
    if wanted in KEYWORDS:
        return KEYWORDS[wanted]
    raise InputError(f"--long: no column {shown(wanted)}; {known_columns(layout)}")
