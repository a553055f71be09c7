"""Starting and ending a Python process in which users' code may do its worst."""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from eea_bench.model.errors import InputError

logger = logging.getLogger(__name__)

T = TypeVar("T")

# Generous, since a cold import from a cluster's file system or a compilation can take minutes.
LONGEST_PREPARATION_S = 600.0
_ANNOUNCE_AFTER_S = 10.0

# Ctrl-C is for the command alone.
DETACHED: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}

# The child must run this very copy of the suite, whether or not it is installed. Collecting
# garbage as often as usual would take a fifth of the time of its imports.
_START = (
    "import gc, importlib, sys; gc.set_threshold(100_000); "
    "home, module = sys.argv[1:]; del sys.argv[1:]; "
    "sys.path.insert(0, home); import eea_bench; sys.path.remove(home); "
    "importlib.import_module(module).serve()"
)


def start_child(
    module: str, environment: dict[str, str], **streams: Any
) -> "subprocess.Popen[bytes]":
    """A process that calls `serve()` of one of the suite's modules."""
    return subprocess.Popen(
        [
            sys.executable,
            "-u",
            "-P",
            "-c",
            _START,
            str(Path(__file__).resolve().parents[2]),
            module,
        ],
        env={**os.environ, "MPLBACKEND": "Agg", **environment},
        **DETACHED,
        **{"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, **streams},
    )


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """In the child: keep the standard streams for messages, and give users' code others."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def kill_group(leader: int) -> None:
    """Kill a child, and the processes still in its group."""
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(leader, signal.SIGKILL)
        else:
            os.kill(leader, signal.SIGTERM)


def death(status: int) -> str:
    """How a process ended, from its return code."""
    if status >= 1 << 31:  # How Windows reports a crash.
        return f"crashed with the code {status:#010x}"
    if status >= 0:
        return f"exited with status {status}"
    name = signal.Signals(-status).name if -status in set(signal.Signals) else f"signal {-status}"
    hint = ", perhaps because the system ran out of memory" if name == "SIGKILL" else ""
    return f"died of {name}{hint}"


def call_apart(importer: Callable[[], T], origin: str) -> T:
    """What `importer` returns or raises in a process of its own, where it can harm nothing."""
    process = start_child(__name__, {"PYTHONBREAKPOINT": "0"})
    assert process.stdin is not None and process.stdout is not None
    with process, ThreadPoolExecutor(1) as reader:
        try:
            with suppress(OSError):
                os.write(process.stdin.fileno(), pickle.dumps((sys.path, importer)))
            reply = reader.submit(pickle.load, process.stdout)
            if not wait([reply], _ANNOUNCE_AFTER_S).done:
                logger.info("%s: still importing", origin)
            found: T | InputError = reply.result(LONGEST_PREPARATION_S)
        except EOFError:
            cause = f"the process {death(process.wait())}"
            raise InputError(f"{origin}: cannot be imported: {cause}") from None
        except TimeoutError:
            raise InputError(f"{origin}: cannot be imported: the import does not end") from None
        finally:
            kill_group(process.pid)
    if isinstance(found, InputError):
        raise found
    return found


def serve() -> None:
    requests, replies = take_pipes()
    sys.path[:], importer = pickle.load(requests)

    def end_with_parent() -> None:
        os.read(requests.fileno(), 1)
        kill_group(os.getpid())

    threading.Thread(target=end_with_parent, daemon=True).start()
    try:
        replies.write(pickle.dumps(importer()))
    except InputError as error:
        replies.write(pickle.dumps(error))
    replies.flush()
