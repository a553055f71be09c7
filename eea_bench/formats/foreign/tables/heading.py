"""The rows above the data: titles, comments, the header and its units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from eea_bench.formats.foreign.tables.cells import Kind, tidy
from eea_bench.formats.foreign.tables.probe import COMMENT, Probe, is_comment
from eea_bench.formats.foreign.tables.table import Table

_NEGATIVE = re.compile(r"\s*[-−–]\d")
_MEASURE = re.compile(r"[\[(]?(in )?(dbm?|m?w|watts?|[kmg]?(bps|bit/s)(/hz)?)[\])]?", re.IGNORECASE)
_UNIT = re.compile(
    rf"{_MEASURE.pattern}|[\[(].*[\])]|kw|k?m|m?s|deg(rees?)?|°|id|index|n[or]\.?|#|[-–—]*",
    re.IGNORECASE,
)
_MOST_TITLE_ROWS = 12
_MOST_TITLE_CELLS = 3


@dataclass(frozen=True)
class DataShape:
    """What the later rows look like. The first rows are judged against it."""

    width: int
    numeric_columns: list[int]
    trimmed: bool

    @classmethod
    def of(cls, rows: Sequence[Probe], width: int, trimmed: bool) -> "DataShape":
        balance: Counter[int] = Counter()
        for row in rows:
            for column, kind in enumerate(row.kinds):
                balance[column] += {"blank": 0, "word": -1}.get(kind, 1)
        return cls(width, [column for column, surplus in balance.items() if surplus >= 0], trimmed)

    def split(self, rows: list[Probe]) -> tuple[Probe | None, list[Probe]]:
        """The header, if there is one, and the rows from the first one of data."""
        header = None
        for at, row in enumerate(rows):
            if self._is_wordy(row) or (row.marked and row.width - self.width in (0, 1)):
                if header is None or self._outranks(row, header):
                    header = row
                elif not self._continues_header(row):
                    return header, rows[at:]
            elif not is_comment(row.cells, self.width) and not self._is_title(
                row, header, rows[at + 1 : at + _MOST_TITLE_ROWS]
            ):
                return header, rows[at:]
        return header, []

    def _count(self, row: Probe, *kinds: Kind) -> int:
        return sum(row.kinds[at] in kinds for at in self.numeric_columns if at < len(row.kinds))

    def _is_wordy(self, row: Probe) -> bool:
        lone_title = row.filled == 1 < self.width and row.kinds[0] == "word"
        mostly_words = self._count(row, "word") > self._count(row, "number", "absent")
        return mostly_words and not lone_title and not any(map(_NEGATIVE.match, row.cells))

    def _outranks(self, row: Probe, header: Probe) -> bool:
        """Of two wordy rows, the header is the one that fits and tells the columns apart."""

        def merit(each: Probe) -> tuple[bool, int, bool]:
            distinct = min(self.width, len(set(filter(None, each.cells))))
            return abs(each.width - self.width) <= 1, distinct, not self._count(each, "number")

        return merit(row) >= merit(header) and not holds_units(row)

    def _continues_header(self, row: Probe) -> bool:
        only_words = self._count(row, "word") > 1 and not self._count(row, "number")
        return only_words or row.marked or holds_units(row, below_header=True)

    def _is_title(self, row: Probe, header: Probe | None, below: list[Probe]) -> bool:
        """Such as `Gains`, or `Frequency,3.5` with a header still to come."""
        if next(kind for kind in row.kinds if kind != "blank") != "word":
            return False
        if header is None and (row.filled == 1 or not (self.trimmed or row.width == self.width)):
            return True
        header_follows = any(
            self._is_wordy(each)
            and each.filled >= max(2, row.filled)
            and not self._count(each, "number")
            for each in below
        )
        is_first = header is None or header.filled < _MOST_TITLE_CELLS
        return header_follows and is_first and row.filled <= _MOST_TITLE_CELLS


def holds_units(row: Probe, below_header: bool = False) -> bool:
    """Below a header, a row with no number needs only one sure unit, or none but dashes."""
    cells = [cell.strip() for cell in row.cells]
    if below_header and "number" not in row.kinds and any(map(_MEASURE.fullmatch, cells)):
        return True
    return (below_header or "word" in row.kinds) and all(map(_UNIT.fullmatch, cells))


def column_names(table: Table, header: Probe, width: int, data: list[Probe]) -> list[str] | None:
    """The header's cells over their columns, or None if it fits so badly that it is a title."""
    names = [tidy(cell) for cell in next(row for n, row in table.rows() if n == header.number)]
    if header.marked:
        names[0] = COMMENT.sub("", names[0], count=1)
        if not names[0] and len(names) > width:
            del names[0]
    if table.form.endswith("spaces"):
        names = [name.rstrip(",") for name in names]
        for at in range(len(names) - 1, 0, -1):  # `Power (dBm)` is one name.
            if len(names) > width and names[at].startswith(("(", "[")):
                names[at - 1 : at + 1] = [f"{names[at - 1]} {names[at]}"]
    if any(names[width:]):
        return None
    beyond = (kind for row in data for kind in row.kinds[len(names) :])
    if len(names) >= width or table.trims_rows or all(kind == "blank" for kind in beyond):
        return (names + [""] * width)[:width]
    # R and pandas give the column of labels no name.
    labelled = data[0].kinds[0] == "word" or data[0].cells[0].strip() in ("0", "1")
    return ["", *names] if len(names) == width - 1 and labelled else None
