"""The program of a worker process: load one solver's code, then answer calls until told to stop."""

import faulthandler
import os
import pickle
import traceback
from bdb import BdbQuit
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from eea_bench.model.network.instance import Instance
from eea_bench.registry.child import kill_group, take_pipes
from eea_bench.registry.code import load_function
from eea_bench.registry.decorator import SolverFunction
from eea_bench.registry.registered import missing_dependency
from eea_bench.run.calling import call_solver
from eea_bench.run.clock import Clock
from eea_bench.run.job import Attempt, Call


def serve() -> None:
    faulthandler.enable()
    own_pid = os.getpid()
    try:
        _answer_calls(*take_pipes())
    except Exception:
        traceback.print_exc()
    finally:
        kill_group(own_pid)  # With whatever the solver has left running.


def _answer_calls(requests: BinaryIO, replies: BinaryIO) -> None:
    own_pid = os.getpid()
    code, scratch = pickle.load(requests)

    def send(message: Any) -> None:
        if os.getpid() == own_pid:  # A solver's forked children share the pipe.
            replies.write(pickle.dumps(message))
            replies.flush()

    @cache
    def load(name: str) -> tuple[SolverFunction, Path]:
        """The solver, and the folder in which each of its runs starts."""
        return load_function(code, name, scratch, pin=True), Path.cwd()

    instance: Instance
    while os.getpid() == own_pid:
        call: Call
        call, new_instance = pickle.load(requests)
        if new_instance is not None:
            instance = new_instance
        clock, started = Clock(lambda *state: send(state)), False
        try:
            function, folder = load(call.name)
            os.chdir(folder)
            started = True
            attempt = call_solver(function, instance, call, clock, send)
        except BaseException as error:
            attempt = _failure(error, clock.elapsed_s() if started else 0.0)
        send(attempt)
    os._exit(0)  # A forked child that came back from the solver.


def _failure(error: BaseException, runtime_s: float) -> Attempt:
    log = "".join(traceback.format_exception(error))
    if missing := missing_dependency(error):
        return Attempt("skipped", runtime_s, missing, log=log, lacks_module=True)
    cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    if isinstance(error, MemoryError):
        cause = f"ran out of memory ({cause})"
    elif isinstance(error, SystemExit):
        cause = f"called exit({error.code!r})"
    elif isinstance(error, BdbQuit):
        cause = "stopped at a breakpoint, which works only with solve --debug"
    elif "read-only" in cause or "readonly" in cause:
        cause = f"{cause[:500]} (the problem's arrays are read-only: work on a .copy())"
    return Attempt("error", runtime_s, cause, log=log)
