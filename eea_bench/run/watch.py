"""One call in a worker, held against its limits from outside."""

import logging
import re
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

import psutil

from eea_bench.registry import child
from eea_bench.run.job import Attempt, Call

logger = logging.getLogger(__name__)

POLL_S = 0.02
_CHILD_COUNT_INTERVAL_S = 0.5
_ANNOUNCE_COMPILATION_AFTER_S = 2.0


class Watch:
    def __init__(self, pid: int, call: Call, kill_after_s: float) -> None:
        self.out_of_memory = False
        self.handed_in: Attempt | None = None
        self._pid = pid
        self._call = call
        self._kill_after_s = kill_after_s
        self._paused_for: str | None = "starting"
        self._elapsed_s = 0.0
        self._started = self._changed = self._checked = self._counted = time.monotonic()
        self._children: list[psutil.Process] = []
        self._announced = False

    def clock_changed(self, paused_for: str | None, elapsed_s: float) -> None:
        self._paused_for, self._elapsed_s, self._changed = paused_for, elapsed_s, time.monotonic()

    def failure(self, ending: Literal["error", "time-limit"], cause: str) -> Attempt:
        return Attempt(ending, self._runtime_s(), cause, log=f"{cause}\n")

    def breach(self) -> Attempt | None:
        """What to record if the worker must be killed now."""
        now = time.monotonic()
        if now - self._checked < POLL_S:
            return None
        self._checked, runtime_s = now, self._runtime_s()
        if runtime_s > self._kill_after_s:
            limit_s = self._call.settings.time_limit_s
            cause = f"killed after {runtime_s:.1f} s, with a limit of {limit_s:g} s"
            killed, kept = self.failure("time-limit", cause), self.handed_in or Attempt("error")
            return replace(killed, assignment=kept.assignment, bound=kept.bound, trace=kept.trace)
        untimed_s = now - self._started - runtime_s
        if untimed_s > child.LONGEST_PREPARATION_S:
            return self.failure("error", f"still importing or compiling after {untimed_s:.0f} s")
        slow = self._paused_for == "compiling" and untimed_s > _ANNOUNCE_COMPILATION_AFTER_S
        if slow and not self._announced:
            logger.info("%s: compiling, which is not timed", self._call.name)
            self._announced = True
        return self.memory_breach()

    def memory_breach(self) -> Attempt | None:
        limit_mib = self._call.settings.memory_limit_mib
        if max(self._resident_bytes(), self._peak_bytes()) <= limit_mib << 20:
            return None
        self.out_of_memory = True
        return self.failure("error", f"ran out of memory: went past the limit of {limit_mib} MiB")

    def _runtime_s(self) -> float:
        return self._elapsed_s + (0.0 if self._paused_for else time.monotonic() - self._changed)

    def _resident_bytes(self) -> int:
        """Of the worker and the processes that it has started."""
        total = 0
        with suppress(psutil.Error):
            worker = psutil.Process(self._pid)
            if time.monotonic() - self._counted > _CHILD_COUNT_INTERVAL_S:
                self._counted, self._children = time.monotonic(), worker.children(recursive=True)
            for process in (worker, *self._children):
                with suppress(psutil.Error):
                    total += process.memory_info().rss
        return total

    def _peak_bytes(self) -> int:
        """Linux keeps the worker's peak, so a spike between two polls is not missed."""
        with suppress(OSError):
            if peak := re.search(
                rb"VmHWM:\s*(\d+)", Path(f"/proc/{self._pid}/status").read_bytes()
            ):
                return int(peak[1]) << 10
        return 0
