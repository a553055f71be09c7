"""A table as floats to `\\input` into a two-column paper. They need only booktabs."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from eea_bench.report.compose.document import Formula, Paragraph, Table
from eea_bench.report.render.latex_text import escape, width_pt, wrap

# IEEEtran's column and page, and the space between a table's columns.
_COLUMN_PT, _PAGE_PT, _PADDING_PT = 252, 516, 8
_WIDEST_CELLS_PT = (160, 130, 100, 80)
_STEP_PT = 2
_MOST_LINES = 50


def latex_table(table: Table) -> str:
    """One float if it fits a page; else several, each of which repeats the leading columns."""
    table = replace(table, header=[_with_unit_whole(title) for title in table.header])
    for widest_pt in _WIDEST_CELLS_PT:
        widths = _widths_pt(table, widest_pt)
        if _total_pt(widths) <= _PAGE_PT:
            break
    widths = _with_room_for_titles(table, widths)
    parts = [
        (part, [widths[each] for each in columns])
        for columns in table.column_groups(
            lambda each: _total_pt([widths[i] for i in each]) <= _PAGE_PT
        )
        for part in _fitting_down(table.only(columns), [widths[each] for each in columns])
    ]
    head = "% Made by eea-bench. Needs \\usepackage{booktabs}.\n"
    return head + "\n".join(_float(*part, index) for index, part in enumerate(parts))


def latex_paragraph(paragraph: Paragraph) -> str:
    parts = paragraph.typeset or [paragraph.text]
    text = "".join(f"${p.latex}$" if isinstance(p, Formula) else escape(p) for p in parts)
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False) + "\n"


def _widths_pt(table: Table, widest_pt: float) -> list[float]:
    """A title breaks between its words; a cell breaks only if it is wider than `widest_pt`."""
    columns = (
        [*title.split(" "), *(row[i] for row in table.rows)] for i, title in enumerate(table.header)
    )
    return [min(max(map(width_pt, texts), default=0), widest_pt) for texts in columns]


def _with_unit_whole(title: str) -> str:
    return re.sub(
        r"\([^()]{,14}\)$", lambda unit: unit[0].replace(" ", "\N{NO-BREAK SPACE}"), title
    )


def _with_room_for_titles(table: Table, widths: Sequence[float]) -> list[float]:
    """The tallest titles get wider columns, as far as the table keeps to its column or page."""
    widths = list(widths)
    room_pt = _COLUMN_PT if _total_pt(widths) <= _COLUMN_PT else _PAGE_PT
    while True:
        heights = [len(wrap(*each)) for each in zip(table.header, widths, strict=True)]
        if max(heights) <= 2 or _total_pt(widths) + _STEP_PT > room_pt:
            return widths
        widths[heights.index(max(heights))] += _STEP_PT


def _total_pt(widths: Sequence[float]) -> float:
    return sum(widths) + (len(widths) - 1) * _PADDING_PT


def _fitting_down(table: Table, widths: Sequence[float]) -> Iterator[Table]:
    start, lines = 0, 0
    for index, row in enumerate(table.rows):
        height = max(map(len, map(wrap, row, widths)))
        if lines and lines + height > _MOST_LINES:
            yield replace(table, rows=table.rows[start:index])
            start, lines = index, 0
        lines += height
    yield replace(table, rows=table.rows[start:])


def _float(table: Table, widths: Sequence[float], index: int) -> str:
    environment = "table" if _total_pt(widths) <= _COLUMN_PT else "table*"
    sides = ["l" if each in table.text_columns else "r" for each in range(len(widths))]

    def row(cells: Sequence[str], anchor: str = "t") -> str:
        laid_out = (_cell(*each, anchor) for each in zip(cells, widths, sides, strict=True))
        return " & ".join(laid_out) + r" \\"

    notes = " ".join(map(escape, table.notes))
    lines = [
        rf"\begin{{{environment}}}[!t]",
        rf"\caption{{{escape(table.caption)}{' (continued)' * bool(index)}}}",
        rf"\label{{tab:{table.name}{f'-{index + 1}' * bool(index)}}}",
        rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{_PADDING_PT // 2}pt}}",
        rf"\begin{{tabular}}{{@{{}}{''.join(sides)}@{{}}}}",
        *(r"\toprule", row(table.header, anchor="b"), r"\midrule"),
        *map(row, table.rows),
        *(r"\bottomrule", r"\end{tabular}"),
        *[rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize\centering {notes}}}"] * bool(notes),
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def _cell(text: str, width: float, side: str, anchor: str) -> str:
    lines = [re.sub(r"^-(?=\d)", "$-$", escape(line)) for line in wrap(text, width)]
    if len(lines) == 1:
        return lines[0]
    stacked = r" \\ ".join(lines)
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"
