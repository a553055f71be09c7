"""Where jobs run: the protocol, and this machine."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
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
        self._threads = ThreadPoolExecutor(jobs)

    def capacity(self) -> int:
        return self._jobs

    def lanes(self) -> int:
        return self._jobs

    def submit(self, job: Job) -> Future[Outcome]:
        return self._threads.submit(self._pool.run, job)

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)
