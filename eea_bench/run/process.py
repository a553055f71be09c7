"""One worker process, seen from outside: started, watched against its limits, and killed."""

import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import platformdirs
import psutil

from eea_bench.model.instance import Instance
from eea_bench.registry.code import Code
from eea_bench.run.job import Attempt, Call
from eea_bench.run.output import Output
from eea_bench.run.reaper import MARK, kill_marked

logger = logging.getLogger(__name__)

_POLL_S = 0.02
_POLLS_BETWEEN_CHILD_COUNTS = 25
_LONGEST_PREPARATION_S = 600.0
_ANNOUNCE_COMPILATION_AFTER_S = 2.0
_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
)
# The worker must run this very copy of the suite, whether or not it is installed.
_START = (
    "import runpy, sys; home = sys.argv.pop(); sys.path.insert(0, home); import eea_bench; "
    "sys.path.remove(home); runpy.run_module('eea_bench.run.worker', run_name='__main__')"
)


class WorkerProcess:
    """Serves one solver's code, one call at a time."""

    def __init__(self, code: Code, mark: str, scratch: Path) -> None:
        scratch.mkdir()
        self._mark = mark
        self._output = Output(scratch / "output")
        self._instance: Instance | None = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._killed = False
        home = Path(__file__).resolve().parents[2]
        self._process = subprocess.Popen(
            [sys.executable, "-u", "-P", "-c", _START, str(scratch), str(home)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output.file,
            env=_environment(code, mark),
            start_new_session=True,  # Ctrl-C is for the coordinator alone.
        )
        self._usage = psutil.Process(self._process.pid)
        threading.Thread(target=self._receive, daemon=True).start()
        self._send(code)

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def attempt(self, instance: Instance, call: Call, kill_after_s: float) -> Attempt:
        """Make one call. A worker that breaks a limit is killed and serves no other."""
        self._send((call, None if instance is self._instance else instance))
        self._instance = instance
        attempt = self._watch(call, kill_after_s)
        return replace(attempt, log=self._output.take() + attempt.log)

    def kill(self) -> None:
        self._killed = True
        kill_marked(self._mark)
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """Release the pipes and the log of a worker that is dead."""
        self._process.wait()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        self._output.close()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # A dead worker is found out by `_watch`.
            pickle.dump(message, self._process.stdin, protocol=5)
            self._process.stdin.flush()

    def _receive(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, suppress(Exception):
            while True:
                self._replies.put(pickle.load(pipe))

    def _watch(self, call: Call, kill_after_s: float) -> Attempt:
        limits = call.settings
        paused_for: str | None = "starting"
        started = changed = checked = time.monotonic()
        elapsed_s, polls, announced = 0.0, 0, False
        children: list[psutil.Process] = []
        while True:
            with suppress(queue.Empty):
                reply = self._replies.get(timeout=_POLL_S)
                if isinstance(reply, Attempt):
                    return reply
                (paused_for, elapsed_s), changed = reply, time.monotonic()
            now = time.monotonic()
            if now - checked < _POLL_S:
                continue
            checked, polls = now, polls + 1
            runtime_s = elapsed_s + (0.0 if paused_for else now - changed)
            preparing_s = now - started - runtime_s
            if polls % _POLLS_BETWEEN_CHILD_COUNTS == 0:
                with suppress(psutil.Error):
                    children = self._usage.children(recursive=True)
            self._output.trim()
            if (
                paused_for == "compiling"
                and preparing_s > _ANNOUNCE_COMPILATION_AFTER_S
                and not announced
            ):
                logger.info("%s: compiling, which is not timed", call.name)
                announced = True

            if self._process.poll() is not None and self._replies.empty():
                failure = Attempt("error", runtime_s, _death(self._process.returncode))
            elif _resident_mib([self._usage, *children]) > limits.memory_limit_mib:
                cause = f"ran out of memory: killed past the limit of {limits.memory_limit_mib} MiB"
                failure = Attempt("error", runtime_s, cause)
            elif runtime_s > kill_after_s:
                cause = f"killed after {runtime_s:.1f} s, with a limit of {limits.time_limit_s:g} s"
                failure = Attempt("time-limit", runtime_s, cause)
            elif preparing_s > _LONGEST_PREPARATION_S:
                failure = Attempt(
                    "error", runtime_s, f"still {paused_for} after {preparing_s:.0f} s"
                )
            else:
                continue
            self.kill()
            return replace(failure, log=f"{failure.message}\n")


def _environment(code: Code, mark: str) -> dict[str, str]:
    # Numba does not notice an edit to a kernel in another file, so each digest has its own cache.
    cache = platformdirs.user_cache_path("eea-bench") / "numba" / code.digest[:16]
    return {
        **os.environ,
        **dict.fromkeys(_ONE_THREAD, "1"),
        "NUMBA_CACHE_DIR": str(cache),
        "PYTHONHASHSEED": "0",
        "PYTHONIOENCODING": "utf-8:backslashreplace",
        "PYTHONDONTWRITEBYTECODE": "1",
        "MPLBACKEND": "Agg",
        MARK: mark,
    }


def _resident_mib(processes: list[psutil.Process]) -> float:
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 2**20


def _death(status: int) -> str:
    if status >= 0:
        return f"the worker exited in mid-run, with status {status}"
    name = signal.Signals(-status).name if -status in set(signal.Signals) else f"signal {-status}"
    hint = ", perhaps because the system ran out of memory" if name == "SIGKILL" else ""
    return f"the worker died of {name}{hint}"
