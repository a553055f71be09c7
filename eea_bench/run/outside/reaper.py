"""Kills a command's workers, and all that they started, however the command ends.

Run as a program, it waits for its input to close, as it does even on `kill -9`.
Processes are known by a mark in their environment, which survives a new session or a dead parent.
"""

import os
import shutil
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

MARK = "EEA_BENCH_WORKER"


def kill_marked(prefix: str) -> None:
    """Kill every process whose mark starts with `prefix`, with its descendants."""
    import psutil  # Here, since the program mostly ends without needing it.

    # A process may start another before it dies, so look until none is found.
    for _ in range(20):
        doomed = []
        for pid in psutil.pids():
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.environ().get(MARK, "").startswith(prefix):
                    doomed += [process, *process.children(recursive=True)]
        if not doomed:
            return
        for process in doomed:
            with suppress(psutil.Error):
                process.kill()


def remove(folder: str | Path) -> None:
    """On Windows, a process that was just killed holds its files a little longer."""
    for _ in range(10):
        shutil.rmtree(folder, ignore_errors=True)
        if not Path(folder).exists():
            return
        time.sleep(0.05)


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    os.read(0, 1)
    kill_marked(sys.argv[1])
    remove(sys.argv[2])
