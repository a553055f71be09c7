"""Calling a solver in this process, and checking the form of what it returns."""

import math
import random
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from eea_bench.loading.code import Function
from eea_bench.model.errors import InputError, NotApplicable, shown
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.allocation import Allocation
from eea_bench.model.problem.assignment import as_assignment
from eea_bench.model.problem.objectives import Objective
from eea_bench.model.problem.problem import Problem, Solution
from eea_bench.registry.kinds import typed_arguments
from eea_bench.run.inside.clock import Clock
from eea_bench.run.job import Attempt, Call, Checkpoint

_LONGEST_TRACE = 10_000


def call_solver(
    function: Function,
    instance: Instance,
    call: Call,
    clock: Clock,
    keep: Callable[[Checkpoint], None] = lambda _: None,
) -> Attempt:
    """Time one call. What the solver raises, but for NotApplicable, goes to the caller."""
    instance.links.listed  # noqa: B018 (worked out before the clock starts)
    problem = Problem(
        instance=instance,
        objective=call.goal.name,
        goal=call.goal,
        threads=call.settings.threads,
        time_limit_s=call.settings.time_limit_s,
        rng=np.random.default_rng(call.seed),
        elapsed_s=clock.elapsed_s,
        wants_proof=call.wants_proof,
        start=call.start,
        checkpoint=lambda answer: keep(Checkpoint(_checked(answer, instance, clock.elapsed_s()))),
    )
    arguments = typed_arguments(function, call.arguments)
    _seed_global_generators(call.seed)
    with clock.running():
        try:
            solution = function(problem, **arguments)
        except NotApplicable as reason:
            return Attempt("skipped", clock.elapsed_s(), str(reason) or "does not apply")
        runtime_s = clock.elapsed_s()
    try:
        attempt = _checked(solution, instance, runtime_s)
    except InputError as error:
        return Attempt("error", runtime_s, str(error), log=f"{error}\n")
    if runtime_s <= problem.time_limit_s or attempt.ending == "time-limit":
        return attempt
    late = f"returned after {runtime_s:.3g} s, with a limit of {problem.time_limit_s:g} s"
    return replace(
        attempt,
        ending="time-limit",
        message="; ".join(filter(None, [late, attempt.message])),
        proof=None if attempt.ending == "infeasible" else attempt.proof,
    )


def trial_value(goal: Objective, instance: Instance) -> float:
    """The value of one answer that every process can work out alike."""
    return goal.value(Allocation(instance, instance.links.strongest.station))


def _seed_global_generators(seed: int) -> None:
    """A solver that does not use `problem.rng` should repeat too."""
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    # Kernels have generators of their own, and the public way to seed them is to compile one.
    numba: Any = sys.modules.get("numba._helperlib")
    if hasattr(numba, "rnd_seed"):
        for state in (numba.rnd_get_np_state_ptr(), numba.rnd_get_py_state_ptr()):
            numba.rnd_seed(state, seed % 2**32)


def _checked(solution: Any, instance: Instance, runtime_s: float) -> Attempt:
    if not isinstance(solution, Solution):
        raise InputError(f"returned {shown(solution)}; expected Solution(assignment=...)")
    proof = solution.proof and {str(k): np.asarray(v) for k, v in solution.proof.items()}
    if solution.infeasible:
        if solution.assignment is not None:
            raise InputError("returned an assignment, and also that the instance is infeasible")
        return Attempt("infeasible", runtime_s, str(solution.infeasible), proof=proof)
    assignment = None
    if solution.assignment is not None or not solution.timed_out:
        assignment = as_assignment(solution.assignment, instance)
    return Attempt(
        ending="time-limit" if solution.timed_out else "finished",
        runtime_s=runtime_s,
        message=None if solution.note is None else str(solution.note),
        assignment=assignment,
        bound=_bound(solution.bound),
        trace=_trace(solution.trace),
        proof=proof,
    )


def _bound(bound: Any) -> float | None:
    try:
        if bound is None or float(bound) == math.inf:
            return None
        if math.isfinite(bound):
            return float(bound)
    except (TypeError, ValueError):
        pass
    raise InputError(f"the bound must be a finite number or None, got {shown(bound)}")


def _trace(trace: Any) -> dict[str, list[float | None]] | None:
    if trace is None:
        return None
    try:
        named = trace.items() if hasattr(trace, "items") else [("value", trace)]
        return {
            str(name): [float(x) if math.isfinite(x) else None for x in series[:_LONGEST_TRACE]]
            for name, series in named
        }
    except (TypeError, ValueError, KeyError, IndexError):
        raise InputError("the trace must map names to lists of numbers") from None
