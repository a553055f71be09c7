"""Opening a user's file by what it holds, whatever its name ends in."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from eea_bench.formats.files import read_bytes, refusing_ratio
from eea_bench.formats.foreign.matlab.level5 import level5_variables
from eea_bench.formats.foreign.matlab.octave import is_octave_text, octave_variables
from eea_bench.formats.foreign.tables.cells import Notation, folded
from eea_bench.formats.foreign.tables.delimited import read_delimited
from eea_bench.formats.foreign.tables.insite import read_insite
from eea_bench.formats.foreign.tables.parquet import read_parquet
from eea_bench.formats.foreign.tables.probe import probe
from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.foreign.tables.workbook import open_sheets
from eea_bench.formats.npz import npy_variable, npz_variables, open_zip
from eea_bench.formats.text import marked_encoding
from eea_bench.formats.variable import Variable, listing
from eea_bench.model.errors import InputError, shown

_HDF5 = b"\x89HDF\r\n\x1a\n"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    b"Octave-1-": "this is Octave's own binary format; save it with save('-v7', ...)",
    **dict.fromkeys(
        (bytes([0x80, protocol]) for protocol in range(2, 6)),
        "a Python pickle, which is never read; save the array with numpy.save",
    ),
}


@dataclass(frozen=True)
class Container:
    """Either arrays or tables. A text file is one table with no name."""

    form: str
    variables: list[Variable] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)

    @property
    def from_matlab(self) -> bool:
        return self.form.startswith(("MAT", "Octave"))

    def variable(self, name: str) -> Variable:
        found = _named(name, (each.name for each in self.variables))
        if found is None:
            raise InputError(f"no variable {shown(name)}; it holds {listing(self.variables)}")
        return next(each for each in self.variables if each.name == found)

    def sheets_with_numbers(self) -> list[str]:
        return [name for name, table in self.tables.items() if _has_numbers(table)]

    def table(self, name: str | None) -> Table:
        """The sheet of that name, or else the only one with numbers in it."""
        if "" in self.tables:
            if name is not None:
                raise InputError("--variable names a variable or a sheet, but this is one table")
            return self.tables[""]
        if name is not None:
            if (found := _named(name, self.tables)) is None:
                raise InputError(f"no sheet {shown(name)}; the sheets are {listing(self.tables)}")
            return self.tables[found]
        candidates = self.sheets_with_numbers()
        if len(candidates) > 1:
            raise InputError(
                f"several sheets hold numbers; choose one with --variable: {listing(candidates)}"
            )
        if not candidates:
            raise InputError(f"no sheet holds numbers; the sheets are {listing(self.tables)}")
        return self.tables[candidates[0]]


@contextmanager
def open_container(path: Path, encoding: str | None = None) -> Iterator[Container]:
    """Call it inside `reading`."""
    if path.exists() and not path.is_file():
        raise InputError("expected an ordinary file; save what comes from a pipe first")
    with path.open("rb") as file:
        head = file.read(520)
    if head.startswith(b"\x93NUMPY"):
        yield Container("NumPy array", [npy_variable(path)])
    elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with _open_archive(path) as container:
            yield container
    elif head.startswith(b"PAR1") and not head[4:5].isalnum():
        yield Container("Parquet", tables={"": read_parquet(path)})
    elif _HDF5 in (head[:8], head[512:]):
        from eea_bench.formats.foreign.hdf5 import open_hdf5_variables

        from_matlab = head.startswith(b"MATLAB")
        with open_hdf5_variables(path, from_matlab) as variables:
            yield Container("MAT 7.3" if from_matlab else "HDF5", variables)
    elif head[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        with path.open("rb") as file:
            yield Container("MAT 5", level5_variables(file))
    else:
        _refuse_other_binaries(path, head)
        yield _text_container(path, encoding)


def _text_container(path: Path, encoding: str | None) -> Container:
    data = read_bytes(path, inspect=refusing_ratio(path.stat().st_size))
    if is_octave_text(data[:2048].decode(marked_encoding(data) or "utf-8", "replace")):
        return Container("Octave text", octave_variables(data))
    is_insite = ".p2m" in path.name.lower()
    table = read_insite(path, data) if is_insite else read_delimited(path, data, encoding)
    return Container(table.form, tables={"": table})


@contextmanager
def _open_archive(path: Path) -> Iterator[Container]:
    with open_zip(path, ".npz or .xlsx file") as archive:
        names = archive.namelist()
        if all(name.endswith(".npy") for name in names):
            yield Container("NumPy archive", npz_variables(archive))
        elif "[Content_Types].xml" in names:
            with open_sheets(path, archive) as sheets:
                yield Container("workbook", tables=sheets)
        else:
            raise InputError("a zip archive, but neither .npz nor .xlsx; unpack it, or save as CSV")


def _refuse_other_binaries(path: Path, head: bytes) -> None:
    for magic, cause in _NOT_READ.items():
        if head.startswith(magic):
            raise InputError(cause)
    ending = "" if head.startswith(b"\x1f\x8b") else path.suffix.lower()  # Octave's `save -zip`.
    if ending == ".mat" and (b"\0" in head or head.startswith(b"MATLAB")):
        raise InputError("not a whole MAT file of level 5 or 7.3; save it again with -v7")
    if head and ending in (".npy", ".npz", ".xlsx"):
        raise InputError(f"not a valid {ending} file: it does not start as one")


def _named(name: str, names: Iterable[str]) -> str | None:
    alike = [each for each in names if folded(each) == folded(name)]
    return name if name in alike else alike[0] if len(alike) == 1 else None


def _has_numbers(table: Table) -> bool:
    """A date or a version in a sheet of notes does not make it a table."""
    return sum(row.kinds.count("number") for row in probe(table, Notation())) > 1
