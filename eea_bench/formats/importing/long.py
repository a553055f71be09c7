"""Tables with a row for each measurement: a user, a station and a value, or several such."""

import logging
import math
from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, islice
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from eea_bench.formats.foreign.tables.cells import UNCOMPUTED, Notation, plain_label
from eea_bench.formats.foreign.tables.layout import Layout
from eea_bench.formats.foreign.tables.table import Row, Table
from eea_bench.formats.importing.columns import position_columns
from eea_bench.formats.importing.positions import in_metres
from eea_bench.formats.importing.readings import Readings
from eea_bench.formats.importing.request import Request
from eea_bench.formats.importing.slots import FILE, ROW, Slot, find_slots
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.fields import MAX_GAINS

logger = logging.getLogger(__name__)

_BATCH_ROWS, _MOST_FOOTER_ROWS = 200, 5

Key = str | tuple[str, ...]
"""The cell that names a user or a station, or the several that do so together."""


class Numbering(dict[Key, int]):
    """Numbers for labels, in order of first appearance. A blank gets −1."""

    def __init__(self) -> None:
        self.labels: list[str] = []
        self._by_key: dict[Key, int] = {}

    def __missing__(self, cells: Key) -> int:
        parts = [plain_label(cell) for cell in _cells(cells)]
        if UNCOMPUTED in parts:
            raise InputError(f"a user or a station is named by {UNCOMPUTED}")
        # Text in the wrong code page is still distinct, but may not be once its case is folded.
        key, label = tuple(p.lower() if p.isascii() else p for p in parts), "/".join(parts)
        number = self._by_key.setdefault(key, len(self.labels)) if all(parts) else -1
        if number == len(self.labels):
            self.labels.append(label)
            if any(map(_says_nothing, parts)):
                logger.warning("%s is taken as the name of one user or station", shown(label))
        elif number >= 0 and label != self.labels[number]:
            logger.warning("%s is taken to be %s", shown(label), shown(self.labels[number]))
        self[cells] = number
        return number


def _says_nothing(label: str) -> bool:
    return not label[0].isdigit() and Notation().kind(label) == "absent"


def _are_all_numbers(values: Sequence[Any]) -> bool:
    try:
        return not math.isnan(sum(values))
    except TypeError:  # Quicker than looking for None.
        return False


def _cells(key: Key) -> tuple[str, ...]:
    return (key,) if isinstance(key, str) else key


