"""Warm worker processes, shared by the threads that supervise them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from eea_bench.run.inside.calling import trial_value
from eea_bench.run.job import Attempt, Job, Outcome
from eea_bench.run.outside.launcher import Launcher
from eea_bench.run.outside.process import WorkerProcess
from eea_bench.run.outside.warm_up import warm_up_instance
from eea_bench.run.scoring import run_job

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

    def __init__(
        self, announce: Callable[[str], None] = lambda _: None, launcher: Launcher | None = None
    ) -> None:
        self.launcher = launcher or Launcher()
        self._announce = announce
        self._lock = threading.Lock()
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
        for worker in idle:
            worker.process.close()
        self.launcher.close()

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
                if standby_s := watch.charged_standby_s(attempt):
                    cause = f"the machine stood still for {standby_s:.0f} s"
                    if (standbys := standbys + 1) <= _MOST_STANDBYS:
                        self._announce(f"{job.label}: {cause}, so the run is made again")
                        continue
                    attempt = replace(attempt, message=f"{cause} of this run", passing=True)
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
            launched = self.launcher.launch(job.call.settings.threads)
            worker = Worker(WorkerProcess(launched, self._announce), purpose)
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
