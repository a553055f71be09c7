"""An array as a table: a matrix, records, or a cell array of short lists of measurements."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.foreign.tables.table import Row, Table
from eea_bench.formats.variable import Variable
from eea_bench.model.errors import InputError
from eea_bench.model.network.fields import MAX_GAINS


def table_of_variable(variable: Variable, form: str) -> Table:
    about = f"{form}, {variable}"
    if variable.parts and len(variable.shape) == 2:
        return _of_cell_array(variable, variable.parts(), about)
    values = variable.read()
    if values.dtype.names and values.ndim == 1:
        return Table(partial(_rows, values), about, names=values.dtype.names)
    if variable.kind != "real" or values.ndim != 2:
        raise InputError(f"{variable}: only a matrix of real numbers has columns to choose from")
    return table_of_matrix(values, about)


def table_of_matrix(values: NDArray[Any], about: str) -> Table:
    names = [str(at + 1) for at in range(values.shape[1])]
    return Table(partial(_rows, values), about, names=names, only_numbers=True)


def _rows(values: NDArray[Any]) -> Iterator[Row]:
    for number, row in enumerate(values, start=1):
        yield number, [x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in row]


def _of_cell_array(variable: Variable, parts: list[Variable], about: str) -> Table:
    """A row for each row of each matrix, with the number of its entry and the numbers beside it."""
    count = variable.size if 1 in variable.shape else variable.shape[0]
    if len(parts) != variable.size or not parts or sum(each.size for each in parts) > MAX_GAINS:
        raise InputError(
            f"{variable}: is empty, damaged, or above the limit of {MAX_GAINS:,} values"
        )
    columns = {
        f"C{start // count + 1}": [_matrix(each) for each in parts[start : start + count]]
        for start in range(0, len(parts), count)
    }
    beside = {name: each for name, each in columns.items() if {x.size for x in each} == {1}}
    lists = [name for name, each in columns.items() if any(x.size > 1 for x in each)]
    if not lists:
        raise InputError(f"{variable}: holds no matrix; make it one with cell2mat")
    widths = {each.shape[1] for each in columns[lists[0]] if each.size}
    if len(widths) > 1:
        raise InputError(f"{variable}: its matrices differ in their columns, so they are no table")

    def rows() -> Iterator[Row]:
        for entry, matrix in enumerate(columns[lists[0]]):
            start = [str(entry + 1), *(str(each[entry].item()) for each in beside.values())]
            yield from ((entry + 1, start + cells) for _, cells in _rows(matrix))

    names = ["entry", *beside, *(f"{lists[0]}.{at + 1}" for at in range(widths.pop()))]
    return Table(rows, f"{about}, with the matrices of its column {lists[0][1:]}", names=names)


def _matrix(part: Variable) -> NDArray[Any]:
    usable = part.kind == "real" and len(part.shape) == 2 and part.size
    return part.read() if usable else np.empty((0, 0))
