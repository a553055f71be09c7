"""The program of a worker process: load one solver's code, then answer calls until told to stop."""

import faulthandler
import os
import pickle
import sys
import traceback
from functools import cache, partial
from pathlib import Path
from typing import Any

from eea_bench.model.instance import Instance
from eea_bench.registry.code import Code, load_function
from eea_bench.registry.registered import missing_dependency
from eea_bench.run.calling import call_solver
from eea_bench.run.clock import Clock
from eea_bench.run.job import Attempt, Call


def serve(scratch: Path) -> None:
    # The standard streams carry the messages, so the solver gets others: nothing in, the log out.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    own_pid, folder = os.getpid(), Path.cwd()

    def send(message: Any) -> None:
        if os.getpid() == own_pid:  # A solver's forked children share the pipe.
            replies.write(pickle.dumps(message))
            replies.flush()

    code: Code = pickle.load(requests)
    function_named = cache(partial(load_function, code, scratch=scratch))
    instance: Instance
    while requests.peek(1):
        call: Call
        call, new_instance = pickle.load(requests)
        if new_instance is not None:
            instance = new_instance
        clock, started = Clock(lambda *state: send(state)), False
        try:
            os.chdir(folder)
            function = function_named(call.name)
            started = True
            attempt = call_solver(function, instance, call, clock)
        except BaseException as error:
            attempt = _failure(error, clock.elapsed_s() if started else 0.0)
        send(attempt)


def _failure(error: BaseException, runtime_s: float) -> Attempt:
    log = "".join(traceback.format_exception(error))
    if isinstance(error, ModuleNotFoundError):
        return Attempt("skipped", runtime_s, missing_dependency(error), log=log, lacks_module=True)
    cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    if isinstance(error, MemoryError):
        cause = f"ran out of memory ({cause})"
    elif isinstance(error, SystemExit):
        cause = f"called exit({error.code!r})"
    elif "read-only" in cause or "readonly" in cause:
        cause = f"{cause[:500]} (the problem's arrays are read-only: work on a .copy())"
    return Attempt("error", runtime_s, cause, log=log)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
