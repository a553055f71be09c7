"""Jobs on a Dask cluster, seen from the coordinator. `node.py` is the workers' side."""

import asyncio
import logging
import pickle
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from distributed import Client, KilledWorker, Security
from distributed.comm import connect

from eea_bench.model.errors import InputError
from eea_bench.model.version import __version__
from eea_bench.run.cluster.luggage import luggage_key, pack
from eea_bench.run.cluster.node import release
from eea_bench.run.executor import Unfinished
from eea_bench.run.job import Attempt, Job, Outcome
from eea_bench.run.scoring import run_job

logger = logging.getLogger(__name__)

CONNECT_TIMEOUT_S = 10.0
_REPLY_TIMEOUT_S = 5.0
_RECOUNT_AFTER_S = 1.0
_CLIENT_LOGGERS = ("distributed.client", "distributed.batched")
"""They log tracebacks whenever a line closes. Every failure also reaches us as an error."""

Reply = bytes | str | None
"""A pickled outcome, why a worker cannot be used, or None if it lacks the job's files."""


class _CutOffError(Exception):
    """The line to the scheduler closed before a task's reply had come."""


class ClusterExecutor:
    def __init__(self, address: str) -> None:
        self._address = address
        try:
            with ThreadPoolExecutor(1) as thread:  # A notebook's own thread has a loop already.
                thread.submit(asyncio.run, _knock(address)).result()
            self._client = Client(
                address, timeout=CONNECT_TIMEOUT_S, set_as_default=False, name="eea-bench"
            )
        except Exception as error:
            raise InputError(f"scheduler {address}: cannot be reached: {error}") from None
        self._mute = lambda _: False
        for name in _CLIENT_LOGGERS:
            logging.getLogger(name).addFilter(self._mute)
        self._task = _make_task(self._client.id)
        self._luggage: dict[str, bytes] = {}
        self._sender = ThreadPoolExecutor(1)
        self._threads: int | None = None
        self._counted = -_RECOUNT_AFTER_S

    def capacity(self) -> int:
        """Twice the threads, so that none waits and an adaptive cluster sees a backlog."""
        if time.monotonic() - self._counted >= _RECOUNT_AFTER_S:
            self._count_threads()
            self._counted = time.monotonic()
        return 2 * self.lanes()

    def lanes(self) -> int:
        return self._threads or 1

    def submit(self, job: Job) -> Future[Outcome]:
        outcome: Future[Outcome] = Future()
        if (key := luggage_key(job)) not in self._luggage:
            self._luggage[key] = pickle.dumps(pack(job), protocol=5)
        self._send(outcome, job, key, None)
        return outcome

    def _send(self, outcome: Future[Outcome], job: Job, key: str, luggage: bytes | None) -> None:
        with warnings.catch_warnings():
            # An instance travels in its task, since scattered data is lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            try:
                pickled = pickle.dumps(job, protocol=5)
                sent = self._client.submit(self._task, pickled, key, luggage, pure=False)
                task = asyncio.run_coroutine_threadsafe(
                    _fetch(sent), self._client.loop.asyncio_loop
                )
            except Exception as error:
                outcome.set_exception(error if self._client.status == "running" else self._lost())
            else:
                task.add_done_callback(partial(self._settle, outcome, job, key))

    def close(self) -> None:
        self._sender.shutdown(wait=False, cancel_futures=True)
        # Workers that miss this call release their processes when they see the client gone.
        with suppress(Exception):
            if self._client.status == "running":
                self._client.sync(
                    self._client.run,
                    release,
                    self._client.id,
                    on_error="ignore",
                    callback_timeout=_REPLY_TIMEOUT_S,
                )
        with suppress(Exception):
            self._client.close(timeout=_REPLY_TIMEOUT_S)
        for name in _CLIENT_LOGGERS:
            logging.getLogger(name).removeFilter(self._mute)

    def _count_threads(self) -> None:
        if self._client.status != "running":
            raise self._lost()
        try:
            threads = sum(self._client.nthreads(callback_timeout=_REPLY_TIMEOUT_S).values())
        except (OSError, AttributeError):
            return  # The scheduler is busy or has just gone; the client's status will tell.
        if threads == 0 and self._threads != 0:
            logger.info("waiting for workers to join %s", self._address)
        self._threads = threads

    def _settle(self, outcome: Future[Outcome], job: Job, key: str, task: Future[Reply]) -> None:
        try:
            if found := self._outcome(job, task):
                outcome.set_result(found)
            else:  # This is called in Dask's own thread, which must not wait for Dask.
                self._sender.submit(self._send, outcome, job, key, self._luggage[key])
        except Exception as error:
            outcome.set_exception(error)

    def _outcome(self, job: Job, task: Future[Reply]) -> Outcome | None:
        try:
            reply = task.result()
        except KilledWorker:
            cause = "every Dask worker that took this run died"
            return run_job(job, lambda _: Attempt("error", message=cause, log=f"{cause}\n"))
        except (CancelledError, _CutOffError):
            raise self._lost() from None
        except Exception as error:
            reply = f"a worker failed: {type(error).__name__}: {error}"
        if isinstance(reply, str):
            raise Unfinished(f"scheduler {self._address}: {reply}")
        outcome: Outcome | None = pickle.loads(reply) if reply else None
        return outcome

    def _lost(self) -> Unfinished:
        return Unfinished(
            f"scheduler {self._address}: the connection was lost. Finished runs are kept, "
            "and the same command goes on from there"
        )


async def _fetch(task: Any) -> Reply:
    """Dask's own executor loses an error that comes while it fetches, and then never answers."""
    try:
        reply: Reply = await task
    except Exception:
        if task.status == "error":  # The task's own failure, not the line's.
            raise
        raise _CutOffError from None
    return reply


async def _knock(address: str) -> None:
    """Connect once, since a Client that fails to can take long to close, and ends noisily."""
    security = Security().get_connection_args("client")
    try:
        # Dask's own limit leaves out the greeting, to which another kind of server never replies.
        async with asyncio.timeout(CONNECT_TIMEOUT_S):
            line = await connect(address, 2 * CONNECT_TIMEOUT_S, **security)
    except TimeoutError:
        raise OSError(f"no Dask scheduler answered within {CONNECT_TIMEOUT_S:g} s") from None
    await line.close()


def _make_task(client_id: str) -> Callable[[bytes, str, bytes | None], Reply]:
    """What a worker runs for each job.

    Being nested, it is sent by value, so it runs even where the suite is missing or differs.
    """
    wanted = f"eea-bench {__version__} on Python {sys.version_info[0]}.{sys.version_info[1]}"

    def eea_bench_run(job: bytes, key: str, luggage: bytes | None) -> Reply:
        from distributed import get_worker

        try:
            from eea_bench.model.version import __version__ as version
        except ImportError as error:
            found = f"no working eea-bench ({error})"
        else:
            found = f"eea-bench {version} on Python {sys.version_info[0]}.{sys.version_info[1]}"
        if found != wanted:
            return f"the worker {get_worker().address} has {found}; install {wanted} there"
        from eea_bench.run.cluster.node import run

        return run(client_id, job, key, luggage)

    return eea_bench_run