@dataclass
class LongReader:
    """Gathers the measurements of one table, or of several with the same users and stations."""

    request: Request
    users: Numbering = field(default_factory=Numbering)
    stations: Numbering = field(default_factory=Numbering)
    _found: list[Any] = field(default_factory=lambda: [array(code) for code in "iidii"])
    """Each measurement's user, station and value, and the row and the column of that."""
    _starts: list[int] = field(default_factory=list)
    _tables: list[tuple[Path, Layout, list[Slot]]] = field(default_factory=list)
    _positions: dict[int, list[float | None]] = field(default_factory=dict)
    _left_out: Counter[str] = field(default_factory=Counter)

    def add(self, path: Path, table: Table) -> None:
        layout, slots = find_slots(table, self.request)
        self._starts.append(len(self._found[0]))
        self._tables.append((path, layout, slots))
        body = layout.body()
        while batch := list(islice(body, _BATCH_ROWS)):
            self._add_rows(batch)
            if len(self._found[0]) > MAX_GAINS:
                raise InputError(f"has more than the limit of {MAX_GAINS:,} measurements")
        named, station = layout.names or (), slots[0].station[0]
        if named and not table.names and station >= 0 and named[station] in self.stations:
            first = shown(named[slots[0].value])  # What was taken for a header is a row.
            raise InputError(f"cannot read {first}, the first value, as a number")

    def _add_rows(self, batch: list[Row]) -> None:
        path, layout, slots = self._tables[-1]
        numbers, rows = zip(*batch, strict=True)
        by_column: dict[int, Sequence[str]] = dict(enumerate(zip(*rows, strict=True)))
        by_column[FILE] = [self.request.file_labels[path]] * len(rows)
        if any(ROW in slot.user for slot in slots):
            prefix = f"{by_column[FILE][0]} " * (len(self.request.files) > 1)
            by_column[ROW] = [f"{prefix}row {number}" for number in numbers]

        def keys(columns: Sequence[int]) -> Sequence[Key]:
            parts = [by_column[at] for at in columns]
            return parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))

        def in_turn(lists: list[Sequence[Any]]) -> Sequence[Any]:
            return lists[0] if len(lists) == 1 else list(chain(*zip(*lists, strict=True)))

        measurements: list[Sequence[Any]] = [
            in_turn([keys(slot.user) for slot in slots]),
            in_turn([keys(slot.station) for slot in slots]),
            layout.notation.numbers(in_turn([by_column[slot.value] for slot in slots])),
            in_turn([batch] * len(slots)),
            slots * len(rows),
        ]
        if len(slots) > 1 or not _are_all_numbers(measurements[2]):
            kept = list(map(self._is_measurement, *measurements))
            measurements = [list(compress(each, kept)) for each in measurements]
        user_keys, station_keys, values, sources, their_slots = measurements
        users = list(map(self.users.__getitem__, user_keys))
        stations = list(map(self.stations.__getitem__, station_keys))
        if -1 in users or -1 in stations:
            all(map(self._is_measurement, *measurements))  # It names the blank cell.
        if positions := position_columns(layout, self.request):
            for user, (_, cells) in zip(users, sources, strict=True):
                if user not in self._positions:
                    self._positions[user] = layout.notation.numbers([cells[at] for at in positions])
        places = list(map(itemgetter(0), sources)), list(map(attrgetter("value"), their_slots))
        for found, more in zip(self._found, (users, stations, values, *places), strict=True):
            found.fromlist(more)

    def _is_measurement(
        self, user: Key, station: Key, value: float | None, row: Row, slot: Slot
    ) -> bool:
        (_, layout, slots), (number, cells) = self._tables[-1], row
        in_pairs = len(slots) > 1
        blanks = ("blank", "absent") if in_pairs or math.isnan(value or 0) else ("blank",)
        unnamed = [
            at
            for at, cell in zip(
                (*slot.user, *slot.station), _cells(user) + _cells(station), strict=True
            )
            if layout.notation.kind(cell) in blanks
        ]
        if value is None:
            is_header = layout.names and cells[slot.value].strip() == layout.names[slot.value]
            if not is_header and sum(bool(cell.strip()) for cell in cells) > 1:
                raise layout.unreadable(number, slot.value, cells[slot.value])
        elif math.isnan(value) or (in_pairs and value in self.request.declared.missing):
            if in_pairs:  # Most rows have fewer neighbours than columns for them.
                return False
            if not unnamed:
                return True
        elif not unnamed:
            return True
        elif in_pairs:
            self._left_out["values name no user or no station"] += 1
            return False
        else:
            place = layout.place(number, unnamed[0])
            raise InputError(f"{place}: is blank, but each value needs a user and a station")
        self._left_out["rows hold no measurement"] += 1
        return False

    def _leave_out_footer(self) -> None:
        """A last row with no value, whose user and station are in no other row, is neither."""
        users, stations, values, rows, _ = self._found
        for _ in range(min(_MOST_FOOTER_ROWS, len(values) - 1)):
            if not math.isnan(values[-1]):
                return
            if users.count(users[-1]) > 1 or stations.count(stations[-1]) > 1:
                return
            text = shown(f"{self.users.labels.pop()} {self.stations.labels.pop()}")
            logger.warning("row %d is taken as a footer, and is left out: %s", rows[-1], text)
            self._positions.pop(users[-1], None)
            for each in self._found:
                each.pop()

    def readings(self) -> Readings:
        self._leave_out_footer()
        for what, count in self._left_out.items():
            level = logging.WARNING if what.startswith("values") else logging.INFO
            logger.log(level, "%s %s, and are left out", f"{count:,}", what)
        user, station, values, rows, value_columns = map(np.asarray, self._found)
        _, layout, slots = self._tables[0]
        positions = position_columns(layout, self.request)
        uses = dict.fromkeys(positions, "positions")
        for slot in slots:
            uses |= dict.fromkeys(slot.user, "user") | dict.fromkeys(slot.station, "station")
            uses[slot.value] = "value"

        def place(index: tuple[int, ...]) -> str:
            path, its_layout, _ = self._tables[bisect_right(self._starts, index[0]) - 1]
            where = its_layout.place(int(rows[index]), int(value_columns[index]))
            return where if len(self._tables) == 1 else f"{path}: {where}"

        pairs = np.array(list(self._positions.values()), dtype=np.float64)
        return Readings(
            values=values,
            shape=(len(self.stations.labels), len(self.users.labels)),
            listed=(station, user),
            place=place,
            about=f"{layout.table.form}, {values.size:,} measurements",
            orientation="a column of a long table, in order of first appearance",
            station_labels=self.stations.labels,
            user_labels=self.users.labels,
            positions_m=in_metres(pairs, [layout.title(at) for at in positions])
            if pairs.size
            else None,
            taken=[f"{layout.title(at)} ({uses[at]})" for at in sorted(uses) if at >= 0],
            left_out=[layout.title(at) for at in range(layout.width) if at not in uses],
        )
