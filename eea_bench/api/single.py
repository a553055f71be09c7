"""`solve`: one solver on one instance."""

import sys
from collections.abc import Iterable
from contextlib import nullcontext

from numpy.typing import ArrayLike

from eea_bench.api.instances import InstanceSource, instance_from
from eea_bench.loading.code import Function
from eea_bench.loading.importing import Imports, as_guest
from eea_bench.model.errors import InputError, located
from eea_bench.model.problem.assignment import as_assignment
from eea_bench.model.problem.objectives import DEFAULT_OBJECTIVE, ObjectiveLike
from eea_bench.registry.catalogue import Catalogue, Plugin
from eea_bench.registry.decorator import declared_function
from eea_bench.registry.registered import Configured
from eea_bench.run.inside.calling import call_solver
from eea_bench.run.inside.clock import Clock
from eea_bench.run.job import Attempt, Job, Outcome, make_job
from eea_bench.run.lasting import lasting_pool
from eea_bench.run.record import Record
from eea_bench.run.scoring import run_job
from eea_bench.run.settings import (
    DEFAULT_MEMORY_LIMIT_MIB,
    DEFAULT_TIME_LIMIT_S,
    ProofChecks,
    Settings,
    require_proof_checks,
)


def solve(
    instance: InstanceSource,
    solver: str | Function,
    *,
    objective: ObjectiveLike = DEFAULT_OBJECTIVE,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    memory_limit_mib: int = DEFAULT_MEMORY_LIMIT_MIB,
    seed: int = 0,
    threads: int = 1,
    start: ArrayLike | Record | None = None,
    check_proofs: ProofChecks = "auto",
    plugins: Plugin | Iterable[Plugin] = (),
    debug: bool = False,
) -> Record:
    """Run one solver on one instance, and return the judged record.

    The solver runs in a process of its own, which stays warm for the next call and is replaced
    when a file that it has read changes. What the solver prints goes to standard error.

    Args:
        instance: An `Instance`, or the path of an instance file.
        solver: A name with any parameters, such as `"exact"` or `"eea[keep=last]"`, or a function.
        objective: A name with any parameters, or a function under `@objective`.
        time_limit_s: The solver's time. Three seconds past it, the solver is killed.
        memory_limit_mib: The memory of the solver's process, with Python and the libraries.
        seed: With the instance and the solver's name, it fixes the run's random numbers.
        threads: How many threads the solver may use.
        start: A station for each user, or an earlier record, as `problem.start`. The solver
            decides whether to start from it.
        check_proofs: `"auto"` checks the solver's proof unless that would take over a second and
            over three times the run; or `"always"`, or `"never"`. See `Record.bound_checked`.
        plugins: Files and functions whose solvers and objectives can then be named.
        debug: Run in this process, so that exceptions and breakpoints reach you. No limit holds.
    """
    require_proof_checks(check_proofs)
    catalogue = Catalogue(plugins)
    chosen, goal = choose_one(solver, catalogue), catalogue.objective(objective)
    settings = Settings(
        objective=goal.name,
        time_limit_s=time_limit_s,
        memory_limit_mib=memory_limit_mib,
        seed=seed,
        threads=threads,
    )
    loaded, first = instance_from(instance), None
    goal.require_sound(loaded)
    if start is not None:
        with located("start"):
            first = as_assignment(start.assignment if isinstance(start, Record) else start, loaded)
    job = make_job(loaded, chosen, settings, goal=goal, check_proofs=check_proofs, start=first)
    outcome = (
        run_here(job, solver if callable(solver) else None) if debug else lasting_pool().run(job)
    )
    sys.stderr.write(outcome.log)
    return outcome.record


def choose_one(solver: str | Function, catalogue: Catalogue) -> Configured:
    chosen = catalogue.choose(solver)
    if len(chosen) != 1:
        raise InputError(f"solve runs one solver, but {len(chosen)} were named; use compare")
    return chosen[0]


def run_here(job: Job, function: Function | None = None) -> Outcome:
    """One job in this process, for debugging."""

    def attempt(job: Job) -> Attempt:
        imports = Imports(job.code)
        with as_guest(), nullcontext() if function else imports.in_place():
            loaded = function or declared_function(imports, "solver", job.call.name)
            try:
                return call_solver(loaded, job.instance, job.call, Clock())
            except InputError as error:  # The command line would hide its traceback.
                raise ValueError(str(error)) from error

    return run_job(job, attempt)
