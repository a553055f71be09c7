"""Warm worker processes, shared by the threads that supervise them."""

import itertools
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from eea_bench.model.errors import InputError
from eea_bench.run import reaper
from eea_bench.run.calling import trial_value
from eea_bench.run.job import Attempt, Job, Outcome
from eea_bench.run.process import WorkerProcess
from eea_bench.run.scoring import run_job
from eea_bench.run.warm_up import warm_up_instance

GRACE_S = 3.0
_WARM_UP_LIMIT_S = 0.5
_LONGEST_WARM_UP_S = 10.0
_MOST_STANDBYS = 3
# A record lists all that its worker has read, which must not grow with every instance.
_MOST_NEW_SOURCES = 200


@dataclass(eq=False)
class Worker:
    process: WorkerProcess
    purpose: object
    warmed: set[object] = field(default_factory=set)
    runs: int = 0
    first_sources: int = 0
    surroundings: object = None


class Pool:
    """Each solver's code has processes of its own, so that no solver can disturb another."""

    def __init__(self, announce: Callable[[str], None] = lambda _: None) -> None:
        # A solver may run a pool of its own, whose workers must die with it.
        self._mark = os.environ.get(reaper.MARK, "") + uuid.uuid4().hex
        with _starting():
            self.scratch = Path(tempfile.mkdtemp(prefix="eea-bench-"))
            self._reaper = subprocess.Popen(
                [sys.executable, "-P", reaper.__file__, self._mark, str(self.scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd=self.scratch.parent,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        self._announce = announce
        self._lock = threading.Lock()
        self._numbers = itertools.count()
        self._idle: list[Worker] = []
        """The one that was used last comes last."""
        self._cold: set[str] = set()
        self._closed = False

    def run(self, job: Job) -> Outcome:
        """Run and judge one job. Threads may call this at the same time."""
        return run_job(job, self._attempt)

    def close(self) -> None:
        """Kill every worker. Runs under way end as errors."""
        with self._lock:
            self._closed = True
            idle, self._idle = self._idle, []
        reaper.kill_marked(self._mark)
        for worker in idle:
            worker.process.close()
        shutil.rmtree(self.scratch, ignore_errors=True)
        self._reaper.kill()
        self._reaper.communicate()

    def _purpose(self, job: Job) -> object:
        """What jobs must share to share a worker."""
        goal = job.call.own_objective
        return job.code.digest, goal and goal.solver.code.digest, job.call.settings.threads

    def _can_serve(self, worker: Worker, job: Job) -> bool:
        return worker.process.alive

    def _keeps(self, worker: Worker) -> bool:
        grown = len(worker.process.sources) - worker.first_sources
        return worker.process.alive and grown <= _MOST_NEW_SOURCES

    def _attempt(self, job: Job) -> Attempt:
        kill_after_s = job.call.settings.time_limit_s + GRACE_S
        call, reuse, standbys = job.call, True, 0
        if call.own_objective:
            call = replace(call, judges_value=trial_value(call.goal, job.instance))
        while True:
            with self._borrowed(job, reuse) as worker:
                if not self._warm_up(worker, job):
                    continue
                attempt = worker.process.attempt(job.code, job.instance, call, kill_after_s)
                watch = worker.process.watch
                if watch.stood_still and (standbys := standbys + 1) <= _MOST_STANDBYS:
                    self._announce(f"{job.label}: {attempt.message}, so the run starts again")
                    continue
                if not (watch.out_of_memory and worker.runs):
                    worker.first_sources = worker.first_sources or len(worker.process.sources)
                    worker.runs += 1
                    return attempt
            reuse = False  # What earlier runs left in memory must not count against this one.

    @contextmanager
    def _borrowed(self, job: Job, reuse: bool) -> Iterator[Worker]:
        worker = self._acquire(job, reuse)
        try:
            yield worker
        except BaseException:
            worker.process.close()
            raise
        with self._lock:
            if not self._closed and self._keeps(worker):
                self._idle.append(worker)
                return
        worker.process.close()

    def _acquire(self, job: Job, reuse: bool) -> Worker:
        purpose = self._purpose(job)
        with self._lock:
            if self._closed:
                raise RuntimeError("the pool is closed")
            for worker in [each for each in self._idle[::-1] if reuse and each.purpose == purpose]:
                self._idle.remove(worker)
                if self._can_serve(worker, job):
                    return worker
                worker.process.close()
            number, threads = next(self._numbers), job.call.settings.threads
            mark, log = f"{self._mark}-{number}.", self.scratch / f"{number}.log"
            with _starting():
                with suppress(FileExistsError):  # A system may clear its temporary files.
                    self.scratch.mkdir(mode=0o700)
                worker = Worker(WorkerProcess(threads, mark, log, self._announce), purpose)
            self._can_serve(worker, job)
            return worker

    def _warm_up(self, worker: Worker, job: Job) -> bool:
        """Pay the costs of a first call on a tiny network. False if that killed the worker."""
        settings, tiny = job.call.settings, warm_up_instance(job.instance)
        purpose = (job.label, job.call.goal.name, tiny)
        if purpose in worker.warmed or job.label in self._cold:
            return True
        worker.warmed.add(purpose)
        brief = replace(
            job.call, settings=replace(settings, time_limit_s=_WARM_UP_LIMIT_S), start=None
        )
        kill_after_s = min(settings.time_limit_s, _LONGEST_WARM_UP_S) + 2 * _WARM_UP_LIMIT_S
        worker.process.attempt(job.code, tiny, brief, kill_after_s)
        if not worker.process.alive:
            self._cold.add(job.label)  # It would only kill the next worker too.
        return worker.process.alive


@contextmanager
def _starting() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot start a worker: {error}") from None
