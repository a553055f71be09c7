"""HDF5 files: plain ones, and MAT 7.3, in which every array's axes are reversed."""

import math
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.files import damaged, require_size
from eea_bench.formats.variable import (
    MAX_CELL_ELEMENTS,
    MAX_FIELD_DEPTH,
    Entries,
    Variable,
    at_most,
    by_columns,
    kind_of,
    sparse_variable,
)
from eea_bench.model.errors import InputError

_WHAT = "HDF5 or MAT 7.3 file"
_NUMERIC_CLASSES = ("double", "single", "int", "uint", "logical")
_DEFLATE, _SHUFFLE, _CHECKSUM, _LZF = 1, 2, 3, 32000


@contextmanager
def open_hdf5_variables(path: Path, from_matlab: bool) -> Iterator[list[Variable]]:
    with damaged(_WHAT):
        file = h5py.File(path, "r", locking=False)
    with file:
        with damaged(_WHAT):
            variables = at_most(_variables(file, (), from_matlab))
        yield variables


def _variables(group: Any, path: tuple[str, ...], matlab: bool) -> Iterator[Variable]:
    for key in group:
        if key.startswith("#") or (node := _own(group, key)) is None:
            continue
        inner = (*path, key)
        is_group = isinstance(node, h5py.Group) and "MATLAB_sparse" not in node.attrs
        if is_group and len(path) < MAX_FIELD_DEPTH * (2 - matlab) and len(node):
            yield from _variables(node, inner, matlab or "OCTAVE_NEW_FORMAT" in node.attrs)
        else:
            yield _variable(node, ("." if matlab else "/").join(inner), matlab)


def _variable(node: Any, name: str, matlab: bool) -> Variable:
    found = node.attrs.get("MATLAB_class", "double")
    matlab_class = found.decode(errors="replace") if isinstance(found, bytes) else str(found)
    if "MATLAB_sparse" in node.attrs:
        shape = int(node.attrs["MATLAB_sparse"]), len(_own(node, "jc")) - 1
        kind = "logical" if matlab_class == "logical" else "real"
        return sparse_variable(name, shape, kind, partial(_entries, node))
    if not isinstance(node, h5py.Dataset):
        return Variable(name, (), "struct")
    if node.attrs.get("MATLAB_empty") or node.shape is None:
        return Variable(name, (0, 0), "real", lambda: np.empty((0, 0)))
    if matlab_class == "cell":
        return Variable(name, node.shape[::-1], "cell", parts=partial(_parts, node, name))
    if not matlab_class.startswith(_NUMERIC_CLASSES) or node.dtype.hasobject:
        return Variable(name, (), "text" if matlab_class == "char" else "object")
    kind = "complex" if node.dtype.names == ("real", "imag") else kind_of(node.dtype)
    kind = "logical" if matlab_class == "logical" else kind
    if matlab:
        return Variable(name, node.shape[::-1], kind, lambda: _values(node).T)
    return Variable(name, node.shape, kind, partial(_values, node))


def _own(group: Any, key: str) -> Any:
    """A member, or None if it is only a link, which could lead into any other file."""
    return group[key] if isinstance(group.get(key, getlink=True), h5py.HardLink) else None


def _values(dataset: Any) -> NDArray[Any]:
    with damaged(_WHAT):
        if dataset.external or dataset.is_virtual:
            raise InputError("keeps its values in other files, which are never read")
        if {"scale_factor", "add_offset"} & set(dataset.attrs):
            raise InputError("is stored scaled, as netCDF does; save the true values as .npy")
        require_size(dataset.size * dataset.dtype.itemsize)
        if dataset.chunks:
            _require_honest_chunks(dataset)
        return np.asarray(dataset[()])


def _require_honest_chunks(dataset: Any) -> None:
    """HDF5 inflates a chunk for as long as its stream goes on, whatever size was declared."""
    declared = math.prod(dataset.chunks) * dataset.id.get_type().get_size()
    require_size(declared)
    settings = dataset.id.get_create_plist()
    filters = [settings.get_filter(at)[0] for at in range(settings.get_nfilters())]
    packers = [at for at, each in enumerate(filters) if each not in (_SHUFFLE, _CHECKSUM)]
    if not packers:
        return
    packer, *later = filters[packers[0] :]
    if packer not in (_DEFLATE, _LZF) or later not in ([], [_CHECKSUM]):
        raise InputError("is packed by a method that is not read; save it with gzip, or unpacked")
    chunks: list[Any] = []
    dataset.id.chunk_iter(chunks.append)
    require_size(len(chunks) * declared // 2 ** len(dataset.chunks))  # Edges stick out.
    expected = declared + 4 * filters[: packers[0]].count(_CHECKSUM)
    for chunk in chunks:
        require_size(chunk.size)
        if chunk.filter_mask >> packers[0] & 1:  # This one was stored unpacked.
            continue
        if packer == _LZF:  # It never expands, and by its design packs less than a hundredfold.
            honest = chunk.size <= expected + 4
        else:
            _, packed = dataset.id.read_direct_chunk(chunk.chunk_offset)
            honest = len(zlib.decompressobj().decompress(packed, expected + 1)) == expected
        if not honest:
            raise ValueError(f"a chunk does not unpack to the {declared:,} bytes that it declares")


def _entries(group: Any) -> Entries:
    with damaged(_WHAT):
        if "data" not in group:
            return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
        return by_columns(*(_values(_own(group, key)) for key in ("data", "ir", "jc")))


def _parts(cell: Any, name: str) -> list[Variable]:
    with damaged(_WHAT):
        found = (_variable(cell.file[each], name, matlab=True) for each in _values(cell).flat)
        return at_most(found, MAX_CELL_ELEMENTS)
