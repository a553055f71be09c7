"""Holding a results folder against other commands."""

import errno
import logging
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from eea_bench.model.errors import InputError

logger = logging.getLogger(__name__)

_HELD = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees the folder if this command is killed."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = (folder / ".lock").open("ab")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from None
    with file:
        try:
            _lock(file.fileno())
            lockable = True
        except OSError as error:
            if error.errno in _HELD:
                raise _in_use(folder) from None
            lockable = False
        if lockable:
            yield
        else:
            with _marked(folder):
                yield


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def _marked(folder: Path) -> Iterator[None]:
    """On a mount that has no locks, a file names the process that uses the folder."""
    mark, here = folder / ".lock-owner", platform.node()
    with suppress(OSError, ValueError, psutil.Error):
        pid, started, host = mark.read_text(encoding="utf-8").split(" ", 2)
        if host != here:
            logger.warning(
                "%s: a command on %s used this folder, and may still do so", folder, host
            )
        elif abs(psutil.Process(int(pid)).create_time() - float(started)) < 1:
            here = ""
    if not here:
        raise _in_use(folder)
    with suppress(OSError):  # The first record will say that the folder cannot be written.
        mark.write_text(f"{os.getpid()} {psutil.Process().create_time()} {here}", encoding="utf-8")
    try:
        yield
    finally:
        mark.unlink(missing_ok=True)


def _in_use(folder: Path) -> InputError:
    return InputError(
        f"{folder}: another command is using this folder; wait for it, or choose another"
    )
