"""`compare`: every solver on every instance."""

import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from eea_bench.api.campaign import default_folder, run_and_report
from eea_bench.api.instances import InstanceSource, checked_instances
from eea_bench.api.reporting import Comparison
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.objectives import DEFAULT_OBJECTIVE, Objective, ObjectiveLike
from eea_bench.registry.catalogue import Catalogue, Choice, Plugin, listed
from eea_bench.report.load.presentation import Intervals, Presentation
from eea_bench.run.campaign import Execution
from eea_bench.run.plan import Plan, PlannedSolver, Submission, traits_among
from eea_bench.run.settings import (
    DEFAULT_MEMORY_LIMIT_MIB,
    DEFAULT_TIME_LIMIT_S,
    ProofChecks,
    Settings,
)


def compare(
    instances: InstanceSource | Iterable[InstanceSource],
    solvers: Choice | None = None,
    *,
    objective: ObjectiveLike = DEFAULT_OBJECTIVE,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    memory_limit_mib: int = DEFAULT_MEMORY_LIMIT_MIB,
    seed: int = 0,
    threads: int = 1,
    out: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    fresh: bool = False,
    rerun: str | Iterable[str] = (),
    check_proofs: ProofChecks = "auto",
    plugins: Plugin | Iterable[Plugin] = (),
    labels: Mapping[str, str] | None = None,
    only: str | Sequence[str] | None = None,
    intervals: Intervals | None = None,
    progress: bool = True,
) -> Comparison:
    """Run every solver on every instance, and write the results and the reports to a folder.

    A call that is repeated runs only what is missing there, or what has changed.

    Args:
        instances: Instance files, folders of them or `Instance` objects; one or several.
        solvers: Names with any parameters, such as `"eea[keep=last]"` or `"mine[step=1|2]"`, and
            functions. None is the default set, which follows the problem.
        objective: A name with any parameters, or a function under `@objective`.
        time_limit_s: The time of each run. Three seconds past it, the solver is killed.
        memory_limit_mib: The memory of each run's process, with Python and the libraries.
        seed: With the instance and the solver's name, it fixes a run's random numbers.
        threads: How many threads each run may use.
        out: The results folder. The default is under `reports/runs/`, named after the instances.
        jobs: How many runs are made at a time on this machine.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        fresh: Reuse no stored run.
        rerun: The names of solvers to run again, while the others' stored runs are kept.
        check_proofs: `"auto"` checks each proof unless that would take over a second and over
            three times its run; or `"always"`, or `"never"`.
        plugins: Files and functions whose solvers and objectives can then be named. Their solvers
            join the default set.
        labels: Printed names, as in `{"mine": "Proposed"}`. This and the next two are kept with
            the folder, and `Comparison.report` changes them with no run.
        only: The solvers that tables and figures show, in order; `"all"` stands for the rest.
        intervals: How figures show 95% intervals: `"bands"`, `"bars"` or `"none"`.
        progress: Whether to show progress on standard error.
    """
    execution = execution_of(jobs, scheduler, fresh, rerun, check_proofs, progress)
    chosen = Presentation.given(labels, only, intervals)
    sources, catalogue = listed(instances), Catalogue(plugins)
    goal = catalogue.objective(objective)
    settings = Settings(
        objective=goal.name,
        time_limit_s=time_limit_s,
        memory_limit_mib=memory_limit_mib,
        seed=seed,
        threads=threads,
    )
    plan = plan_comparison(sources, catalogue, solvers, goal, settings)
    command = _equivalent_command(sources, plan.solvers, settings, listed(plugins))
    folder = folder_for(out, sources, settings)
    return run_and_report(plan, folder, execution, command, chosen=chosen)


def execution_of(
    jobs: int,
    scheduler: str | None,
    fresh: bool,
    rerun: str | Iterable[str],
    check_proofs: ProofChecks,
    progress: bool,
) -> Execution:
    """From the arguments that `compare` and `sweep` share."""
    return Execution(
        jobs=jobs,
        scheduler=scheduler,
        fresh=fresh,
        rerun=listed(rerun),
        check_proofs=check_proofs,
        show_progress=progress,
    )


def plan_comparison(
    sources: Sequence[InstanceSource],
    catalogue: Catalogue,
    solvers: Choice | None,
    goal: Objective,
    settings: Settings,
    submissions: Sequence[Submission] = (),
) -> Plan:
    # A misspelt name should not have to wait for thousands of files to be read.
    named = None if solvers is None else catalogue.choose(solvers)
    instances = checked_instances(sources, goal)
    chosen = catalogue.choose(None, traits_among(instances)) if named is None else named
    return Plan(instances, [*chosen, *submissions], settings)


def folder_for(
    out: str | os.PathLike[str] | None, sources: Sequence[InstanceSource], settings: Settings
) -> Path:
    names = [
        each.name if isinstance(each, Instance) else Path(each).resolve().name.partition(".")[0]
        for each in sources[:3]
    ]
    return default_folder("-".join(names), settings) if out is None else Path(out)


def _equivalent_command(
    sources: Sequence[InstanceSource],
    solvers: Sequence[PlannedSolver],
    settings: Settings,
    plugins: Sequence[Plugin],
) -> str:
    paths = ["INSTANCES" if isinstance(each, Instance) else str(each) for each in sources]
    words = ["python", "-m", "eea_bench", "compare", *dict.fromkeys(paths)]
    words += ["--solvers", ",".join(each.label for each in solvers)]
    words += ["--objective", settings.objective, "--time-limit", f"{settings.time_limit_s:g}"]
    words += ["--memory-limit", f"{settings.memory_limit_mib}M", "--seed", str(settings.seed)]
    words += ["--threads", str(settings.threads)] * (settings.threads > 1)
    for plugin in plugins:
        words += [] if callable(plugin) else ["--plugin", str(plugin)]
    return shlex.join(words)
