"""`compare`: every solver on every instance."""

import os
import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

from eea_bench.api.campaign import default_folder, run_and_report
from eea_bench.api.instances import InstanceSource, checked_instances
from eea_bench.api.reporting import Comparison
from eea_bench.model.network.instance import Instance
from eea_bench.registry.catalogue import Catalogue, Choice, Plugin, listed
from eea_bench.run.campaign import Execution
from eea_bench.run.plan import Plan, PlannedSolver, Submission, traits_among
from eea_bench.run.settings import DEFAULT_MEMORY_LIMIT_MIB, DEFAULT_TIME_LIMIT_S, Settings


def compare(
    instances: InstanceSource | Iterable[InstanceSource],
    solvers: Choice | None = None,
    *,
    objective: str = "sum-ee",
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    memory_limit_mib: int = DEFAULT_MEMORY_LIMIT_MIB,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    fresh: bool = False,
    plugins: Plugin | Iterable[Plugin] = (),
    progress: bool = True,
) -> Comparison:
    """Run solvers on files, folders or Instances, and write the results and reports to `out`.

    `solvers` holds requests such as `"eea[keep=last]"` and functions; None is the default set.
    `plugins` holds files and functions, whose solvers join that set and can be named.
    """
    settings = Settings(
        objective=objective, time_limit_s=time_limit_s, memory_limit_mib=memory_limit_mib, seed=seed
    )
    execution = Execution(jobs=jobs, scheduler=scheduler, fresh=fresh, show_progress=progress)
    sources = listed(instances)
    plan = plan_comparison(sources, Catalogue(plugins), solvers, settings)
    command = _equivalent_command(sources, plan.solvers, settings, listed(plugins))
    return run_and_report(plan, folder_for(out, sources, settings), execution, command)


def plan_comparison(
    sources: Sequence[InstanceSource],
    catalogue: Catalogue,
    solvers: Choice | None,
    settings: Settings,
    submissions: Sequence[Submission] = (),
) -> Plan:
    goal = catalogue.objective(settings.objective)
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
    for plugin in plugins:
        words += [] if callable(plugin) else ["--plugin", str(plugin)]
    return shlex.join(words)
