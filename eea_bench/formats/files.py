"""Reading files within limits, and writing them whole or not at all."""

import gzip
import os
import time
import uuid
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from eea_bench.model.errors import InputError, located

MAX_FILE_BYTES = 1 << 30
MAX_PACKING_RATIO = 200
FREE_BYTES = 1 << 24
"""Up to this size, no limit on ratios applies."""
_CHUNK_BYTES = 1 << 22
_RETRY_WAITS_S = (0.02, 0.2)

Stream = BinaryIO | gzip.GzipFile
Inspector = Callable[[int, bytes], None]
"""Sees the size so far and the latest piece of a file, and raises InputError to refuse it."""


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


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES, inspect: Inspector | None = None) -> bytes:
    """A file's content, unpacked if it is gzipped. Call it inside `reading`."""
    with path.open("rb") as file:
        if not path.is_file():  # A pipe can be read only once.
            return b"".join(_chunks(file, limit, inspect))
        if file.peek(2)[:2] != b"\x1f\x8b":
            require_size(os.fstat(file.fileno()).st_size, limit)
            return _read_once_checked(file, limit, inspect)
        try:
            with gzip.GzipFile(fileobj=file) as packed:
                return _read_once_checked(packed, limit, inspect)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"the gzip data is cut short or damaged ({error})") from None


def _read_once_checked(file: Stream, limit: int, inspect: Inspector | None) -> bytes:
    """A first pass that keeps nothing, so that a file which is refused never fills the memory."""
    size = sum(map(len, _chunks(file, limit, inspect)))
    file.seek(0)
    return file.read(size)


def _chunks(file: Stream, limit: int, inspect: Inspector | None) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(_CHUNK_BYTES):
        size += len(chunk)
        require_size(size, limit)
        if inspect:
            inspect(size, chunk)
        yield chunk


def refusing_ratio(packed_bytes: int) -> Inspector:
    """Refuses what unpacks to far more than any table of measurements does."""

    def inspect(size: int, _: bytes) -> None:
        if size > max(FREE_BYTES, MAX_PACKING_RATIO * packed_bytes):
            raise InputError(
                f"unpacks to more than the limit of {MAX_PACKING_RATIO} times its size; "
                "if it is a real table, give it as plain CSV"
            )

    return inspect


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
            _put_in_place(scratch, path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _put_in_place(scratch: Path, path: Path) -> None:
    """Windows refuses while another program has the file open, as a virus scanner briefly does."""
    for wait_s in _RETRY_WAITS_S:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(wait_s)
    try:
        scratch.replace(path)
    except PermissionError as error:
        hint = "if it is open in another program, such as Excel, close it there"
        raise PermissionError(error.errno, f"{error.strerror}; {hint}") from None


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def require_distinct(output: Path, *inputs: Path) -> None:
    """Refuse an output that is one of the inputs, under any name."""
    for source in inputs:
        if output.exists() and source.exists() and output.samefile(source):
            raise InputError(f"{output}: this is an input, and is never overwritten")


@contextmanager
def replacing_together() -> Iterator[Callable[[Path], Path]]:
    """Gives a scratch path for each of several files. None is replaced unless all are written."""
    with ExitStack() as stack:
        yield lambda path: stack.enter_context(replacing(path))
