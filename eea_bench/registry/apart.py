"""Looking into a user's file from another process, so that its import can harm nothing here."""

import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import BinaryIO

from eea_bench.model.errors import InputError
from eea_bench.registry import child
from eea_bench.registry.registered import Registered

logger = logging.getLogger(__name__)

Finder = Callable[[], list[Registered]]

_ANNOUNCE_AFTER_S = 10.0


def find_apart(find: Finder, origin: str) -> list[Registered]:
    """What `find` returns or raises in a process of its own."""
    process = subprocess.Popen(
        child.child_command(__name__),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONBREAKPOINT": "0", "MPLBACKEND": "Agg"},
        start_new_session=True,
    )
    assert process.stdin is not None and process.stdout is not None
    with process, ThreadPoolExecutor(1) as reader:
        try:
            with suppress(OSError):
                os.write(process.stdin.fileno(), pickle.dumps((sys.path, find)))
            reply = reader.submit(pickle.load, process.stdout)
            if not wait([reply], _ANNOUNCE_AFTER_S).done:
                logger.info("%s: still importing", origin)
            found: list[Registered] | InputError = reply.result(child.LONGEST_PREPARATION_S)
        except EOFError:
            cause = f"the process {child.death(process.wait())}"
            raise InputError(f"{origin}: cannot be imported: {cause}") from None
        except TimeoutError:
            raise InputError(f"{origin}: cannot be imported: the import does not end") from None
        finally:
            child.kill_group(process.pid)
    if isinstance(found, InputError):
        raise found
    return found


def serve() -> None:
    requests, replies = child.take_pipes()
    sys.path[:], find = pickle.load(requests)
    threading.Thread(target=_end_with_parent, args=[requests.fileno()], daemon=True).start()
    _reply(find, replies)


def _reply(find: Finder, replies: BinaryIO) -> None:
    try:
        replies.write(pickle.dumps(find()))
    except InputError as error:
        replies.write(pickle.dumps(error))
    replies.flush()


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    child.kill_group(os.getpid())
