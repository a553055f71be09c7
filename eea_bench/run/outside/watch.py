"""One call in a worker, held against its limits from outside."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

import psutil

from eea_bench.loading import child
from eea_bench.run.job import Attempt, Call

POLL_S = 0.02
_CHILD_COUNT_INTERVAL_S = 0.5
_ANNOUNCE_EVERY_S = 3.0
# No poll is this late unless the whole machine has stood still.
_STANDBY_S = 1.5


class Watch:
    def __init__(
        self, pid: int, call: Call, kill_after_s: float, announce: Callable[[str], None]
    ) -> None:
        self.out_of_memory = False
        self._stood_still_s = 0.0
        self.last_bytes = 0
        self.handed_in: Attempt | None = None
        self._call, self._kill_after_s, self._announce = call, kill_after_s, announce
        self._paused_for: str | None = "starting"
        self._elapsed_s = self._announced_s = 0.0
        self._compiled = 0
        self._started = self._changed = self._checked = self._counted = time.monotonic()
        self._children: list[psutil.Process] = []
        self._worker: psutil.Process | None = None
        self.follow(pid)

    def follow(self, pid: int) -> None:
        if self._worker is None or self._worker.pid != pid:
            with suppress(psutil.Error):
                self._worker = psutil.Process(pid)
            self._worked_s = self._cpu_s()

    def clock_changed(self, paused_for: str | None, elapsed_s: float) -> None:
        self._compiled += self._paused_for == "compiling"
        self._paused_for, self._elapsed_s, self._changed = paused_for, elapsed_s, time.monotonic()

    def failure(self, ending: Literal["error", "time-limit"], cause: str) -> Attempt:
        return Attempt(ending, self._runtime_s(), cause, log=f"{cause}\n")

    @property
    def due(self) -> bool:
        return time.monotonic() - self._checked >= POLL_S

    def breach(self) -> Attempt | None:
        """What to record if the worker must be killed now."""
        if failure := self.last_breach():
            return failure
        runtime_s = self._runtime_s()
        if runtime_s > self._kill_after_s:
            limit_s = self._call.settings.time_limit_s
            cause = f"killed after {runtime_s:.1f} s, with a limit of {limit_s:g} s"
            killed, kept = self.failure("time-limit", cause), self.handed_in or Attempt("error")
            return replace(killed, assignment=kept.assignment, bound=kept.bound, trace=kept.trace)
        untimed_s = self._checked - self._started - runtime_s
        if untimed_s > child.LONGEST_PREPARATION_S:
            return self.failure("error", f"still importing or compiling after {untimed_s:.0f} s")
        if self._paused_for == "compiling" and untimed_s > self._announced_s + _ANNOUNCE_EVERY_S:
            self._announced_s = untimed_s
            self._announce(
                f"{self._call.name}: compiling, which is not timed "
                f"(step {self._compiled + 1}, {untimed_s:.0f} s so far)"
            )
        return None

    def charged_standby_s(self, attempt: Attempt) -> float:
        """How long the machine stood still, if the runtime may include that; otherwise 0."""
        runtime_s = attempt.runtime_s or 0.0
        if self._stood_still_s:
            return self._stood_still_s if runtime_s > _STANDBY_S / 2 else 0.0
        # The call is sent before the watch begins, and the machine may have stopped in between.
        unwatched_s = runtime_s - (time.monotonic() - self._started)
        return unwatched_s if unwatched_s > _STANDBY_S else 0.0

    def last_breach(self) -> Attempt | None:
        """Note any standby, and give what fails a run even if it has ended."""
        now, worked_s = time.monotonic(), self._cpu_s()
        late_s, self._checked = now - self._checked, now
        busy_s, self._worked_s = worked_s - self._worked_s, worked_s
        if late_s > _STANDBY_S and busy_s < late_s / 2:
            self._stood_still_s += late_s
            self._started, self._changed = self._started + late_s, min(self._changed + late_s, now)
        limit_mib = self._call.settings.memory_limit_mib
        self.last_bytes = self._memory_bytes()
        if self.last_bytes <= limit_mib << 20:
            return None
        self.out_of_memory = True
        return self.failure("error", f"ran out of memory: went past the limit of {limit_mib} MiB")

    def _memory_bytes(self) -> int:
        """That of the worker and the processes that it has started, or the worker's peak."""
        total = peak = 0
        with suppress(psutil.Error, OSError):
            if self._worker is None:
                return 0
            own = self._worker.memory_info()
            # Windows and Linux keep the peak, so a spike between two polls is not missed.
            total, peak = own.rss, getattr(own, "peak_wset", 0)
            if time.monotonic() - self._counted > _CHILD_COUNT_INTERVAL_S:
                self._counted = time.monotonic()
                self._children = self._worker.children(recursive=True)
            for process in self._children:
                with suppress(psutil.Error):
                    total += process.memory_info().rss
            status = Path(f"/proc/{self._worker.pid}/status").read_bytes() if psutil.LINUX else b""
            if found := re.search(rb"VmHWM:\s*(\d+)", status):
                peak = int(found[1]) << 10
        return max(total, peak)

    def _runtime_s(self) -> float:
        return self._elapsed_s + (0.0 if self._paused_for else time.monotonic() - self._changed)

    def _cpu_s(self) -> float:
        with suppress(psutil.Error):
            return sum(self._worker.cpu_times()[:2]) if self._worker else 0.0
        return 0.0
