"""A plan carried out and reported: what `compare` and `sweep` share."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from eea_bench.api.reporting import Comparison, report_on
from eea_bench.formats.results_folder import RESULTS
from eea_bench.formats.text import slug
from eea_bench.model.errors import InputError
from eea_bench.model.problem.objectives import DEFAULT_OBJECTIVE
from eea_bench.registry.objective import PluginObjective
from eea_bench.report.load.presentation import Presentation
from eea_bench.run.campaign import Execution, carry_out
from eea_bench.run.executor import Unfinished
from eea_bench.run.lock import locked
from eea_bench.run.manifest import ListedSolver, Manifest, read_manifest
from eea_bench.run.plan import Plan
from eea_bench.run.settings import Settings

logger = logging.getLogger(__name__)


def default_folder(name: str, settings: Settings) -> Path:
    """The same for the same command, so that it resumes."""
    ending = "" if settings.objective == DEFAULT_OBJECTIVE else f"-{slug(settings.objective)}"
    return Path("reports", "runs", slug(name) + ending)


def run_and_report(
    plan: Plan,
    folder: Path,
    execution: Execution,
    command: str,
    study: dict[str, Any] | None = None,
    chosen: Presentation | None = None,
) -> Comparison:
    """On Ctrl-C, or if runs cannot be made, write a report of what is done and raise again."""
    if chosen:
        chosen.require_among([each.label for each in plan.solvers])
    solvers = [ListedSolver(each.label, each.description) for each in plan.solvers]
    command = command.encode(errors="backslashreplace").decode()
    goal = plan.instances[0].goal
    about = goal.chosen.description if isinstance(goal, PluginObjective) else ""
    manifest = Manifest(
        command=command,
        objective_description=about,
        instances=len(plan.instances),
        solvers=solvers,
        study=study,
    )
    with locked(folder):
        before = read_manifest(folder)  # Refuses a later version, or another program's file.
        if before and before.study and not study:
            raise InputError(
                f"{folder}: holds a sweep, whose curves and figures a comparison would replace; "
                "choose another folder with --out"
            )
        try:
            keys = carry_out(plan, folder, manifest, execution)
        except (KeyboardInterrupt, Unfinished):
            if read_manifest(folder) and (folder / RESULTS).exists():
                logger.warning("stopped early; writing a report of the runs that are done")
                logger.warning("partial report: %s", report_on(folder).report_path)
            raise
        return replace(report_on(folder, chosen), _keys=keys)
