"""`solve`: one solver on one instance."""

import sys
import tempfile
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from eea_bench.api.instances import InstanceSource
from eea_bench.formats.locate import load
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.registry.catalogue import Catalogue, Plugin
from eea_bench.registry.code import load_function
from eea_bench.registry.decorator import SolverFunction
from eea_bench.registry.importing import trial_import
from eea_bench.registry.registered import Configured
from eea_bench.run.calling import call_solver
from eea_bench.run.clock import Clock
from eea_bench.run.job import Attempt, Job, Outcome, make_job
from eea_bench.run.pool import Pool
from eea_bench.run.record import Record
from eea_bench.run.scoring import run_job
from eea_bench.run.settings import DEFAULT_MEMORY_LIMIT_MIB, DEFAULT_TIME_LIMIT_S, Settings


def solve(
    instance: InstanceSource,
    solver: str | SolverFunction,
    *,
    objective: str = "sum-ee",
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    memory_limit_mib: int = DEFAULT_MEMORY_LIMIT_MIB,
    seed: int = 0,
    plugins: Plugin | Iterable[Plugin] = (),
    debug: bool = False,
) -> Record:
    """Run one solver, by name or as a function, on an Instance or a file.

    What the solver prints goes to standard error. With `debug` it runs in this process:
    its exceptions reach the caller, and no limit is enforced.
    """
    settings = Settings(
        objective=objective, time_limit_s=time_limit_s, memory_limit_mib=memory_limit_mib, seed=seed
    )
    chosen = choose_one(solver, plugins)
    job = make_job(instance if isinstance(instance, Instance) else load(instance), chosen, settings)
    outcome = run_alone(job, debug, solver if callable(solver) else None)
    sys.stderr.write(outcome.log)
    return outcome.record


def choose_one(solver: str | SolverFunction, plugins: Plugin | Iterable[Plugin]) -> Configured:
    chosen = Catalogue(plugins).choose(solver)
    if len(chosen) != 1:
        raise InputError(f"solve runs one solver, but {len(chosen)} were named; use compare")
    return chosen[0]


def run_alone(job: Job, debug: bool, function: SolverFunction | None = None) -> Outcome:
    """One job in a worker of its own or, with `debug`, in this process."""

    def attempt_here(job: Job) -> Attempt:
        with tempfile.TemporaryDirectory() as scratch, trial_import():
            loaded = function or load_function(job.code, job.call.name, Path(scratch))
            try:
                return call_solver(loaded, job.instance, job.call, Clock())
            except InputError as error:  # The command line would hide its traceback.
                raise ValueError(str(error)) from error

    if debug:
        return run_job(job, attempt_here)
    with closing(Pool()) as pool:
        return pool.run(job)
