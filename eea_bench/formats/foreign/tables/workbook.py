"""The sheets of an `.xlsx` workbook as tables."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from eea_bench.formats.files import damaged, refusing_ratio, require_size
from eea_bench.formats.foreign.tables.table import Row, Table
from eea_bench.model.errors import InputError

MAX_SHEET_ROWS = 1_048_576

_UNCOMPUTED = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")
_TEXT_FORMULA = re.compile(rb't="str"[^<]*<f[^<]*</f>')


@contextmanager
def open_sheets(path: Path, archive: zipfile.ZipFile) -> Iterator[dict[str, Table]]:
    import openpyxl

    unpacked = sum(member.file_size for member in archive.infolist())
    require_size(unpacked)
    refusing_ratio(path.stat().st_size)(unpacked, b"")
    with path.open("rb") as file:
        with damaged(".xlsx workbook"):
            _require_computed(archive)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            yield {
                sheet.title: Table(partial(_rows, sheet), f"sheet {sheet.title!r}", trims_rows=True)
                for sheet in book.worksheets
            }


def _require_computed(archive: zipfile.ZipFile) -> None:
    """A formula with no stored result would read as a blank, which is a link not heard."""
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            with archive.open(name) as sheet:
                while chunk := sheet.read(1 << 22):
                    if b"</f>" in chunk and _UNCOMPUTED.search(_TEXT_FORMULA.sub(b"", chunk)):
                        raise InputError(
                            "holds formulas that were never computed; open it in a spreadsheet "
                            "and save it again"
                        )


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Many writers declare a wrong size.
    rows = enumerate(sheet.iter_rows(values_only=True), start=1)
    while True:
        with damaged(".xlsx workbook"):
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
