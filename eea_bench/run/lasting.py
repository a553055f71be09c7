"""Workers that last from one call of `solve` to the next, and yet never run stale code."""

import atexit
import os
import threading
from contextlib import suppress
from pathlib import Path

from eea_bench.run import sources
from eea_bench.run.job import Job, Outcome
from eea_bench.run.pool import Pool, Worker
from eea_bench.run.progress import announce

_MOST_IDLE = 8
_MOST_IDLE_BYTES = 1 << 30

_lock = threading.Lock()
_pools: dict[int, "_LastingPool"] = {}
"""By process, since a fork must not use or end its parent's workers."""


def lasting_pool() -> Pool:
    with _lock:
        if os.getpid() not in _pools:
            _pools[os.getpid()] = _LastingPool(announce)
        return _pools[os.getpid()]


@atexit.register
def end_workers() -> None:
    if pool := _pools.pop(os.getpid(), None):
        pool.close()


class _LastingPool(Pool):
    def run(self, job: Job) -> Outcome:
        self._cold.clear()
        try:
            return super().run(job)
        finally:
            with self._lock:
                surplus, self._idle = self._idle[:-_MOST_IDLE], self._idle[-_MOST_IDLE:]
            for worker in surplus:
                worker.process.close()

    def _purpose(self, job: Job) -> object:
        code, goal = job.code, job.call.own_objective
        homes = code.home, goal and goal.solver.code.home
        return homes, code.folder, job.call.settings.threads, dict(os.environ)

    def _can_serve(self, worker: Worker, job: Job) -> bool:
        process, surroundings = worker.process, _surroundings(job)
        if not process.alive or sources.changed(process.sources):
            return False
        # Where it cannot be known that the user's modules hold nothing stale, they load again.
        same = process.code and process.code.digest == job.code.digest
        unseen = sources.named(process.sources, sources.UNSEEN)
        if not same or unseen or worker.surroundings != surroundings:
            process.code, worker.surroundings = None, surroundings
            worker.warmed.clear()
        return True

    def _keeps(self, worker: Worker) -> bool:
        process = worker.process
        small = process.watch.last_bytes <= _MOST_IDLE_BYTES
        return super()._keeps(worker) and small and not process.life.has_leftovers


def _surroundings(job: Job) -> list[int]:
    """It changes when a file appears, for which the user's code may have looked in vain."""
    folders = [] if job.code.shipped else [job.code.folder, *job.code.search_path]
    times = []
    for folder in map(Path, folders):
        with suppress(OSError):
            times.append(folder.stat().st_mtime_ns)
    return times
