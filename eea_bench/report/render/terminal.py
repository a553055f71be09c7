"""Paragraphs and tables as plain text that fits a terminal, and cannot steer it."""

import shutil
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len, chop_cells

from eea_bench.formats.text import printable
from eea_bench.report.compose.document import Block, Paragraph, Table

_WIDEST, _NARROWEST = 80, 40
_SPACE = 2
_NARROWEST_TEXT = 30
_MOST_TITLE_LINES = 3


def plain_text(blocks: Iterable[Block]) -> str:
    width = min(max(shutil.get_terminal_size().columns, _NARROWEST), _WIDEST)
    return "\n\n".join(
        _table(block, width)
        if isinstance(block, Table)
        else _prose(f"{block.lead} {block.text}", width)
        for block in blocks
        if isinstance(block, Table | Paragraph)
    )


def _prose(text: str, width: int) -> str:
    return "\n".join(_lines(text.strip(), width))


def _lines(text: str, width: int) -> list[str]:
    if cell_len(text := printable(text)) <= width:
        return [text]
    wrapped = textwrap.wrap(text, width, break_on_hyphens=False)
    return [piece for line in wrapped for piece in chop_cells(line, width)]


def _table(table: Table, width: int) -> str:
    """The first of its forms that fits. Titles and long names wrap, and a number never does."""

    def awkwardness(form: Table) -> tuple[int, bool]:
        parts = _parts(form, width)
        return len(parts), any(_title_lines(*each) > _MOST_TITLE_LINES for each in parts)

    table = min([table, *table.narrower], key=awkwardness)
    parts = ["\n".join(_part(*each)) for each in _parts(table, width)]
    return "\n".join(["\n\n".join(parts), *(_prose(note, width) for note in table.notes)])


def _parts(table: Table, width: int) -> list[tuple[Table, list[int]]]:
    """Each with its columns' widths. A table is split only if its numbers alone are too wide."""
    least = [_column_width(table, index, width) for index in range(len(table.header))]
    if table.key_columns == 1 and tuple(table.text_columns) == (0,):
        room = width - _total(least) + least[0]
        names = [_longest_word(table.header[0]), *(cell_len(printable(r[0])) for r in table.rows)]
        if names[0] <= room < least[0]:  # The longest names then stand above their rows.
            least[0] = max(each for each in names if each <= room)
    parts = []
    for group in table.column_groups(lambda each: _total([least[i] for i in each]) <= width):
        part = table.only(group)
        parts.append((part, _with_room_for_titles(part, [least[i] for i in group], width)))
    return parts


def _with_room_for_titles(table: Table, least: list[int], width: int) -> list[int]:
    """The widths with which the titles take the fewest lines."""
    for height in range(1, _title_lines(table, least)):
        widths = [
            next(
                (each for each in range(at_least, width) if len(_title(title, each)) <= height),
                width,
            )
            for title, at_least in zip(table.header, least, strict=True)
        ]
        if _total(widths) <= width:
            return widths
    return least


def _title_lines(table: Table, widths: Sequence[int]) -> int:
    return max(len(_title(*each)) for each in zip(table.header, widths, strict=True))


def _title(title: str, width: int) -> list[str]:
    """A unit goes on a line of its own, unless that takes a line more."""
    name, bracket, unit = printable(title).partition(" (")
    apart = [*_lines(name, width), *(_lines("(" + unit, width) if bracket else [])]
    return min(apart, _lines(title, width), key=len)


def _longest_word(text: str) -> int:
    return max(map(cell_len, printable(text).split()), default=1)


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + _SPACE * (len(widths) - 1)


def _column_width(table: Table, index: int, width: int) -> int:
    most = max(_NARROWEST_TEXT * width // _WIDEST, width // 2 - 4 if index == 0 else 0)
    cells = max((cell_len(printable(row[index])) for row in table.rows), default=1)
    words = _longest_word(table.header[index])
    return max(min(cells, most) if index in table.text_columns else cells, min(words, most), 1)


def _part(table: Table, widths: list[int]) -> Iterator[str]:
    def lines_of(cells: Sequence[list[str]], from_bottom: bool = False) -> Iterator[str]:
        height = max(map(len, cells))
        for level in range(height):
            texts = []
            for index, lines in enumerate(cells):
                at = level - (height - len(lines)) * from_bottom
                text = lines[at] if 0 <= at < len(lines) else ""
                space = " " * (widths[index] - cell_len(text))
                texts.append(text + space if index in table.text_columns else space + text)
            yield (" " * _SPACE).join(texts).rstrip()

    titles = [_title(*each) for each in zip(table.header, widths, strict=True)]
    yield from lines_of(titles, from_bottom=True)
    yield from lines_of([["-" * width] for width in widths])
    for first, *rest in table.rows:
        # A long name stands above its numbers.
        if tuple(table.text_columns) == (0,) and cell_len(printable(first)) > widths[0]:
            yield from _lines(first, _total(widths))
            first = ""
        yield from lines_of([_lines(*each) for each in zip([first, *rest], widths, strict=True)])
