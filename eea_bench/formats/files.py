"""Reading files within limits, and writing them whole or not at all."""

import gzip
import os
import uuid
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from eea_bench.model.errors import InputError, located

MAX_FILE_BYTES = 1 << 30
_CHUNK_BYTES = 1 << 22


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Name `path` in every InputError raised inside, and word the system's errors."""
    with located(path):
        if path.is_dir():
            raise InputError("expected a file, but this is a folder")
        try:
            yield
        except FileNotFoundError:
            raise InputError("no such file or folder") from None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None


@contextmanager
def damaged(what: str) -> Iterator[None]:
    """Around a library's parser, which may raise or warn of anything on a mangled file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(f"not a valid {what}: it is cut short or damaged ({cause})") from None


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, unpacked if it is gzipped. Call it inside `reading`."""
    with path.open("rb") as file:
        if file.peek(2)[:2] != b"\x1f\x8b":
            require_size(os.fstat(file.fileno()).st_size, limit)
            return b"".join(_chunks(file, limit))
        try:
            with gzip.GzipFile(fileobj=file) as packed:
                # Counting first keeps a small file that unpacks to gigabytes out of memory.
                for _ in _chunks(packed, limit):
                    pass
                packed.seek(0)
                return packed.read()
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"the gzip data is cut short or damaged ({error})") from None


def _chunks(file: BinaryIO | gzip.GzipFile, limit: int) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(_CHUNK_BYTES):
        size += len(chunk)
        require_size(size, limit)
        yield chunk


def require_size(size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise InputError(f"holds more than the limit of {limit >> 20:,} MiB")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path with the same ending, which takes the place of `path` if all goes well."""
    scratch = path.with_name(f".partial-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def require_distinct(output: Path, *inputs: Path) -> None:
    """Refuse an output that is one of the inputs, under any name."""
    for source in inputs:
        if output.exists() and source.exists() and output.samefile(source):
            raise InputError(f"{output}: this is an input, and is never overwritten")
