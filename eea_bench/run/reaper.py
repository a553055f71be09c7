"""Kills a command's workers, and all that they started, however the command ends.

Run as a program, it waits for its standard input to close, which even `kill -9` brings about.
Processes are known by a mark in their environment, which survives a new session or a dead parent.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress

import psutil

MARK = "EEA_BENCH_WORKER"


def kill_marked(prefix: str) -> None:
    """Kill every process whose mark starts with `prefix`, with its descendants."""
    # A process may start another before it dies, so look until none is found.
    for _ in range(20):
        doomed = []
        for process in map(_process, psutil.pids()):
            with suppress(psutil.Error, OSError):
                if process and process.environ().get(MARK, "").startswith(prefix):
                    doomed += [process, *process.children(recursive=True)]
        if not doomed:
            return
        for process in doomed:
            with suppress(psutil.Error):
                process.kill()


def _process(pid: int) -> psutil.Process | None:
    try:
        return psutil.Process(pid)
    except psutil.Error:
        return None


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    while os.read(0, 1):
        pass
    kill_marked(sys.argv[1])
    shutil.rmtree(sys.argv[2], ignore_errors=True)
