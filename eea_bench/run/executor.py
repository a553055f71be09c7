"""Where jobs run: the protocol, and this machine."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Protocol

from eea_bench.model.errors import InputError
from eea_bench.run.job import Job, Outcome
from eea_bench.run.pool import Pool


class Unfinished(InputError):
    """Some runs of a plan could not be made. Those that were are stored."""


class Executor(Protocol):
    def capacity(self) -> int:
        """How many jobs to keep submitted. It bounds the instances held in memory."""

    def lanes(self) -> int:
        """How many jobs run at a time."""

    def submit(self, job: Job) -> Future[Outcome]: ...

    def close(self) -> None:
        """Abandon the jobs under way, and leave no process behind."""


class LocalExecutor:
    def __init__(self, jobs: int, announce: Callable[[str], None]) -> None:
        self._jobs = jobs
        self._pool = Pool(announce)
        self._waiting: SimpleQueue[tuple[Job, Future[Outcome]] | None] = SimpleQueue()
        self._threads = 0

    def capacity(self) -> int:
        return self._jobs

    def lanes(self) -> int:
        return self._jobs

    def submit(self, job: Job) -> Future[Outcome]:
        outcome: Future[Outcome] = Future()
        self._waiting.put((job, outcome))
        if self._threads < self._jobs:
            self._threads += 1
            # Not a ThreadPoolExecutor, for which Ctrl-C would wait until a long check has ended.
            threading.Thread(target=self._supervise, daemon=True).start()
        return outcome

    def _supervise(self) -> None:
        for job, outcome in iter(self._waiting.get, None):
            try:
                outcome.set_result(self._pool.run(job))
            except BaseException as error:
                outcome.set_exception(error)
            del job, outcome

    def close(self) -> None:
        self._pool.close()
        for _ in range(self._threads):
            self._waiting.put(None)
