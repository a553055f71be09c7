"""Limits on a JSON file, enforced while it is read and before any of it is parsed."""

from dataclasses import dataclass
from pathlib import Path

from eea_bench.formats.files import FREE_BYTES, MAX_FILE_BYTES, read_bytes
from eea_bench.model.errors import InputError
from eea_bench.model.network.fields import MAX_GAINS

MAX_VALUES = MAX_GAINS + 20_000_000
MAX_CONTAINERS = 5_000_000
MAX_STRINGS = 10_000_000
MAX_BYTES_PER_VALUE = 128


def read_json_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Call it inside `reading`."""
    return read_bytes(path, limit, inspect=_Census().add)


def within_json_limits(data: bytes) -> bytes:
    _Census().add(len(data), data)
    return data


@dataclass
class _Census:
    """Counts punctuation. That includes what is inside strings, so it errs on the high side."""

    values: int = 0
    containers: int = 0
    quotes: int = 0

    def add(self, size: int, chunk: bytes) -> None:
        self.values += chunk.count(b",")
        self.containers += chunk.count(b"[") + chunk.count(b"{")
        self.quotes += chunk.count(b'"')
        for count, limit, what in (
            (self.values, MAX_VALUES, "values"),
            (self.containers, MAX_CONTAINERS, "lists and objects"),
            (self.quotes // 2, MAX_STRINGS, "strings"),
        ):
            if count > limit:
                raise InputError(f"the JSON holds more than the limit of {limit:,} {what}")
        if size > FREE_BYTES + MAX_BYTES_PER_VALUE * self.values:
            raise InputError(
                f"this is padding, not data: it exceeds the limit of {MAX_BYTES_PER_VALUE} bytes "
                "for each JSON value"
            )
