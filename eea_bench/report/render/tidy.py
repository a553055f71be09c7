"""Rows as a frame, and as CSV files that no spreadsheet reads as formulas."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from eea_bench.formats.text import printable
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.compose.data import Row, run_rows

if TYPE_CHECKING:
    from pandas import DataFrame


def frame(analysis: Analysis) -> DataFrame:
    """runs.csv, to full precision and with names as they are."""
    import pandas as pd

    def cell(value: object) -> object:
        return math.nan if value in (None, "", math.inf, -math.inf) else value

    return pd.DataFrame({k: cell(v) for k, v in row.items()} for row in run_rows(analysis))


def csv_text(rows: Iterable[Row]) -> str:
    """Rows have the same keys. None, NaN and infinity are empty cells."""
    with io.StringIO(newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for index, row in enumerate(rows):
            if index == 0:
                writer.writerow(map(_cell, row))
            writer.writerow(map(_cell, row.values()))
        return file.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else None
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        text = value if value.isprintable() else printable(value)
        return "'" + text if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text
    return value
