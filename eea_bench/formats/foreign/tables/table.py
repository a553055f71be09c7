"""Rows of text, wherever they come from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

Row = tuple[int, list[str]]
"""A row's number as an editor or a spreadsheet shows it, and its cells."""


@dataclass(frozen=True)
class Table:
    rows: Callable[[], Iterator[Row]]
    """Starts at the top on each call, so that no reader holds all the cells in memory."""
    form: str
    """What the file turned out to be, in words."""
    trims_rows: bool = False
    """Whether blank cells at the end of a row are left out, as in a workbook."""
    names: Sequence[str] | None = None
    """Where the format itself names the columns, so that every row is data."""
    only_numbers: bool = False
    """Whether it is a matrix, so that no column is a label."""
    value_column: str | None = None
    position_columns: str | None = None
    """Where the format itself says which columns hold the links, and the users' positions."""
