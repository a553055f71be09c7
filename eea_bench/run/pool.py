"""Warm worker processes, shared by the threads that supervise them."""

import itertools
import os
import subprocess
import sys
import tempfile
import threading
import uuid
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.run import reaper
from eea_bench.run.job import Attempt, Job, Outcome
from eea_bench.run.process import WorkerProcess
from eea_bench.run.scoring import run_job
from eea_bench.scenario.drop import generate
from eea_bench.scenario.settings import Scenario

GRACE_S = 3.0
_WARM_UP_LIMIT_S = 0.5
_LONGEST_WARM_UP_S = 10.0


@cache
def _warm_up_instance() -> Instance:
    return generate(Scenario(cells=1, picos=2, users=8, threshold_db=-15), name="warm-up")


@dataclass(eq=False)
class _Worker:
    process: WorkerProcess
    warmed: set[tuple[str, str]] = field(default_factory=set)
    runs: int = 0


class Pool:
    """Each solver's code has processes of its own, so that no solver can disturb another."""

    def __init__(self) -> None:
        # A solver may run a pool of its own, whose workers must die with it.
        self._mark = os.environ.get(reaper.MARK, "") + uuid.uuid4().hex
        with _starting():
            self._scratch = Path(tempfile.mkdtemp(prefix="eea-bench-"))
            self._reaper = subprocess.Popen(
                [sys.executable, "-P", reaper.__file__, self._mark, str(self._scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        self._lock = threading.Lock()
        self._numbers = itertools.count()
        self._idle: defaultdict[str, list[_Worker]] = defaultdict(list)
        self._cold: set[str] = set()
        self._closed = False

    def run(self, job: Job) -> Outcome:
        """Run and judge one job. Threads may call this at the same time."""
        return run_job(job, self._attempt)

    def close(self) -> None:
        """Kill every worker. Runs under way end as errors."""
        with self._lock:
            self._closed = True
            idle = [worker for workers in self._idle.values() for worker in workers]
            self._idle.clear()
        self._reaper.communicate(b".")
        for worker in idle:
            worker.process.close()

    def _attempt(self, job: Job) -> Attempt:
        kill_after_s = job.call.settings.time_limit_s + GRACE_S
        reuse = True
        while True:
            with self._borrowed(job, reuse) as worker:
                if not self._warm_up(worker, job):
                    continue
                attempt = worker.process.attempt(job.instance, job.call, kill_after_s)
                if not (worker.process.out_of_memory and worker.runs):
                    worker.runs += 1
                    return attempt
            reuse = False  # What earlier runs left in memory must not count against this one.

    @contextmanager
    def _borrowed(self, job: Job, reuse: bool) -> Iterator[_Worker]:
        worker = self._acquire(job, reuse)
        try:
            yield worker
        except BaseException:
            worker.process.close()
            raise
        with self._lock:
            if worker.process.alive and not self._closed:
                self._idle[job.code.digest].append(worker)
                return
        worker.process.close()

    def _acquire(self, job: Job, reuse: bool) -> _Worker:
        with self._lock:
            if self._closed:
                raise RuntimeError("the pool is closed")
            idle = self._idle[job.code.digest]
            while idle and reuse:
                if (worker := idle.pop()).process.alive:
                    return worker
                worker.process.close()
            number = next(self._numbers)
            mark = f"{self._mark}-{number}."
            with _starting():
                return _Worker(WorkerProcess(job.code, mark, self._scratch / str(number)))

    def _warm_up(self, worker: _Worker, job: Job) -> bool:
        """Pay the costs of a first call on a tiny network. False if that killed the worker."""
        settings = job.call.settings
        purpose = (job.label, job.call.goal.name)
        if purpose in worker.warmed or job.label in self._cold:
            return True
        worker.warmed.add(purpose)
        brief = replace(settings, time_limit_s=_WARM_UP_LIMIT_S)
        kill_after_s = min(settings.time_limit_s, _LONGEST_WARM_UP_S) + 2 * _WARM_UP_LIMIT_S
        worker.process.attempt(_warm_up_instance(), replace(job.call, settings=brief), kill_after_s)
        if not worker.process.alive:
            self._cold.add(job.label)  # It would only kill the next worker too.
        return worker.process.alive


@contextmanager
def _starting() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot start a worker: {error}") from None
