"""`sweep`, from Python."""

import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from eea_bench.api.comparison import execution_of
from eea_bench.api.reporting import Comparison
from eea_bench.model.problem.objectives import ObjectiveLike
from eea_bench.registry.catalogue import Choice, Plugin, listed
from eea_bench.report.load.presentation import Intervals, Presentation
from eea_bench.run.settings import ProofChecks
from eea_bench.study.study_file import find_study, read_study, study_from
from eea_bench.study.sweep import plan_for, run_study


def sweep(
    study: str | os.PathLike[str] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str] | None = None,
    drops: int | None = None,
    solvers: Choice | None = None,
    objective: ObjectiveLike | None = None,
    time_limit_s: float | None = None,
    memory_limit_mib: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    plugins: Plugin | Iterable[Plugin] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    fresh: bool = False,
    rerun: str | Iterable[str] = (),
    check_proofs: ProofChecks = "auto",
    labels: Mapping[str, str] | None = None,
    only: str | Sequence[str] | None = None,
    intervals: Intervals | None = None,
    progress: bool = True,
) -> Comparison:
    """Average solvers over drops at each value of a setting, and write the curves and a report.

    Args:
        study: A study's TOML file, the name of a shipped study, or a dict with the keys of such a
            file. In a dict, `generator`, `objective`, `solvers` and `plugins` may hold functions.
        out: The results folder; by default one under `reports/runs/`. Runs stored there are reused.
        drops: The drops at each point. This and the next six replace the study's own values.
        solvers: Requests such as `"eea[keep=last]"`, and functions.
        objective: A name such as `"log-rate"`, or a function under `@objective`.
        time_limit_s: The seconds that each run may take.
        memory_limit_mib: The memory that each run may take.
        seed: The seed of the drops and of the solvers.
        threads: The threads that each run may use.
        plugins: Files and functions with solvers or objectives, beside those that the study names.
        jobs: How many runs go on at a time.
        scheduler: The address of a Dask scheduler to run on.
        fresh: Reuse no stored run.
        rerun: The names of solvers to run again, while the others' stored runs are kept.
        check_proofs: `"auto"` checks each proof unless that is costly; or `"always"`, or `"never"`.
        labels: Printed names, as in `{"mine": "Proposed"}`. This and the next two are kept with
            the folder, and `Comparison.report` changes them with no run.
        only: The solvers that tables and figures show, in order; `"all"` stands for the rest.
        intervals: How figures show 95% intervals: `"bands"`, `"bars"` or `"none"`.
        progress: Show progress on standard error.

    Returns:
        The comparison, with its summary, its records and the path of its report.
    """
    execution = execution_of(jobs, scheduler, fresh, rerun, check_proofs, progress)
    chosen = Presentation.given(labels, only, intervals)
    is_file = not isinstance(study, Mapping)
    read = study_from(study) if isinstance(study, Mapping) else read_study(find_study(Path(study)))
    limits: dict[str, Any] = {
        "time_limit_s": time_limit_s,
        "memory_limit_mib": memory_limit_mib,
        "seed": seed,
        "threads": threads,
    }
    settings = replace(read.settings, **{k: v for k, v in limits.items() if v is not None})
    read = replace(read, settings=settings).changed(
        drops=drops, solvers=solvers, objective=objective, plugins=plugins
    )
    plan = plan_for(read)
    options = {
        "--drops": drops,
        "--solvers": solvers and ",".join(each.label for each in plan.solvers),
        "--objective": objective and read.settings.objective,
        "--time-limit": time_limit_s,
        "--memory-limit": memory_limit_mib,
        "--seed": seed,
        "--threads": threads,
    }
    words: list[Any] = ["python", "-m", "eea_bench", "sweep", study if is_file else "STUDY.toml"]
    words += [word for pair in options.items() if pair[1] is not None for word in pair]
    words += [word for each in listed(plugins) if not callable(each) for word in ("--plugin", each)]
    folder = None if out is None else Path(out)
    return run_study(read, plan, folder, execution, shlex.join(map(str, words)), chosen)
