"""A plan carried out and reported: what `compare` and `sweep` share."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from eea_bench.formats.results_folder import RESULTS
from eea_bench.formats.text import slug
from eea_bench.run.campaign import Execution, carry_out
from eea_bench.run.executor import Unfinished
from eea_bench.run.manifest import ListedSolver, Manifest, read_manifest
from eea_bench.run.plan import Plan
from eea_bench.run.record import Record
from eea_bench.run.records_file import find_records, read_records
from eea_bench.run.settings import Settings
from eea_bench.run.store import locked

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Comparison:
    """A results folder and its report."""

    folder: Path
    report_path: Path
    summary: str
    """The summary table, as plain text."""
    failed_runs: int
    contradictions: tuple[str, ...]
    """Feasible values above a bound, and exact solvers that disagree."""
    notices: tuple[str, ...]
    _keys: frozenset[str] | None = field(default=None, repr=False)
    """Its runs, so that a later comparison in the same folder is not taken for this one."""

    @property
    def ok(self) -> bool:
        return not self.failed_runs and not self.contradictions

    @property
    def records(self) -> list[Record]:
        """The records, read from disk, by instance."""
        keys = self._keys
        found = read_records(self.folder) if keys is None else find_records(self.folder, keys)
        return sorted(found, key=lambda each: (each.position, each.solver))

    def __iter__(self) -> Iterator[Record]:
        return iter(self.records)

    def __repr__(self) -> str:
        return self.summary  # What a notebook shows.


def default_folder(name: str, settings: Settings) -> Path:
    """The same for the same command, so that it resumes."""
    ending = "" if settings.objective == "sum-ee" else f"-{settings.objective}"
    return Path("reports", "runs", slug(name) + ending)


def run_and_report(
    plan: Plan,
    folder: Path,
    execution: Execution,
    command: str,
    study: dict[str, Any] | None = None,
) -> Comparison:
    """On Ctrl-C, or if runs cannot be made, write a report of what is done and raise again."""
    solvers = [ListedSolver(each.label, each.description) for each in plan.entrants]
    command = command.encode(errors="backslashreplace").decode()
    manifest = Manifest(command=command, instances=len(plan.cases), solvers=solvers, study=study)
    with locked(folder):
        read_manifest(folder)  # Refuses a folder of a later version, or another program's file.
        try:
            carry_out(plan, folder, manifest, execution)
        except (KeyboardInterrupt, Unfinished):
            if read_manifest(folder) and (folder / RESULTS).exists():
                logger.warning("stopped early; writing a report of the runs that are done")
                logger.warning("partial report: %s", report_on(folder).report_path)
            raise
        return replace(report_on(folder), _keys=frozenset(run.key for run in plan))


def report_on(folder: Path) -> Comparison:
    """Write the reports of a results folder."""
    # Every worker imports this module, and none needs the reports.
    from eea_bench.report.write import write_report

    report = write_report(folder)
    return Comparison(
        folder,
        report.path,
        report.summary,
        report.failed_runs,
        report.contradictions,
        report.notices,
    )
