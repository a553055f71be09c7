"""Paragraphs and tables as plain text that cannot steer a terminal."""

import textwrap
from collections.abc import Iterable

from rich.cells import cell_len

from eea_bench.formats.text import printable
from eea_bench.report.compose.document import Block, Paragraph, Table

_WIDTH = 100


def plain_text(blocks: Iterable[Block]) -> str:
    return "\n\n".join(
        _table(block) if isinstance(block, Table) else _wrapped(f"{block.lead} {block.text}")
        for block in blocks
        if isinstance(block, Table | Paragraph)
    )


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text).strip(), _WIDTH, break_on_hyphens=False)


def _table(table: Table) -> str:
    # A title's unit or qualifier goes on a line of its own, which keeps the table narrow.
    titles = [title.partition(" (") for title in table.header]
    header = [[each[0] for each in titles], [(each[1] + each[2]).strip() for each in titles]]
    rows = [[printable(cell) for cell in row] for row in [*filter(any, header), *table.rows]]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    rows.insert(len(rows) - len(table.rows), ["-" * width for width in widths])

    def padded(index: int, cell: str) -> str:
        space = " " * (widths[index] - cell_len(cell))
        return cell + space if index in table.text_columns else space + cell

    lines = ["  ".join(padded(*each) for each in enumerate(row)).rstrip() for row in rows]
    return "\n".join([*lines, *map(_wrapped, table.notes)])
