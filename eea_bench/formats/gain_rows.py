"""The gains of a JSON instance, parsed a row at a time so that few are Python objects at once."""

import re
from typing import Any

import msgspec
import numpy as np

from eea_bench.formats.documents import MAX_NESTING, parse_json
from eea_bench.formats.text import decode, marked_encoding
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.instance import MAX_GAINS

MAX_OTHER_BYTES = 1 << 27
"""For all of an instance but its gains."""

# The strict parser words faults better, but takes ten times a file's size in memory.
_MOST_BYTES_DIAGNOSED = 1 << 25


class _Gains(msgspec.Struct):
    gain_db: msgspec.Raw


def parse_instance_json(data: bytes) -> Any:
    """The document, with each row of `gain_db` a list or still unparsed."""
    if marked_encoding(data):
        data = decode(data).encode()
    try:
        gains = msgspec.json.decode(data, type=_Gains).gain_db
        rows = msgspec.json.decode(gains, type=list[msgspec.Raw])
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        if len(data) > _MOST_BYTES_DIAGNOSED:
            raise InputError(_cause(error, data)) from None
        return parse_json(data)
    if len(data) - len(gains) > MAX_OTHER_BYTES:
        raise InputError(f"all but gain_db exceeds the limit of {MAX_OTHER_BYTES >> 20} MiB")
    start = data.find(memoryview(gains))
    # The rest goes through the strict parser, which sees fields given twice and deep nesting.
    document = parse_json(data[:start] + b"[]" + data[start + len(gains) :])
    if document.get("gain_db") != []:  # The same text stands in an earlier field too.
        return parse_json(data)
    return document | {"gain_db": rows}


def _cause(error: Exception, data: bytes) -> str:
    if isinstance(error, RecursionError):
        return f"the JSON is nested more than {MAX_NESTING} levels deep"
    if "truncated" in str(error):
        return "the JSON is cut short"
    if at := re.search(r"\(byte (\d+)\)", str(error)):
        line = data.count(b"\n", 0, int(at[1])) + 1
        return f"line {line}: {error}"
    return f"not an instance: {error}".replace("`", "")


def gain_matrix(rows: list[Any]) -> Floats:
    """−inf where the file has null."""
    gain_db = np.empty((0, 0))
    for station, given in enumerate(rows):
        row = _row(station, given)
        if station == 0:
            if (count := len(rows) * len(row)) > MAX_GAINS:
                raise InputError(f"gain_db: {count:,} gains; the limit is {MAX_GAINS:,}")
            gain_db = np.empty((len(rows), len(row)))
        if len(row) != gain_db.shape[1]:
            raise InputError(
                f"gain_db[{station}]: this row has {len(row)} gains, "
                f"but row 0 has {gain_db.shape[1]}"
            )
        gain_db[station] = row
    gain_db[np.isnan(gain_db)] = -np.inf
    return gain_db


def _row(station: int, row: Any) -> list[float | None]:
    if isinstance(row, msgspec.Raw):
        try:
            return msgspec.json.decode(row, type=list[float | None])
        except msgspec.ValidationError as error:
            if len(row) > _MOST_BYTES_DIAGNOSED:
                raise InputError(f"gain_db[{station}]: {error}") from None
            row = parse_json(bytes(row))
    if not isinstance(row, list):
        raise InputError(f"gain_db[{station}]: expected a list of gains, got {shown(row)}")
    for user, gain in enumerate(row):
        if gain is None:
            continue
        if isinstance(gain, bool) or not isinstance(gain, int | float):
            raise InputError(
                f"gain_db[{station}][{user}]: expected a number or null, got {shown(gain)}"
            )
        if not abs(gain) < 1e308:
            raise InputError(
                f"gain_db[{station}][{user}]: expected a finite number, or null for a link "
                "that is not heard; got NaN or an infinite value"
            )
    return row
