"""Where a table's titles end, which row is its header, and which columns hold numbers."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile

from eea_bench.formats.tables.cells import Kind, Notation, tidy
from eea_bench.formats.tables.table import Row, Table
from eea_bench.model.errors import InputError, shown

logger = logging.getLogger(__name__)

PROBED_COLUMNS = 2000
_PROBED_ROWS = range(40, 400)
_PROBED_CELLS = 20_000
_COMMENT = re.compile(r"\s*(#+|%+|//)(\s+|$)|```")
_NEGATIVE = re.compile(r"\s*[-−–]\d")
_UNIT = re.compile(r"[\[(].*[\])]|dbm?|[mk]?w|k?m|s|-?", re.IGNORECASE)


@dataclass(frozen=True)
class Probe:
    """The start of one of a table's first rows."""

    number: int
    cells: list[str]
    kinds: list[Kind]
    width: int
    comment: bool

    @property
    def filled(self) -> int:
        return len(self.kinds) - self.kinds.count("blank")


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
        """The rows of data, each as wide as the table."""
        first, width = self.sample[0].number, self.width
        for number, cells in dropwhile(lambda row: row[0] < first, self.table.rows()):
            if len(cells) == width and cells[0][:1].isalnum():
                yield number, cells
            elif not any(map(str.strip, cells)):
                if len(cells) == width > 1:
                    logger.info("row %d is empty, and is left out", number)
            elif not _is_comment(cells, width):
                yield number, self._fitted(number, cells)

    def place(self, row: int | None, column: int) -> str:
        name = f" ({shown(self.names[column])})" if self.names and self.names[column] else ""
        return ("" if row is None else f"row {row}, ") + f"column {column + 1}{name}"

    def unreadable(self, row: int, column: int, cell: str) -> InputError:
        return InputError(f"{self.place(row, column)}: cannot read {shown(cell)} as a number")

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        short = len(cells) < self.width and not self.table.trims_rows
        if short or any(map(str.strip, cells[self.width :])):
            raise InputError(
                f"row {number}: has {len(cells)} cells where the table has {self.width}, "
                f"reading it as {self.table.form}; it starts with {shown(cells[0])}"
            )
        return cells[: self.width] + [""] * (self.width - len(cells))


def probe(table: Table, notation: Notation) -> list[Probe]:
    probes: list[Probe] = []
    for number, cells in table.rows():
        if any(map(str.strip, cells)):
            head, comment = cells[:PROBED_COLUMNS], bool(_COMMENT.match(cells[0]))
            probes.append(Probe(number, head, list(map(notation.kind, head)), len(cells), comment))
            enough = len(probes) >= _PROBED_ROWS.start and len(probes) * len(head) > _PROBED_CELLS
            if enough or len(probes) >= _PROBED_ROWS.stop:
                break
    return probes


