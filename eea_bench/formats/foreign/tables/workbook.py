"""The sheets of an `.xlsx` workbook as tables."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from eea_bench.formats.files import damaged, refusing_ratio, require_size
from eea_bench.formats.foreign.tables.cells import UNCOMPUTED
from eea_bench.formats.foreign.tables.table import Row, Table
from eea_bench.model.errors import InputError

MAX_SHEET_ROWS = 1_048_576

_WHAT = ".xlsx workbook"
_FORMULA = re.compile(rb"[<:]f[ >/]")
_CHUNK_BYTES = 1 << 22


@contextmanager
def open_sheets(path: Path, archive: zipfile.ZipFile) -> Iterator[dict[str, Table]]:
    import openpyxl

    unpacked = sum(member.file_size for member in archive.infolist())
    require_size(unpacked)
    refusing_ratio(path.stat().st_size)(unpacked, b"")
    with path.open("rb") as file, ExitStack() as books:

        def book(data_only: bool) -> Any:
            opened = openpyxl.load_workbook(
                file, read_only=True, data_only=data_only, keep_links=False
            )
            return books.enter_context(closing(opened))

        with damaged(_WHAT):
            values = book(data_only=True)
            formulas = book(data_only=False) if _has_formulas(archive) else None
            # XlsxWriter stores 0 for each formula, and asks whoever opens the file to compute it.
            zero_is_unknown = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        yield {
            sheet.title: Table(
                partial(_rows, sheet, formulas and formulas[sheet.title], zero_is_unknown),
                f"sheet {sheet.title!r}",
                trims_rows=True,
            )
            for sheet in values.worksheets
        }


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            with archive.open(name) as sheet:
                chunk = b""
                while more := sheet.read(_CHUNK_BYTES):
                    if _FORMULA.search(chunk := chunk[-2:] + more):
                        return True
    return False


def _rows(sheet: Any, formulas: Any, zero_is_unknown: bool) -> Iterator[Row]:
    rows = enumerate(_values(sheet, formulas, zero_is_unknown), start=1)
    while True:
        with damaged(_WHAT):
            batch = list(islice(rows, 16))
        if not batch:
            return
        for number, values in batch:
            if number > MAX_SHEET_ROWS:
                raise InputError(f"a sheet exceeds the limit of {MAX_SHEET_ROWS:,} rows")
            cells = ["" if value is None else str(value) for value in values]
            while cells and not cells[-1]:
                cells.pop()
            yield number, cells


def _values(sheet: Any, formulas: Any, zero_is_unknown: bool) -> Iterator[Sequence[Any]]:
    """A formula with no result would read as a blank or 0, which is a link not heard."""
    sheet.reset_dimensions()  # Many writers declare a wrong size.
    if formulas is None:
        yield from sheet.iter_rows(values_only=True)
        return

    def value(cell: Any, source: Any) -> Any:
        unknown = cell.value is None or (zero_is_unknown and cell.value == 0)
        is_number = source.data_type == "f" and cell.data_type == "n"
        return UNCOMPUTED if unknown and is_number else cell.value

    formulas.reset_dimensions()
    for cells, sources in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
        yield list(map(value, cells, sources))
