"""A table as floats to `\\input` into a two-column paper. They need only booktabs."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from eea_bench.report.document import Table
from eea_bench.report.render.latex_text import escape

# IEEEtran's widths, and a generous width of a character at \footnotesize, in points.
_COLUMN_PT, _PAGE_PT, _CHARACTER_PT, _PADDING_PT = 252, 516, 4.3, 6
_MOST_LINES = 56
_LONGEST_NAME = 34


def latex_table(table: Table) -> str:
    """One float if it fits a page; else several, each of which repeats the leading columns."""
    floats = []
    for part in _fitting_across(table):
        widths = _widths(part)
        lines = max((_lines(row, widths) for row in part.rows), default=1)
        step = max(_MOST_LINES // lines, 1)
        for start in range(0, len(part.rows), step):
            floats.append(replace(part, rows=part.rows[start : start + step]))
    head = "% Made by eea-bench. Needs \\usepackage{booktabs}.\n"
    return head + "\n".join(_float(part, index) for index, part in enumerate(floats))


def latex_paragraph(text: str) -> str:
    return textwrap.fill(escape(text), 100, break_long_words=False, break_on_hyphens=False) + "\n"


def _widths(table: Table) -> list[int]:
    """In characters. A title may break between words, and a long text may break anywhere."""
    widths = []
    for index, title in enumerate(table.header):
        cells = max((_length(row[index]) for row in table.rows), default=1)
        words = max(map(_length, title.split()), default=1)
        widths.append(min(max(cells, words), _LONGEST_NAME))
    return widths


def _length(text: str) -> int:
    return len(text) + sum(map(str.isupper, text)) // 2 + 7 * escape(text).count("U+")


def _lines(row: Sequence[str], widths: Sequence[int]) -> int:
    return max(-(-_length(cell) // width) for cell, width in zip(row, widths, strict=True)) or 1


def _width_pt(widths: Sequence[int]) -> float:
    return sum(widths) * _CHARACTER_PT + (len(widths) - 1) * _PADDING_PT


def _fitting_across(table: Table) -> list[Table]:
    widths, leading = _widths(table), list(range(table.key_columns))
    groups = [leading.copy()]
    for index in range(table.key_columns, len(widths)):
        if _width_pt([widths[each] for each in [*groups[-1], index]]) > _PAGE_PT:
            groups.append(leading.copy())
        groups[-1].append(index)
    return [table.only(group) for group in groups]


def _float(table: Table, index: int) -> str:
    widths = _widths(table)
    environment = "table" if _width_pt(widths) <= _COLUMN_PT else "table*"
    sides = ["l" if each in table.text_columns else "r" for each in range(len(widths))]

    def row(cells: Sequence[str], is_header: bool = False) -> str:
        layout = _title if is_header else _cell
        return " & ".join(map(layout, cells, widths, sides)) + r" \\"

    notes = " ".join(map(escape, table.notes))
    lines = [
        rf"\begin{{{environment}}}[!t]",
        rf"\caption{{{escape(table.caption)}{' (continued)' * bool(index)}}}",
        rf"\label{{tab:{table.name}{f'-{index + 1}' * bool(index)}}}",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{tabular}}{{@{{}}{''.join(sides)}@{{}}}}",
        *(r"\toprule", row(table.header, is_header=True), r"\midrule"),
        *map(row, table.rows),
        *(r"\bottomrule", r"\end{tabular}"),
        *[rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize\raggedright {notes}}}"] * bool(notes),
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def _cell(text: str, width: int, side: str, anchor: str = "t") -> str:
    if _length(text) <= width:
        return re.sub(r"^-(?=\d)", "$-$", escape(text))
    words = " ".join(escape(word, breakable=_length(word) > width) for word in text.split(" "))
    ragged = r"\raggedright" if side == "l" else r"\raggedleft"
    return rf"\parbox[{anchor}]{{{width * _CHARACTER_PT:.0f}pt}}{{{ragged}\strut {words}\strut}}"


def _title(text: str, width: int, side: str) -> str:
    return _cell(text, width, side, anchor="b")