def find_layout(
    table: Table,
    absent_words: frozenset[str] = frozenset(),
    is_header: Callable[[Sequence[str]], bool] | None = None,
) -> Layout:
    """`is_header` recognises the header, where the caller knows some of its names."""
    probes = probe(table, Notation(absent_words))
    known = next((each for each in probes if is_header and is_header(each.cells)), None)
    below = [each for each in probes if each.number > known.number] if known else probes
    rows = [each for each in below if not each.comment] or below
    rows = [each for each in rows if "number" in each.kinds] or (rows if known else [])
    if not rows:
        raise InputError(f"found no row of numbers, reading it as {table.form}")
    later = rows[len(rows) // 2 :]
    width = _usual_width(probes if table.trims_rows else later, table.trims_rows)
    data = [each for each in below if not _is_comment(each.cells, width)]
    if known:
        header: Probe | None = known
        sample = list(dropwhile(_holds_units, data))
    else:
        header, sample = _split(probes, width, _numeric_columns(later), table.trims_rows)
    if not sample:
        raise InputError(f"found no row of numbers, reading it as {table.form}")
    names = _names(table, header, width, sample) if header else None
    for each in probes:
        if each.number < sample[0].number and not (each is header and names):
            text = " ".join(filter(None, each.cells))
            logger.info("row %d is above the table, and is left out: %s", each.number, shown(text))
    points = any(re.fullmatch(r"\W*\d*\.\d+\s*", cell) for each in sample for cell in each.cells)
    return Layout(table, Notation(absent_words, points), width, names, sample)


def _is_comment(cells: Sequence[str], width: int) -> bool:
    """A label such as `# 3` does not make a whole row of data a comment."""
    marker = _COMMENT.match(cells[0])
    return bool(marker and (len(cells) != width or width == 1 or marker.end() == len(cells[0])))


def _usual_width(rows: Sequence[Probe], trimmed: bool) -> int:
    counts = Counter(each.width for each in rows)
    return max(counts) if trimmed else max(counts, key=lambda width: (counts[width], width))


def _numeric_columns(rows: Sequence[Probe]) -> list[int]:
    balance: Counter[int] = Counter()
    for each in rows:
        for column, kind in enumerate(each.kinds):
            balance[column] += {"blank": 0, "word": -1}.get(kind, 1)
    return [column for column, surplus in balance.items() if surplus >= 0]


def _split(
    probes: list[Probe], width: int, numeric: list[int], trimmed: bool
) -> tuple[Probe | None, list[Probe]]:
    """The header, if there is one, and the rows of data."""

    def count(row: Probe, *kinds: Kind) -> int:
        return sum(row.kinds[column] in kinds for column in numeric if column < len(row.kinds))

    def is_wordy(row: Probe) -> bool:
        lone_title = row.filled == 1 < width and row.kinds[0] == "word"
        mostly_words = count(row, "word") > count(row, "number", "absent")
        return mostly_words and not lone_title and not any(map(_NEGATIVE.match, row.cells))

    header = None
    for index, row in enumerate(probes):
        if is_wordy(row) or (row.comment and row.width in (width, width + 1)):
            if header and header.width == row.width == header.filled and count(row, "number"):
                return header, _without_comments(probes[index:], width)
            if header is None or _outranks(row, header, width):
                header = row
            elif not (_holds_units(row) or row.comment or count(row, "word") > 1):
                return header, _without_comments(probes[index:], width)
        elif not _is_comment(row.cells, width):
            header_follows = any(
                is_wordy(each)
                and each.filled > max(1, row.filled - 1)
                and not count(each, "number")
                for each in probes[index + 1 : index + 12]
            )
            fits = trimmed or row.width == width
            opening = next(kind for kind in row.kinds if kind != "blank")
            is_title = opening == "word" and (
                (header_follows and (header is None or header.filled < 3) and row.filled <= 3)
                or (header is None and (not fits or not count(row, "number", "absent")))
            )
            if not is_title:
                return header, _without_comments(probes[index:], width)
    return header, []


def _without_comments(rows: list[Probe], width: int) -> list[Probe]:
    return [each for each in rows if not _is_comment(each.cells, width)]


def _outranks(row: Probe, header: Probe, width: int) -> bool:
    """Of two wordy rows, the header is the one that fits the table and tells its columns apart."""

    def merit(each: Probe) -> tuple[bool, int]:
        return abs(each.width - width) <= 1, min(width, len(set(filter(None, each.cells))))

    return merit(row) >= merit(header) and not _holds_units(row)


def _holds_units(row: Probe) -> bool:
    return "word" in row.kinds and all(_UNIT.fullmatch(cell.strip()) for cell in row.cells)


def _names(table: Table, header: Probe, width: int, sample: list[Probe]) -> list[str] | None:
    """The header's cells over their columns, or None if it fits so badly that it is a title."""
    names = [tidy(cell) for cell in next(row for n, row in table.rows() if n == header.number)]
    if header.comment and names[0]:
        names[0] = (
            _COMMENT.sub("", names[0], count=1) if len(names) > width or names[0] != "#" else "#"
        )
        if not names[0] and len(names) > width:
            del names[0]
    if any(names[width:]):
        return None
    beyond = (kind for each in sample for kind in each.kinds[len(names) :])
    if len(names) >= width or table.trims_rows or all(kind == "blank" for kind in beyond):
        return (names + [""] * width)[:width]
    # R and pandas give the column of labels no name.
    labelled = sample[0].kinds[0] == "word" or sample[0].cells[0].strip() in ("0", "1")
    return ["", *names] if len(names) == width - 1 and labelled else None
