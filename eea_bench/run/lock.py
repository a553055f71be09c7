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
    owner = folder / ".lock-owner"
    with file:
        try:
            _lock(file.fileno())
        except OSError as error:
            # Any other error comes from a mount that has no locks.
            if error.errno in _HELD or _owner_is_running(owner):
                raise InputError(
                    f"{folder}: another command is using this folder; wait for it, "
                    "or choose another"
                ) from None
        with suppress(OSError):  # The first record will say that the folder cannot be written.
            words = os.getpid(), psutil.Process().create_time(), platform.node()
            owner.write_text(" ".join(map(str, words)), encoding="utf-8")
        try:
            yield
        finally:
            with suppress(OSError):
                owner.unlink()


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _owner_is_running(owner: Path) -> bool:
    with suppress(OSError, ValueError, psutil.Error):
        pid, started, host = owner.read_text(encoding="utf-8").split(" ", 2)
        if host == platform.node():
            return abs(psutil.Process(int(pid)).create_time() - float(started)) < 1
        logger.warning("%s: a command on %s used it, and may still do so", owner.parent, host)
    return False
