"""CSV files that no spreadsheet reads as formulas."""

import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

from eea_bench.formats.files import replacing
from eea_bench.formats.text import printable

Row = Mapping[str, object]


def write_csv(path: Path, rows: Iterable[Row]) -> None:
    """Rows have the same keys. None, NaN and infinity are empty cells."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for index, row in enumerate(rows):
            if index == 0:
                writer.writerow(map(_cell, row))
            writer.writerow(map(_cell, row.values()))


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else None
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        text = value if value.isprintable() else printable(value)
        return "'" + text if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text
    return value
