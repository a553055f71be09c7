"""The program of a worker process: load one solver's code, then answer calls until told to stop."""

import faulthandler
import gc
import math
import os
import pickle
import sys
import tempfile
import threading
import traceback
from bdb import BdbQuit
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from eea_bench.loading.child import kill_group, take_pipes
from eea_bench.loading.code import Code, Function
from eea_bench.loading.importing import Imports, forget_shipped
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.registry.decorator import declared_function
from eea_bench.registry.registered import missing_dependency
from eea_bench.run.inside.calling import call_solver, trial_value
from eea_bench.run.inside.clock import Clock
from eea_bench.run.inside.reads import Reads
from eea_bench.run.job import Attempt, Call, ClockChange, Life, Read
from eea_bench.run.numba_cache import EARLY, clear_if_damaged, usage_note

_USUAL_GC_THRESHOLD = 700


def serve() -> None:
    faulthandler.enable()
    own_pid = os.getpid()
    try:
        pipes = take_pipes()
        if os.environ.get(EARLY):
            with suppress(ImportError):
                import numba  # noqa: F401
        _Worker(*pipes).answer_calls()
    except EOFError:
        pass
    except Exception:
        traceback.print_exc()
    finally:
        kill_group(own_pid)  # With whatever the solver has left running.


class _Worker:
    def __init__(self, requests: BinaryIO, replies: BinaryIO) -> None:
        self._requests, self._replies = requests, replies
        self._pid = os.getpid()
        self._sending = threading.RLock()
        self._reads = Reads(lambda *source: self._send(Read(*source)))
        self._in_place = ExitStack()
        self._imports: Imports | None = None
        self._loaded: dict[str, tuple[Function, Path]] = {}
        """Each solver, and the folder in which its runs start."""
        self._folder = Path.cwd()

    def answer_calls(self) -> None:
        self._send(Life(self._pid))
        instance: Any = None
        first = True
        while os.getpid() == self._pid:
            code, call, new_instance = pickle.load(self._requests)
            instance = new_instance or instance
            if code:
                self._take(code)
            attempt = self._attempt(call, instance)
            if first:
                first = False
                if code.shipped and "numba" in sys.modules and not os.environ.get(EARLY):
                    with suppress(OSError):
                        usage_note(call.name).parent.mkdir(parents=True, exist_ok=True)
                        usage_note(call.name).touch()
                gc.freeze()  # No timed run should walk through the libraries' objects.
                gc.set_threshold(_USUAL_GC_THRESHOLD)
            if os.name == "nt":  # A folder in use could not be deleted.
                os.chdir(tempfile.gettempdir())
            leftovers = threading.active_count() > 1 or self._reads.started_program
            self._send(Life(self._pid, leftovers))
            self._send(attempt)
        os._exit(0)  # A forked child that came back from the solver.

    def _send(self, message: Any) -> None:
        if os.getpid() == self._pid:  # A solver's forked children share the pipe.
            with self._sending:
                pickle.dump(message, self._replies, protocol=5)  # It copies no large array.
                self._replies.flush()

    def _take(self, code: Code) -> None:
        """Drop the user's modules, and keep the libraries."""
        self._in_place.close()
        forget_shipped()
        self._loaded.clear()
        self._reads.forget()
        self._imports = Imports(code)
        self._in_place.enter_context(self._imports.in_place())

    def _attempt(self, call: Call, instance: Instance) -> Attempt:
        assert self._imports is not None
        code, goal = self._imports.code, call.own_objective
        clock = Clock(lambda *state: self._send(ClockChange(*state)))
        try:
            function, folder = self._loaded.get(call.name, (None, code.folder))
            os.chdir(folder if function or (folder.is_dir() and not code.mirror) else self._folder)
            self._reads.untimed = partial(clock.paused, "reading")
            self._reads.begin_run(
                [code, *([goal.solver.code] if goal else [])],
                [*call.arguments.values(), *(goal.arguments.values() if goal else ())],
                call.mirror,
            )
            if function is None:
                function = declared_function(self._imports, "solver", call.name)
                self._loaded[call.name] = function, Path.cwd()
            _require_judges_objective(call, instance)
            return call_solver(function, instance, call, clock, self._send)
        except BaseException as error:
            return _failure(error, clock.elapsed_s())


def _require_judges_objective(call: Call, instance: Instance) -> None:
    """This also shows which files the objective reads, though the solver never calls it."""
    if call.judges_value is not None:
        value = trial_value(call.goal, instance)
        if not math.isclose(value, call.judges_value, rel_tol=1e-9, abs_tol=1e-12):
            raise InputError(
                f"the objective {call.goal.name} gives one answer {value:.9g} in the worker and "
                f"{call.judges_value:.9g} in the judge. It is random, or its module or a file "
                "that it reads has changed since it was imported"
            )


def _failure(error: BaseException, runtime_s: float) -> Attempt:
    log = "".join(traceback.format_exception(error))
    if missing := missing_dependency(error):
        return Attempt("skipped", runtime_s, missing, log=log, passing=True)
    cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    if isinstance(error, MemoryError):
        cause = f"ran out of memory ({cause})"
    elif isinstance(error, SystemExit):
        cause = f"called exit({error.code!r})"
    elif isinstance(error, BdbQuit):
        cause = "stopped at a breakpoint, which works only with solve --debug"
    elif clear_if_damaged(error):
        cause = f"Numba could not use its cache, which has been cleared ({cause})"
    elif "read-only" in cause or "readonly" in cause:
        cause = f"{cause[:500]} (the problem's arrays are read-only: work on a .copy())"
    return Attempt("error", runtime_s, cause, log=log)
