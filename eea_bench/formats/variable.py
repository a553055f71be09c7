"""An array in a file, known by its name and shape before it is read."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.arrays import Ints
from eea_bench.model.errors import InputError, located, shown
from eea_bench.model.network.fields import MAX_GAINS

MAX_VARIABLES = 10_000
MAX_CELL_ELEMENTS = 1_000_000
MAX_FIELD_DEPTH = 4
_MOST_LISTED = 20

Entries = tuple[Ints, Ints, NDArray[Any]]
"""The rows, the columns and the values of a sparse matrix."""


@dataclass(frozen=True)
class Variable:
    name: str
    """Empty for the one array of an `.npy` file."""
    shape: tuple[int, ...]
    kind: str
    """`real`, `complex`, `logical`, or in words what else it is."""
    load: Callable[[], NDArray[Any]] | None = None
    entries: Callable[[], Entries] | None = None
    """For a sparse matrix, which this reads without making it dense."""
    parts: Callable[[], list["Variable"]] | None = None
    """The elements of a cell array, column by column."""

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def read(self) -> NDArray[Any]:
        with located(shown(self.name)) if self.name else nullcontext():
            if self.load is None:
                shapes = {each.shape for each in self.parts()} if self.parts else ()
                advice = "; join its matrices with cat(3, C{:})" * (len(shapes) == 1)
                raise InputError(f"this is a MATLAB {self.kind}, not an array of numbers{advice}")
            if max((self.size, *self.shape)) > MAX_GAINS:
                raise InputError(
                    f"its {describe_shape(self.shape)} values exceed the limit of {MAX_GAINS:,}"
                )
            return self.load()

    def __str__(self) -> str:
        about = [describe_shape(self.shape)] if self.shape or self.load else []
        about += [] if self.kind == "real" else [self.kind]
        return f"{self.name} ({', '.join(about)})".lstrip()


def sparse_variable(
    name: str, shape: tuple[int, ...], kind: str, stored: Callable[[], Entries]
) -> Variable:
    """SciPy's own conversions trust a file's indices, and can crash."""

    def entries() -> Entries:
        *indices, values = found = stored()
        fits = len(shape) == 2 and all(
            each.shape == values.shape == (values.size,) and ((each >= 0) & (each < length)).all()
            for each, length in zip(indices, shape, strict=True)
        )
        if not fits:
            raise InputError("the sparse matrix is damaged: its indices do not fit its size")
        return found

    def dense() -> NDArray[Any]:
        rows, columns, values = entries()
        matrix = np.zeros(shape, values.dtype)
        matrix[rows, columns] = values
        return matrix

    return Variable(name, shape, kind, dense, entries)


def by_columns(values: NDArray[Any], rows: NDArray[Any], starts: NDArray[Any]) -> Entries:
    """As MATLAB keeps a sparse matrix: column j has `values[starts[j]:starts[j + 1]]`."""
    counts: NDArray[Any] = np.diff(starts.astype(np.int64))
    if starts[0] != 0 or (counts < 0).any() or starts[-1] > len(rows):
        raise ValueError("the indices of a sparse matrix are out of order")
    columns = np.repeat(np.arange(counts.size), counts)
    return rows[: columns.size].astype(np.int64), columns, values[: columns.size]


def at_most(found: Iterable[Variable], limit: int = MAX_VARIABLES) -> list[Variable]:
    variables = list(islice(found, limit + 1))
    if len(variables) > limit:
        raise InputError(f"holds more than the limit of {limit:,} variables")
    return variables


def describe_shape(shape: Sequence[int]) -> str:
    return " × ".join(map(str, shape)) or "1"


def kind_of(dtype: np.dtype[Any]) -> str:
    if dtype.hasobject:
        return "pickled objects"
    kinds = {"f": "real", "i": "real", "u": "real", "c": "complex", "b": "logical"}
    return kinds.get(dtype.kind, "text" if dtype.kind in "SU" else "records")


def listing(things: Iterable[object]) -> str:
    """The first few, for a message."""
    names = [str(each)[:80] for each in things]
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return (", ".join(names[:_MOST_LISTED]) or "none") + more
