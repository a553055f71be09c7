"""The data set's file: an `.npz` archive, written and read a few drops at a time."""

import json
import math
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from itertools import chain
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.dataset.arrays import COLUMNS, Drop
from eea_bench.formats.documents import convert, require_version
from eea_bench.formats.files import damaged, reading, replacing, require_size
from eea_bench.formats.npz import npz_variables, open_zip
from eea_bench.formats.variable import describe_shape
from eea_bench.model.errors import InputError, shown
from eea_bench.model.version import __version__

FORMAT, VERSION = "eea-dataset", 1
_BLOCK_BYTES = 1 << 20

Layout = Mapping[str, tuple[tuple[int, ...], np.dtype[Any]]]
"""The shape and type of each array."""


@dataclass(frozen=True)
class Recipe:
    """What decides the drops and their optima. The file has an array of one entry for each."""

    scenario: str
    """Its settings, as JSON."""
    seed: int
    split: str
    objective: str
    sharing: str
    allow_unserved: bool

    def differences(self, other: "Recipe") -> list[str]:
        mine, theirs = (asdict(each) | json.loads(each.scenario) for each in (self, other))
        names = [name for name in mine | theirs if mine.get(name) != theirs.get(name)]
        return [name for name in names if name != "scenario"]


@dataclass(frozen=True)
class DatasetFile:
    path: Path
    recipe: Recipe
    layout: Layout

    @property
    def count(self) -> int:
        return self.layout["rate"][0][0]

    @property
    def first_drop(self) -> int:
        return int(next(self.blocks("drop"))[0])

    def blocks(self, name: str) -> Iterator[NDArray[Any]]:
        """One array, cut along its drops."""
        (count, *shape), dtype = self.layout[name]
        size = math.prod(shape) * dtype.itemsize
        step = max(_BLOCK_BYTES // max(size, 1), 1)
        with (
            _archive(self.path) as archive,
            damaged("data set"),
            archive.open(f"{name}.npy") as file,
        ):
            _, by_columns, _ = _header(file)
            if by_columns:
                raise InputError(f"{name}: it was saved again in Fortran order, which is not read")
            for first in range(0, count, step):
                rows = min(step, count - first)
                yield np.frombuffer(file.read(rows * size), dtype).reshape(rows, *shape)

    def column(self, name: str) -> NDArray[Any]:
        return np.concatenate(list(self.blocks(name)))

    def drops(self) -> Iterator[Drop]:
        """Each drop with its padding, but for the features that scoring does not read."""
        names = [name for name, column in COLUMNS.items() if column.scored]
        rows = [chain.from_iterable(self.blocks(name)) for name in names]
        return (dict(zip(names, each, strict=True)) for each in zip(*rows, strict=True))


def is_dataset(path: Path) -> bool:
    """Whether the file says that it is one, or is too damaged to say and is named like one."""
    try:
        with _archive(path) as archive:
            return _says_so(archive)
    except InputError:
        return path.suffixes[-2:] != [".eea", ".npz"] and path.suffix == ".npz" and path.is_file()


def open_dataset(path: Path) -> DatasetFile:
    with _archive(path) as archive:
        if not _says_so(archive):
            raise InputError(f"not a data set: it has no array `format` that reads {FORMAT!r}")
        variables = {each.name: each for each in npz_variables(archive)}
        about = {name: each.read().item() for name, each in variables.items() if not each.shape}
        require_version(about.get("version"), VERSION)
        recipe = convert({f.name: about[f.name] for f in fields(Recipe) if f.name in about}, Recipe)
        with damaged("data set"):
            dict(json.loads(recipe.scenario))
            layout = {name: _layout(archive, name) for name in COLUMNS if name in variables}
        _require_consistent(layout)
    return DatasetFile(path, recipe, layout)


def write_drops(path: Path, recipe: Recipe, drops: Sequence[Drop]) -> None:
    layouts = [{name: ((1, *x.shape), x.dtype) for name, x in drop.items()} for drop in drops]
    _write(path, recipe, layouts, lambda name: (drop[name][None] for drop in drops))


def join(path: Path, parts: Sequence[DatasetFile]) -> None:
    """Write the drops of several files, one after another. `path` may be one of them."""
    layouts = [part.layout for part in parts]
    _write(path, parts[0].recipe, layouts, lambda name: (b for p in parts for b in p.blocks(name)))


def _write(
    path: Path,
    recipe: Recipe,
    layouts: Sequence[Layout],
    blocks: Callable[[str], Iterable[NDArray[Any]]],
) -> None:
    about = {"format": FORMAT, "version": VERSION, "made_by": f"eea-bench {__version__}"}
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:

        def member(name: str) -> IO[bytes]:
            # With no date in it, the same drops give the same file.
            return archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True)

        for name, value in (about | asdict(recipe)).items():
            with member(name) as file:
                np.lib.format.write_array(file, np.asarray(value))
        for name, column in COLUMNS.items():
            shapes, dtypes = zip(*(layout[name] for layout in layouts), strict=True)
            (counts, *lengths), dtype = zip(*shapes, strict=True), np.result_type(*set(dtypes))
            shape = tuple(map(max, lengths))
            header = {"descr": dtype.str, "fortran_order": False, "shape": (sum(counts), *shape)}
            with member(name) as file:
                np.lib.format.write_array_header_1_0(file, header)
                for block in blocks(name):
                    file.write(_padded(block, shape, dtype, column.padding).tobytes())


def _padded(block: NDArray[Any], shape: tuple[int, ...], dtype: Any, padding: Any) -> NDArray[Any]:
    if block.shape[1:] == shape and block.dtype == dtype:
        return block
    padded = np.full((len(block), *shape), padding, dtype)
    padded[tuple(map(slice, block.shape))] = block
    return padded


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    with reading(path), open_zip(path, "data set") as archive:
        yield archive


def _says_so(archive: zipfile.ZipFile) -> bool:
    named = (each for each in npz_variables(archive) if each.name == "format" and not each.shape)
    return any(each.read().item() == FORMAT for each in named)


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    first = np.lib.format.read_magic(file) == (1, 0)
    return (np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0)(
        file
    )


def _layout(archive: zipfile.ZipFile, name: str) -> tuple[tuple[int, ...], np.dtype[Any]]:
    with archive.open(f"{name}.npy") as file:
        shape, _, dtype = _header(file)
    require_size(math.prod(shape[1:]) * dtype.itemsize)
    return shape, dtype


def _require_consistent(layout: Layout) -> None:
    lengths = {"xy": 2}
    for name, column in COLUMNS.items():
        if name not in layout:
            raise InputError(f"the data set has no array {shown(name)}")
        (shape, dtype), axes = layout[name], ("drop", *column.axes)
        expected = [lengths.setdefault(axis, n) for axis, n in zip(axes, shape, strict=False)]
        if len(shape) != len(axes) or list(shape) != expected or 0 in shape:
            raise InputError(
                f"{name}: its shape, {describe_shape(shape)}, is not the {' × '.join(axes)} "
                "of the other arrays"
            )
        if (
            dtype.kind != (wanted := np.dtype(column.dtype)).kind
            or dtype.itemsize < wanted.itemsize
        ):
            raise InputError(f"{name}: expected the type {wanted.name}, got {dtype.name}")
