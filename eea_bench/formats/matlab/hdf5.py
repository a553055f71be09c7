"""MAT files of version 7.3, which are HDF5 with every array's axes reversed."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.files import damaged, require_size
from eea_bench.formats.matlab.sparse import densified
from eea_bench.formats.variable import MAX_FIELD_DEPTH, MAX_VARIABLES, Variable, kind_of
from eea_bench.model.errors import InputError

_WHAT = "MAT 7.3 file"
_NUMERIC_CLASSES = ("double", "single", "int", "uint", "logical")


@contextmanager
def open_hdf5_variables(path: Path) -> Iterator[list[Variable]]:
    with damaged(_WHAT):
        file = h5py.File(path, "r", locking=False)
    with file:
        with damaged(_WHAT):
            variables = list(islice(_variables(file, ()), MAX_VARIABLES + 1))
        if len(variables) > MAX_VARIABLES:
            raise InputError(f"holds more than the limit of {MAX_VARIABLES:,} variables")
        yield variables


def _variables(group: Any, path: tuple[str, ...]) -> Iterator[Variable]:
    for key in group:
        node = None if key.startswith("#") else _own(group, key)
        if node is None:
            continue
        name, matlab_class = ".".join((*path, key)), _matlab_class(node)
        if "MATLAB_sparse" in node.attrs:
            shape = int(node.attrs["MATLAB_sparse"]), len(_own(node, "jc")) - 1
            kind = "logical" if matlab_class == "logical" else "real"
            yield Variable(name, shape, kind, partial(_sparse, node, shape))
        elif isinstance(node, h5py.Group):
            if len(path) < MAX_FIELD_DEPTH and len(node):
                yield from _variables(node, (*path, key))
            else:
                yield Variable(name, (), "struct")
        elif not matlab_class.startswith(_NUMERIC_CLASSES) or node.dtype.hasobject:
            yield Variable(name, (), {"char": "text", "cell": "cell"}.get(matlab_class, "object"))
        elif node.attrs.get("MATLAB_empty"):
            yield Variable(name, (0, 0), "real", lambda: np.empty((0, 0)))
        else:
            kind = "complex" if node.dtype.names == ("real", "imag") else kind_of(node.dtype)
            kind = "logical" if matlab_class == "logical" else kind
            yield Variable(name, node.shape[::-1], kind, partial(_dense, node))


def _own(group: Any, key: str) -> Any:
    """A member, or None if it is only a link, which could lead into any other file."""
    return group[key] if isinstance(group.get(key, getlink=True), h5py.HardLink) else None


def _matlab_class(node: Any) -> str:
    found = node.attrs.get("MATLAB_class", "double")
    return found.decode(errors="replace") if isinstance(found, bytes) else str(found)


def _dense(dataset: Any) -> NDArray[Any]:
    with damaged(_WHAT):
        if dataset.external or dataset.is_virtual:
            raise InputError("keeps its values in other files, which are never read")
        require_size(max(dataset.size, math.prod(dataset.chunks or ())) * dataset.dtype.itemsize)
        return np.asarray(dataset[()]).T


def _sparse(group: Any, shape: tuple[int, int]) -> NDArray[Any]:
    with damaged(_WHAT):
        if "data" not in group:
            return np.zeros(shape)
        data, rows, starts = (_dense(_own(group, key)) for key in ("data", "ir", "jc"))
        return densified(data, rows, starts, shape)
