"""NumPy's `.npy` and `.npz` files, read within limits and never unpickled."""

import math
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.files import damaged, require_size
from eea_bench.formats.variable import MAX_VARIABLES, Variable, kind_of
from eea_bench.model.errors import InputError, located, shown


def read_npz(path: Path) -> dict[str, NDArray[Any]]:
    """Every array of an archive, by name. Call it inside `reading`."""
    with open_zip(path, ".npz archive") as archive:
        require_size(sum(member.file_size for member in archive.infolist()))
        return {each.name: each.read() for each in npz_variables(archive)}


@contextmanager
def open_zip(path: Path, what: str) -> Iterator[zipfile.ZipFile]:
    """An archive whose members cannot unpack to more than they declare."""
    with path.open("rb") as file:
        with damaged(what):
            archive = zipfile.ZipFile(file)
        members = archive.infolist()
        if len(members) > MAX_VARIABLES:
            raise InputError(f"holds {len(members):,} members; the limit is {MAX_VARIABLES:,}")
        if len({member.filename for member in members}) < len(members):
            raise InputError(f"not a valid {what}: two members have the same name")
        for member in members:
            # Python unpacks bzip2 and LZMA without a bound on one step's output.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{shown(member.filename)} is packed by a method that is not read")
        yield archive


def npz_variables(archive: zipfile.ZipFile) -> list[Variable]:
    def read(member: zipfile.ZipInfo) -> NDArray[Any]:
        with damaged(".npz archive"), archive.open(member) as file:
            return _array(file, member.file_size)

    variables = []
    for member in archive.infolist():
        name = member.filename.removesuffix(".npy")
        with located(shown(name)), damaged(".npz archive"), archive.open(member) as file:
            shape, dtype = _header(file)
        variables.append(Variable(name, shape, kind_of(dtype), partial(read, member)))
    return variables


def npy_variable(path: Path) -> Variable:
    def read() -> NDArray[Any]:
        with path.open("rb") as file, damaged(".npy file"):
            return _array(file, os.fstat(file.fileno()).st_size)

    with path.open("rb") as file, damaged(".npy file"):
        shape, dtype = _header(file)
    return Variable("", shape, kind_of(dtype), read)


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        # NumPy would read all that this field claims before it looks at the length.
        if int.from_bytes(file.read(4), "little") > 1 << 16:
            raise ValueError("the header is too long")
        file.seek(-4, os.SEEK_CUR)
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if min(shape, default=0) < 0:
        raise ValueError(f"the shape is {shape}")
    return shape, dtype


def _array(file: IO[bytes], size: int) -> NDArray[Any]:
    shape, dtype = _header(file)
    if dtype.hasobject:
        raise InputError("holds pickled Python objects, which are never read; save a numeric array")
    declared, held = math.prod(shape) * dtype.itemsize, size - file.tell()
    require_size(declared)
    if declared != held:
        raise ValueError(f"the header promises {declared:,} bytes, but {held:,} follow")
    file.seek(0)
    return np.lib.format.read_array(file, allow_pickle=False)
