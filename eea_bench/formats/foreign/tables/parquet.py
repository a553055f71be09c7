"""Parquet files, through pyarrow."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from eea_bench.formats.files import damaged, require_size
from eea_bench.formats.foreign.tables.table import Row, Table
from eea_bench.model.errors import InputError
from eea_bench.model.network.fields import MAX_GAINS

_WHAT = "Parquet file"
_CELLS_AT_A_TIME = 50_000


def read_parquet(path: Path) -> Table:
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError("Parquet is read by pyarrow; run `pip install pyarrow`") from None
    with damaged(_WHAT), path.open("rb") as file:
        opened = pyarrow.parquet.ParquetFile(file)
        about, schema = opened.metadata, opened.schema_arrow
        require_size(sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)))
        if about.num_rows * about.num_columns > 4 * MAX_GAINS:
            raise InputError(f"holds more than the limit of {4 * MAX_GAINS:,} cells")
        # pandas writes its index after the other columns, but it labels the rows.
        index = (schema.pandas_metadata or {}).get("index_columns", [])
        names = sorted(schema.names, key=lambda name: name not in index)
    shown = ["" if name.startswith("__index_level_") else name for name in names]
    return Table(partial(_rows, path, names), "Parquet", names=shown)


def _rows(path: Path, names: list[str]) -> Iterator[Row]:
    import pyarrow.parquet

    number = 1
    with path.open("rb") as file:
        with damaged(_WHAT):
            size = max(1, _CELLS_AT_A_TIME // len(names))
            batches = pyarrow.parquet.ParquetFile(file).iter_batches(size, use_threads=False)
        while True:
            with damaged(_WHAT):
                if (batch := next(batches, None)) is None:
                    return
                columns = [_cells(batch.column(name)) for name in names]
            yield from enumerate(map(list, zip(*columns, strict=True)), start=number)
            number += batch.num_rows


def _cells(column: Any) -> list[str]:
    import pyarrow

    if pyarrow.types.is_nested(column.type) or "binary" in str(column.type):
        return ["(no number)"] * len(column)
    cells: list[str] = column.cast(pyarrow.string()).fill_null("").to_pylist()
    return cells
