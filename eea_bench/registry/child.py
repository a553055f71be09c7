"""Starting and ending a Python process in which users' code may do its worst."""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

# Generous, since a cold import from a cluster's file system or a compilation can take minutes.
LONGEST_PREPARATION_S = 600.0

# The child must run this very copy of the suite, whether or not it is installed.
_START = (
    "import importlib, sys; home, module = sys.argv[1:]; del sys.argv[1:]; "
    "sys.path.insert(0, home); import eea_bench; sys.path.remove(home); "
    "importlib.import_module(module).serve()"
)


def child_command(module: str) -> list[str]:
    """The command that calls `serve()` of one of the suite's modules."""
    home = Path(__file__).resolve().parents[2]
    return [sys.executable, "-u", "-P", "-c", _START, str(home), module]


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """In the child: keep the standard streams for messages, and give users' code others."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def kill_group(leader: int) -> None:
    """Kill a child that was started in a new session, and the processes still in its group."""
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(leader, signal.SIGKILL)
        else:
            os.kill(leader, signal.SIGTERM)


def death(status: int) -> str:
    """How a process ended, from its return code."""
    if status >= 0:
        return f"exited with status {status}"
    name = signal.Signals(-status).name if -status in set(signal.Signals) else f"signal {-status}"
    hint = ", perhaps because the system ran out of memory" if name == "SIGKILL" else ""
    return f"died of {name}{hint}"
