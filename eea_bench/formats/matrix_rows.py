"""The matrix of a JSON instance, parsed a row at a time so that few Python objects exist."""

import re
from typing import Any

import msgspec
import numpy as np

from eea_bench.formats.documents import MAX_NESTING, parse_json
from eea_bench.formats.text import decode, marked_encoding
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.fields import MAX_GAINS

MAX_OTHER_BYTES = 1 << 27
"""For all of an instance but its matrix."""

# The strict parser words faults better, but takes ten times a file's size in memory.
_MOST_BYTES_DIAGNOSED = 1 << 25
_NO_LINK = {"gain_db": -np.inf, "rate": 0.0}


class _Matrices(msgspec.Struct):
    gain_db: msgspec.Raw = msgspec.Raw()
    rate: msgspec.Raw = msgspec.Raw()


def parse_instance_json(data: bytes) -> Any:
    """The document, with each row of `gain_db` or `rate` a list or still unparsed."""
    if marked_encoding(data):
        data = decode(data).encode()
    try:
        found = msgspec.json.decode(data, type=_Matrices)
        name = "gain_db" if len(found.gain_db) >= len(found.rate) else "rate"
        matrix = getattr(found, name)
        rows = msgspec.json.decode(matrix, type=list[msgspec.Raw]) if len(matrix) else None
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        if len(data) > _MOST_BYTES_DIAGNOSED:
            raise InputError(_cause(error, data)) from None
        return parse_json(data)
    if len(data) - len(matrix) > MAX_OTHER_BYTES:
        raise InputError(f"all but {name} exceeds the limit of {MAX_OTHER_BYTES >> 20} MiB")
    if rows is None:
        return parse_json(data)
    start = data.find(memoryview(matrix))
    # The rest goes through the strict parser, which sees fields given twice and deep nesting.
    document = parse_json(data[:start] + b"[]" + data[start + len(matrix) :])
    if document.get(name) != []:  # The same text stands in an earlier field too.
        return parse_json(data)
    return document | {name: rows}


def _cause(error: Exception, data: bytes) -> str:
    if isinstance(error, RecursionError):
        return f"the JSON is nested more than {MAX_NESTING} levels deep"
    if "truncated" in str(error):
        return "the JSON is cut short"
    if at := re.search(r"\(byte (\d+)\)", str(error)):
        line = data.count(b"\n", 0, int(at[1])) + 1
        return f"line {line}: {error}"
    return f"not an instance: {error}".replace("`", "")


def link_matrix(name: str, rows: list[Any]) -> Floats:
    """The field `gain_db` or `rate`, with what Instance takes for no link where it has null."""
    matrix = np.empty((0, 0))
    for station, given in enumerate(rows):
        row = _row(name, station, given)
        if station == 0:
            if (count := len(rows) * len(row)) > MAX_GAINS:
                raise InputError(f"{name}: {count:,} values; the limit is {MAX_GAINS:,}")
            matrix = np.empty((len(rows), len(row)))
        if len(row) != matrix.shape[1]:
            raise InputError(
                f"{name}[{station}]: this row has {len(row)} {name.removesuffix('_db')}s, "
                f"but row 0 has {matrix.shape[1]}"
            )
        matrix[station] = row
    matrix[np.isnan(matrix)] = _NO_LINK[name]
    return matrix


def _row(name: str, station: int, row: Any) -> list[float | None]:
    if isinstance(row, msgspec.Raw):
        try:
            return msgspec.json.decode(row, type=list[float | None])
        except msgspec.ValidationError as error:
            if len(row) > _MOST_BYTES_DIAGNOSED:
                raise InputError(f"{name}[{station}]: {error}") from None
            row = parse_json(bytes(row))
    if not isinstance(row, list):
        raise InputError(f"{name}[{station}]: expected a list of values, got {shown(row)}")
    for user, value in enumerate(row):
        if value is None:
            continue
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(
                f"{name}[{station}][{user}]: expected a number or null, got {shown(value)}"
            )
        if not abs(value) < 1e308:
            raise InputError(
                f"{name}[{station}][{user}]: expected a finite number, or null for a link "
                "that is not heard; got NaN or an infinite value"
            )
    return row
