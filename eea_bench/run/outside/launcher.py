"""Starting workers. This imports little, so that a worker can start while the rest is imported."""

import itertools
import os
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from eea_bench.loading.child import DETACHED, start_child
from eea_bench.model.errors import InputError
from eea_bench.run import numba_cache
from eea_bench.run.outside import reaper
from eea_bench.run.outside.output import Output

_THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
)


class Launched(NamedTuple):
    process: "subprocess.Popen[bytes]"
    mark: str
    output: Output


class Launcher:
    """No process that it starts outlives it, or this process."""

    def __init__(self) -> None:
        # A solver may start workers of its own, which must die with it.
        self._mark = os.environ.get(reaper.MARK, "") + uuid.uuid4().hex
        self._numbers = itertools.count()
        self._early: dict[int, Launched] = {}
        with _starting():
            self.scratch = Path(tempfile.mkdtemp(prefix="eea-bench-"))
            self._reaper = subprocess.Popen(
                [sys.executable, "-P", reaper.__file__, self._mark, str(self.scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd=self.scratch.parent,
                **DETACHED,
            )

    def launch_early(self, threads: int, solver: str) -> None:
        with_numba = os.access(numba_cache.usage_note(solver), os.F_OK)
        self._early[threads] = self.launch(threads, with_numba)

    def launch(self, threads: int, with_numba: bool = False) -> Launched:
        if threads in self._early:
            return self._early.pop(threads)
        number, cache = next(self._numbers), numba_cache.cache_base()
        environment = {
            **dict.fromkeys(_THREAD_COUNTS, str(threads)),
            "PYTHONHASHSEED": "0",
            "PYTHONIOENCODING": "utf-8:backslashreplace",
            "NUMBA_CACHE_DIR": str(cache / "numba"),
            numba_cache.BASE: str(cache),
            numba_cache.EARLY: "1" if with_numba else "",
            reaper.MARK: f"{self._mark}-{number}.",
        }
        with _starting():
            with suppress(FileExistsError):  # A system may have cleared its temporary files.
                self.scratch.mkdir(mode=0o700)
            output = Output(self.scratch / f"{number}.log")
            process = start_child("eea_bench.run.inside.worker", environment, stderr=output.file)
        return Launched(process, environment[reaper.MARK], output)

    def close(self) -> None:
        if self._reaper.returncode is None:
            reaper.kill_marked(self._mark)
            for unused in self._early.values():
                unused.process.kill()
                unused.process.communicate()
                unused.output.close()
            reaper.remove(self.scratch)
            self._reaper.kill()
            self._reaper.communicate()


@contextmanager
def _starting() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot start a worker: {error}") from None
