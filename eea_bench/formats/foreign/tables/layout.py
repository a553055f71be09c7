"""Where a table's titles end, which row is its header, and which columns hold numbers."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile

from eea_bench.formats.foreign.tables.cells import UNCOMPUTED, Notation
from eea_bench.formats.foreign.tables.heading import DataShape, column_names, holds_units
from eea_bench.formats.foreign.tables.probe import Probe, is_comment, probe
from eea_bench.formats.foreign.tables.table import Row, Table
from eea_bench.model.errors import InputError, shown

logger = logging.getLogger(__name__)

_MOST_FOOTER_ROWS, _SHORT_FOOTER = 100, 5
_SUMMARIES = frozenset({"total", "grand total", "total rows", "sum", "mean", "average"})


@dataclass(frozen=True)
class Layout:
    table: Table
    notation: Notation
    width: int
    names: list[str] | None
    """The header, as wide as the table."""
    sample: list[Probe]
    """The first rows below the header."""

    def body(self) -> Iterator[Row]:
        """The rows of data, each as wide as the table, without a footer."""
        first, width = self.sample[0].number, self.width
        below_gap = False
        footer: list[Row] = []
        # Where rows start with a number, a last few that start with a word and have gaps are notes.
        numbered = width > 2 and all(x.kinds[0] == "number" for x in self.sample[:-_SHORT_FOOTER])
        numbered &= self.sample[0].kinds[0] == "number" and not self.table.names
        for row in dropwhile(lambda row: row[0] < first, self.table.rows()):
            number, cells = row
            in_run = len(cells) == width and not (below_gap or footer)
            if in_run and cells[0][-1:].isdigit() and cells[0][0] not in "#%/` \t":
                yield row
            elif cells and cells[0].strip(" :").lower() in _SUMMARIES:
                logger.warning(
                    "row %d (%s) sums up the others, and is left out", number, shown(cells[0])
                )
            elif numbered and len(footer) < _SHORT_FOOTER and self._is_note(cells):
                footer.append(row)
            elif in_run and cells[0][:1].isalnum():
                yield row
            elif not any(map(str.strip, cells)):
                below_gap = True
                if len(cells) == width > 1:
                    logger.info("row %d is empty, and is left out", number)
            elif is_comment(cells, width):
                continue
            elif len(footer) < _MOST_FOOTER_ROWS and self._could_be_footer(cells, below_gap):
                footer.append((number, cells))
            else:
                yield from ((at, self._fitted(at, row)) for at, row in (*footer, (number, cells)))
                below_gap, footer = False, []
        for number, cells in footer:
            text = shown(" ".join(filter(None, cells)))
            logger.warning("row %d is taken as a footer, and is left out: %s", number, text)

    def title(self, column: int) -> str:
        """A column's name, or else its number."""
        return (self.names and self.names[column]) or str(column + 1)

    def place(self, row: int | None, column: int) -> str:
        name = self.title(column)
        name = "" if name == str(column + 1) else f" ({shown(name)})"
        return ("" if row is None else f"row {row}, ") + f"column {column + 1}{name}"

    def unreadable(self, row: int, column: int, cell: str) -> InputError:
        cause = f"cannot read {shown(cell)} as a number"
        if cell == UNCOMPUTED:
            cause = (
                f"holds {cell}. Recalculate the formulas in a spreadsheet (Ctrl+Shift+F9 in "
                "LibreOffice) and save it again, or write values"
            )
        return InputError(f"{self.place(row, column)}: {cause}")

    def _is_note(self, cells: list[str]) -> bool:
        has_gaps = len(cells) == self.width and not all(map(str.strip, cells))
        return has_gaps and self.notation.kind(cells[0]) == "word"

    def _could_be_footer(self, cells: list[str], below_gap: bool) -> bool:
        """Words that do not fit the table, or that stand apart; with numbers only if both."""
        misfit = len(cells) > self.width or (len(cells) < self.width and not self.table.trims_rows)
        if (
            not (misfit or below_gap)
            or self.notation.kind(next(filter(str.strip, cells))) != "word"
        ):
            return False
        numbers = (cell for cell in cells if self.notation.kind(cell) == "number")
        if misfit and below_gap:
            return not any(cell.lstrip().startswith("-") for cell in numbers)
        return not any(numbers)

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        short = len(cells) < self.width and not self.table.trims_rows
        if short or any(map(str.strip, cells[self.width :])):
            raise InputError(
                f"row {number}: has {len(cells)} cells where the table has {self.width}, "
                f"reading it as {self.table.form}; it starts with {shown(cells[0])}"
            )
        return cells[: self.width] + [""] * (self.width - len(cells))


def find_layout(
    table: Table,
    absent_words: frozenset[str] = frozenset(),
    is_header: Callable[[Sequence[str]], bool] | None = None,
) -> Layout:
    """`is_header` recognises the header, where the caller knows some of its names."""
    probes = probe(table, Notation(absent_words))
    if table.names is not None:
        if not probes:
            raise InputError(f"has no rows, reading it as {table.form}")
        return Layout(table, Notation(absent_words), len(table.names), list(table.names), probes)
    header = next((row for row in probes if is_header and is_header(row.cells)), None)
    rows = [row for row in probes if header is None or row.number > header.number]
    plain = [row for row in rows if not row.marked] or rows
    typical = [row for row in plain if "number" in row.kinds] or (plain if header else [])
    typical = typical[len(typical) // 2 :]
    widths = Counter(row.width for row in (probes if table.trims_rows else typical))
    width = max(widths, key=lambda each: (table.trims_rows or widths[each], each), default=0)
    if header:
        rows = list(dropwhile(lambda row: holds_units(row, below_header=True), rows))
    else:
        header, rows = DataShape.of(typical, width, table.trims_rows).split(rows)
    sample = [row for row in rows if not is_comment(row.cells, width)]
    if not typical or not sample:
        raise InputError(f"found no row of numbers, reading it as {table.form}")
    while len(sample) > 1 and "word" in sample[-1].kinds and "number" not in sample[-1].kinds:
        sample.pop()  # A footer says nothing of the columns.
    names = column_names(table, header, width, sample) if header else None
    for row in probes:
        if row.number < sample[0].number and not (row is header and names):
            text = shown(" ".join(filter(None, row.cells)))
            logger.info("row %d is above the table, and is left out: %s", row.number, text)
    points = any(re.fullmatch(r"\W*\d*\.\d+\s*", cell) for row in sample for cell in row.cells)
    return Layout(table, Notation(absent_words, points), width, names, sample)
