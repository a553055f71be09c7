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
    """Titles and long names wrap, and a number never does. What is still too wide goes below."""
    widths = [_column_width(table, index, width) for index in range(len(table.header))]
    groups = table.column_groups(lambda group: _total([widths[each] for each in group]) <= width)
    parts = [
        "\n".join(_part(table.only(each), [widths[i] for i in each], width)) for each in groups
    ]
    return "\n".join(["\n\n".join(parts), *(_prose(note, width) for note in table.notes)])


def _with_room_for_titles(table: Table, widths: list[int], width: int) -> list[int]:
    spare = width - _total(widths)
    # Where there is room titles take fewer lines, first those that have a unit below them.
    for index, title in sorted(enumerate(table.header), key=lambda each: " (" not in each[1]):
        wanted = max(cell_len(part) for part in _title_parts(title)) - widths[index]
        if 0 < wanted <= spare:
            widths[index], spare = widths[index] + wanted, spare - wanted
    return widths


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + _SPACE * (len(widths) - 1)


def _column_width(table: Table, index: int, width: int) -> int:
    most = max(_NARROWEST_TEXT * width // _WIDEST, width // 2 - 4 if index == 0 else 0)
    cells = max((cell_len(printable(row[index])) for row in table.rows), default=1)
    words = max(map(cell_len, printable(table.header[index]).split()), default=1)
    return max(min(cells, most) if index in table.text_columns else cells, min(words, most), 1)


def _title_parts(title: str) -> list[str]:
    """A unit or qualifier goes on a line of its own."""
    name, bracket, unit = printable(title).partition(" (")
    return [name, "(" + unit] if bracket else [name]


def _part(table: Table, least_widths: list[int], most: int) -> Iterator[str]:
    widths = _with_room_for_titles(table, least_widths, most)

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

    titles = [
        [line for part in _title_parts(title) for line in _lines(part, width)]
        for title, width in zip(table.header, widths, strict=True)
    ]
    yield from lines_of(titles, from_bottom=True)
    yield from lines_of([["-" * width] for width in widths])
    for row in table.rows:
        yield from lines_of([_lines(*each) for each in zip(row, widths, strict=True)])
