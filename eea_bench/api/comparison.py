"""`compare`: every solver on every instance."""

import os
import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

from eea_bench.api.campaign import default_folder, run_and_report
from eea_bench.api.cases import InstanceSource, checked_cases
from eea_bench.api.reporting import Comparison
from eea_bench.model.network.instance import Instance
from eea_bench.registry.catalogue import Catalogue, Choice, Plugin, listed
from eea_bench.run.campaign import Execution
from eea_bench.run.plan import Entrant, Plan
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
    chosen = Catalogue(plugins).choose(solvers)
    command = _equivalent_command(sources, chosen, settings, listed(plugins))
    return compare_entrants(sources, chosen, settings, execution, out, command)


def compare_entrants(
    sources: Sequence[InstanceSource],
    entrants: Sequence[Entrant],
    settings: Settings,
    execution: Execution,
    out: str | os.PathLike[str] | None,
    command: str,
) -> Comparison:
    plan = Plan(checked_cases(sources), entrants, settings)
    names = [
        each.name if isinstance(each, Instance) else Path(each).resolve().name.partition(".")[0]
        for each in sources[:3]
    ]
    folder = default_folder("-".join(names), settings) if out is None else Path(out)
    return run_and_report(plan, folder, execution, command)


def _equivalent_command(
    sources: Sequence[InstanceSource],
    entrants: Sequence[Entrant],
    settings: Settings,
    plugins: Sequence[Plugin],
) -> str:
    paths = ["INSTANCES" if isinstance(each, Instance) else str(each) for each in sources]
    words = ["python", "-m", "eea_bench", "compare", *dict.fromkeys(paths)]
    words += ["--solvers", ",".join(each.label for each in entrants)]
    words += ["--objective", settings.objective, "--time-limit", f"{settings.time_limit_s:g}"]
    words += ["--memory-limit", f"{settings.memory_limit_mib}M", "--seed", str(settings.seed)]
    for plugin in plugins:
        words += [] if callable(plugin) else ["--plugin", str(plugin)]
    return shlex.join(words)
