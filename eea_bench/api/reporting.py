"""A results folder and its report, as a program sees them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from eea_bench.run.record import Record
from eea_bench.run.records_file import find_records, read_records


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
