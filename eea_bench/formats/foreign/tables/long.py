"""A table with a row for each measurement: a user, a station and a value."""

import logging
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from eea_bench.formats.foreign.tables.cells import folded, name_key, tidy
from eea_bench.formats.foreign.tables.layout import Layout, find_layout
from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.variable import listing
from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.fields import MAX_GAINS

logger = logging.getLogger(__name__)

_BATCH_ROWS = 200


@dataclass(frozen=True)
class Measurements:
    layout: Layout
    value_column: int
    rows: Ints
    users: Ints
    stations: Ints
    values: Floats
    user_labels: list[str]
    station_labels: list[str]


class _Numbering(dict[str, int]):
    """Numbers for labels, in order of first appearance. A blank gets −1."""

    def __init__(self) -> None:
        self.labels: list[str] = []
        self._by_key: dict[str, int] = {}

    def __missing__(self, cell: str) -> int:
        # A column of whole numbers with a gap in it comes out of pandas as 1.0, 2.0.
        label = tidy(cell)
        if label.endswith((".0", ",0")) and label[:-2].isdecimal():
            label = label[:-2]
        # Text in the wrong code page is still distinct, but may not be once its case is folded.
        key = label.lower() if label.isascii() else label
        number = self._by_key.setdefault(key, len(self.labels)) if label else -1
        if number == len(self.labels):
            self.labels.append(label)
        elif label and label != self.labels[number]:
            logger.warning("%s is taken to be %s", shown(label), shown(self.labels[number]))
        self[cell] = number
        return number


def read_long(table: Table, wanted: Sequence[str], absent_words: frozenset[str]) -> Measurements:
    """`wanted` gives the columns of user, station and value, by name or by number from 1."""
    names = {name_key(each) for each in wanted if not each.isdecimal()}
    layout = find_layout(
        table, absent_words, lambda row: bool(names) and names <= set(map(name_key, row))
    )
    user_at, station_at, value_at = columns = [_column(layout, each) for each in wanted]
    if len(set(columns)) < 3:
        raise InputError("--long: the user, the station and the value need three different columns")
    rows, values, body = array("q"), array("d"), layout.body()
    numberings = {user_at: _Numbering(), station_at: _Numbering()}
    found = {user_at: array("q"), station_at: array("q")}
    while batch := list(islice(body, _BATCH_ROWS)):
        numbered, cells = zip(*batch, strict=True)
        by_column = list(zip(*cells, strict=True))
        numbers = layout.notation.numbers(by_column[value_at])
        if None in numbers:
            at = numbers.index(None)
            raise layout.unreadable(numbered[at], value_at, cells[at][value_at])
        for column, numbering in numberings.items():
            indices = list(map(numbering.__getitem__, by_column[column]))
            if -1 in indices:
                place = layout.place(numbered[indices.index(-1)], column)
                raise InputError(f"{place}: is blank, but each row needs a user and a station")
            found[column].fromlist(indices)
        values.fromlist(numbers)  # type: ignore[arg-type]
        rows.extend(numbered)
        users, stations = (len(each.labels) for each in numberings.values())
        if max(users * stations, len(values)) > MAX_GAINS:
            raise InputError(
                f"by row {rows[-1]} it has {stations:,} stations and {users:,} users; "
                f"the limit is {MAX_GAINS:,} gains, and as many rows"
            )
    if layout.names and not names and layout.names[station_at] in numberings[station_at]:
        raise InputError(
            f"cannot read {shown(layout.names[value_at])}, the first value, as a number"
        )
    return Measurements(
        layout,
        value_at,
        rows=np.asarray(rows),
        users=np.asarray(found[user_at]),
        stations=np.asarray(found[station_at]),
        values=np.asarray(values),
        user_labels=numberings[user_at].labels,
        station_labels=numberings[station_at].labels,
    )


def _column(layout: Layout, wanted: str) -> int:
    for key in (tidy, folded, name_key):
        matches = [at for at, name in enumerate(layout.names or ()) if key(name) == key(wanted)]
        if len(matches) > 1:
            raise InputError(f"--long: {len(matches)} columns are named {shown(wanted)}")
        if matches:
            return matches[0]
    if wanted.isdecimal() and len(wanted) < 10 and 1 <= int(wanted) <= layout.width:
        return int(wanted) - 1
    known = f"the columns are {listing(layout.names)}" if layout.names else "there is no header"
    raise InputError(
        f"--long: no column {shown(wanted)}; {known}. Numbers from 1 to {layout.width} also serve"
    )
