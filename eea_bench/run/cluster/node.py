"""Inside a Dask worker: a pool of solver processes for each command, for as long as it lives."""

import pickle
import threading
import time
from contextlib import suppress
from typing import Any

from distributed import get_client

from eea_bench.run.cluster.luggage import Unpacked
from eea_bench.run.pool import Pool

_CHECK_INTERVAL_S = 1.0

_lock = threading.Lock()
_pools: dict[str, Pool | None] = {}
"""By client. None once it has ended, so that a task that starts late starts no process."""
_unpacked: dict[str, dict[str, Unpacked]] = {}


def run(client_id: str, job: bytes, key: str, luggage: bytes | None) -> bytes | None:
    """The pickled outcome, or None if the job's files must be sent with it."""
    pool = _pool(client_id)
    with _lock:
        unpacked = _unpacked.setdefault(client_id, {})
        if key not in unpacked:
            if luggage is None:
                return None
            unpacked[key] = Unpacked(pickle.loads(luggage), pool.launcher.scratch / key)
    return pickle.dumps(pool.run(unpacked[key].place(pickle.loads(job))))


def release(client_id: str) -> None:
    """Kill the processes that serve one command."""
    with _lock:
        pool, _pools[client_id] = _pools.get(client_id), None
        _unpacked.pop(client_id, None)
    if pool:
        pool.close()


def _pool(client_id: str) -> Pool:
    own_client = get_client()
    with _lock:
        if client_id not in _pools:
            _pools[client_id] = Pool()
            threading.Thread(target=_outlast, args=(own_client, client_id), daemon=True).start()
        pool = _pools[client_id]
    if pool is None:
        raise RuntimeError("the command has ended")
    return pool


def _outlast(own_client: Any, client_id: str) -> None:
    """Dask lets a running task go on when its client is killed, so watch for that here."""

    def connected(dask_scheduler: Any) -> bool:
        return client_id in dask_scheduler.clients

    while _pools[client_id] and own_client.status in ("running", "connecting"):
        time.sleep(_CHECK_INTERVAL_S)
        with suppress(Exception):  # A scheduler that is gone for good closes `own_client`.
            if not own_client.run_on_scheduler(connected):
                break
    release(client_id)
