"""The values of a channel file, before anything is known of their meaning."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from eea_bench.formats.foreign.containers import Container
from eea_bench.formats.foreign.tables import columns
from eea_bench.formats.foreign.tables.layout import Layout, find_layout
from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.foreign.tables.wide import read_grid
from eea_bench.formats.variable import Variable, describe_shape, listing
from eea_bench.model.errors import InputError
from eea_bench.model.network.gains import COMPLEX_ADVICE, Place

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Matrix:
    values: NDArray[Any]
    """Rows by columns, or with a third axis of drops."""
    place: Place
    about: str
    row_labels: Sequence[str] | None = None
    column_labels: Sequence[str] | None = None


def chosen_variable(container: Container, name: str | None) -> Variable:
    if name is not None and container.variables and container.variables[0].name:
        return container.variable(name)
    if len(container.variables) == 1:
        return container.variables[0]
    numeric = [each for each in container.variables if each.kind in ("real", "complex")]
    vectors = [each for each in numeric if each.size > 1]
    candidates = [each for each in vectors if max(each.shape) < each.size] or vectors
    if len(candidates) > 1:
        raise InputError(
            "several variables could hold the channels; choose one with --variable: "
            + listing(candidates)
        )
    if not candidates:
        raise InputError(
            f"holds no matrix of numbers; its variables: {listing(container.variables)}"
        )
    others = (each for each in container.variables if each is not candidates[0])
    logger.info("variables left out: %s", listing(others))
    return candidates[0]


def real_values(variable: Variable) -> NDArray[Any]:
    if variable.kind == "complex":
        raise InputError(f"{variable}: {COMPLEX_ADVICE}")
    values = variable.read()
    if variable.kind != "real" or values.dtype.kind not in "fiu" or values.size == 0:
        raise InputError(f"{variable}: expected a matrix of real numbers")
    return values


def matrix_of_variable(variable: Variable, form: str, drops_in: str | None) -> Matrix:
    if variable.kind == "real" and sum(length > 1 for length in variable.shape) > 3:
        raise InputError(
            f"{variable}: has more axes than stations, users and drops. Average over antennas, "
            "subcarriers or time in linear power, or pick one index, and save it again"
        )
    values = real_values(variable)
    while values.ndim > (3 if drops_in else 2) and 1 in values.shape:
        values = values.squeeze(values.ndim - 1 - values.shape[::-1].index(1))
    if values.ndim < len(variable.shape):
        logger.info("axes of length 1 are left out, which leaves %s", describe_shape(values.shape))
    values = values.reshape(1, -1) if values.ndim < 2 else values
    if values.ndim == 3 and drops_in == "first":
        values = values.transpose(1, 2, 0)
    elif values.ndim == 3 and drops_in is None:
        numpy_habit = not form.startswith("MAT") and values.shape[2] > values.shape[0]
        logger.log(
            logging.WARNING if numpy_habit else logging.INFO,
            "the last axis is taken as %d drops; --drops-in first takes the first instead. "
            "If it holds antennas or subcarriers, average over it in linear power",
            values.shape[2],
        )

    def place(index: tuple[int, ...]) -> str:
        axes = zip(("row", "column", "drop"), index, strict=False)
        return ", ".join([variable.name or "the array", *(f"{axis} {at + 1}" for axis, at in axes)])

    return Matrix(values, place, f"{form}, {variable}")


def table_of_variable(variable: Variable, form: str) -> Table:
    """For `--long` on an array, whose columns go by number."""
    values = real_values(variable)
    if values.ndim != 2:
        raise InputError(f"{variable}: --long needs a matrix with a row for each measurement")
    return Table(
        lambda: ((at, list(map(str, row))) for at, row in enumerate(values, start=1)),
        f"{form}, {variable}",
    )


def matrix_of_table(table: Table, patterns: str | None, absent_words: frozenset[str]) -> Matrix:
    layout = columns.with_numbered_header(find_layout(table, absent_words))
    labels, taken = columns.classify_columns(layout)
    if patterns is not None:
        taken = columns.matching_columns(layout, patterns)
        labels = [column for column in labels if column < taken[0]]
    else:
        _refuse_long_table(layout, labels, taken)
        for column in labels:
            use = (
                "labels the rows" if column == labels[0] < min(taken, default=0) else "is left out"
            )
            among_values = bool(taken) and taken[0] < column < taken[-1]
            level = logging.WARNING if among_values else logging.INFO
            logger.log(level, "%s %s", layout.place(None, column), use)
    label_column = labels[0] if labels and taken and labels[0] < taken[0] else None
    grid = read_grid(layout, taken, label_column)
    heading = f"columns {listing(grid.column_labels)}" if grid.column_labels else "no header"
    return Matrix(
        grid.values,
        lambda index: layout.place(grid.rows[index[0]], grid.columns[index[1]]),
        f"{table.form}, {describe_shape(grid.values.shape)} values, {heading}",
        grid.row_labels,
        grid.column_labels,
    )


def _refuse_long_table(layout: Layout, labels: list[int], taken: list[int]) -> None:
    """Two columns of names, of which one repeats, and a third of values."""
    if layout.width < 3 or len(layout.sample) < 3:
        return
    named = [
        at for at in sorted([*labels, *taken][:8]) if at in labels or columns.has_ids(layout, at)
    ]
    rest = [at for at in taken if at not in named[:2]]
    if len(named) < 2 or len(rest) != 1:
        return
    cells = ({row.cells[at] for row in layout.sample if at < len(row.cells)} for at in named[:2])
    if any(len(distinct) < len(layout.sample) for distinct in cells):
        names = layout.names or [str(at + 1) for at in range(layout.width)]
        flag = ",".join(names[at] or str(at + 1) for at in (*named[:2], rest[0]))
        raise InputError(
            "this looks like a long table, with a row for each link. Name its columns as "
            f"--long USER,STATION,VALUE, perhaps --long {flag!r}; or choose with --columns"
        )
