"""A table with a value in each cell, as a matrix."""

import logging
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eea_bench.formats.foreign.tables.cells import UNCOMPUTED, plain_label
from eea_bench.formats.foreign.tables.layout import Layout
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError
from eea_bench.model.network.fields import MAX_GAINS

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Grid:
    values: Floats
    """NaN where a cell is blank."""
    row_labels: list[str] | None
    column_labels: list[str] | None
    rows: Sequence[int]
    columns: Sequence[int]
    """With `rows`, where each value is in the table."""


def read_grid(layout: Layout, columns: list[int], label_column: int | None = None) -> Grid:
    if not columns:
        raise InputError(f"found no column of numbers, reading it as {layout.table.form}")
    values, rows, labels = array("d"), array("q"), []
    filled = np.zeros(len(columns), dtype=bool)
    everything, unseen = len(columns) == layout.width, True
    for number, row in layout.body():
        cells = row if everything else [row[column] for column in columns]
        numbers = layout.notation.numbers(cells)
        try:
            values.fromlist(numbers)  # type: ignore[arg-type]
        except TypeError:
            at = numbers.index(None)
            raise layout.unreadable(number, columns[at], cells[at]) from None
        if len(values) > MAX_GAINS:
            raise InputError(f"holds more than the limit of {MAX_GAINS:,} values")
        if unseen:
            filled |= [bool(cell.strip()) for cell in cells]
            unseen = not filled.all()
        rows.append(number)
        if label_column is not None:
            if row[label_column] == UNCOMPUTED:
                raise layout.unreadable(number, label_column, UNCOMPUTED)
            labels.append(plain_label(row[label_column]))
    if not filled.any():
        raise InputError("the columns of values are all blank")
    matrix = np.frombuffer(values).reshape(len(rows), len(columns))
    keep = _real_columns(layout, columns, filled.tolist())
    if len(keep) < len(columns):
        if not layout.names:
            logger.warning(
                "left out %d empty column(s) at the edge; write NaN in one that stands for a "
                "station or a user",
                len(columns) - len(keep),
            )
        matrix, columns = matrix[:, keep], [columns[at] for at in keep]
    names = [layout.names[column] for column in columns] if layout.names else None
    return Grid(matrix, labels or None, names, rows, columns)


def _real_columns(layout: Layout, columns: list[int], filled: list[bool]) -> list[int]:
    """A blank column is a margin, unless it has a name or, with no header, lies between others."""
    if layout.names:
        return [at for at, column in enumerate(columns) if filled[at] or layout.names[column]]
    return list(range(filled.index(True), len(filled) - filled[::-1].index(True)))
