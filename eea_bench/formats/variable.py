"""An array in a file, known by its name and shape before it is read."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.errors import InputError, located, shown
from eea_bench.model.network.fields import MAX_GAINS

MAX_VARIABLES = 10_000
MAX_FIELD_DEPTH = 4
_MOST_LISTED = 20


@dataclass(frozen=True)
class Variable:
    name: str
    """Empty for the one array of an `.npy` file."""
    shape: tuple[int, ...]
    kind: str
    """`real`, `complex`, `logical`, or in words what else it is."""
    load: Callable[[], NDArray[Any]] | None = None

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def read(self) -> NDArray[Any]:
        with located(shown(self.name)) if self.name else nullcontext():
            if self.load is None:
                advice = "; join its matrices with cat(3, C{:})" if self.kind == "cell" else ""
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
