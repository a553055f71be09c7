"""One worker process, seen from outside: started, watched against its limits, and killed."""

import os
import pickle
import queue
import subprocess
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import platformdirs

from eea_bench.model.network.instance import Instance
from eea_bench.registry.child import child_command, death, kill_group
from eea_bench.registry.code import Code
from eea_bench.run.job import Attempt, Call, Checkpoint
from eea_bench.run.output import Output
from eea_bench.run.reaper import MARK, kill_marked
from eea_bench.run.watch import POLL_S, Watch

_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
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
        self.out_of_memory = False
        self._process = subprocess.Popen(
            child_command("eea_bench.run.worker"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output.file,
            env=_environment(code, mark),
            start_new_session=True,  # Ctrl-C is for the coordinator alone.
        )
        threading.Thread(target=self._receive, daemon=True).start()
        self._send((code, scratch))

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def attempt(self, instance: Instance, call: Call, kill_after_s: float) -> Attempt:
        """Make one call. A worker that breaks a limit is killed and serves no other."""
        self._send((call, None if instance is self._instance else instance))
        self._instance = instance
        attempt = self._await(Watch(self._process.pid, call, kill_after_s))
        return replace(attempt, log=self._output.take() + attempt.log)

    def kill(self) -> None:
        if not self._killed:
            self._killed = True
            kill_marked(self._mark)
            kill_group(self._process.pid)
            self._process.wait()

    def close(self) -> None:
        """Kill the worker, and release its pipes and its log."""
        self.kill()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        self._output.close()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # A dead worker is found out by `_await`.
            pickle.dump(message, self._process.stdin, protocol=5)
            self._process.stdin.flush()

    def _receive(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, suppress(Exception):
            while True:
                self._replies.put(pickle.load(pipe))

    def _await(self, watch: Watch) -> Attempt:
        failure = None
        while failure is None:
            try:
                reply = self._replies.get(timeout=POLL_S)
            except queue.Empty:
                if (status := self._process.poll()) is not None:
                    failure = watch.failure("error", f"the worker {death(status)}")
                    break
            else:
                if isinstance(reply, Attempt):
                    if (failure := watch.memory_breach()) is None:
                        return reply
                    break
                if isinstance(reply, Checkpoint):
                    watch.handed_in = reply.attempt
                else:
                    watch.clock_changed(*reply)
            self._output.trim()
            failure = watch.breach()
        self.out_of_memory = watch.out_of_memory
        self.kill()
        return failure


def _environment(code: Code, mark: str) -> dict[str, str]:
    # Numba does not notice an edit to a kernel in another file, so each digest has its own cache.
    cache = platformdirs.user_cache_path("eea-bench") / "numba" / code.digest[:16]
    return {
        **os.environ,
        **dict.fromkeys(_ONE_THREAD, "1"),
        "NUMBA_CACHE_DIR": str(cache),
        "PYTHONHASHSEED": "0",
        "PYTHONIOENCODING": "utf-8:backslashreplace",
        "MPLBACKEND": "Agg",
        MARK: mark,
    }
