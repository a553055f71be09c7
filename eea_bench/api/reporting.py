"""A results folder and its report, as a program sees them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from eea_bench.formats.results_folder import RESULTS
from eea_bench.model.errors import InputError
from eea_bench.report.load.presentation import Intervals, Presentation
from eea_bench.run.lock import locked
from eea_bench.run.record import Record
from eea_bench.run.records_file import find_records, full_key, read_records

if TYPE_CHECKING:
    from pandas import DataFrame

    from eea_bench.report.write import Report


@dataclass(frozen=True)
class Comparison:
    """A results folder and its report. In a notebook it shows as a table."""

    folder: Path
    report_path: Path
    summary: str
    """The summary table, as plain text."""
    failed_runs: int
    contradictions: tuple[str, ...]
    """Feasible values above a bound, exact solvers that disagree, and proofs that fail."""
    notices: tuple[str, ...]
    _keys: frozenset[str] | None = field(default=None, repr=False)
    """Its runs, so that a later comparison in the same folder is not taken for this one."""
    _report: Report | None = field(default=None, repr=False, compare=False)

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> Comparison:
        """The comparison or sweep that `folder` holds. It runs no solver, and writes nothing."""
        from eea_bench.report.write import read_report

        return _comparison(read_report(results_folder(Path(folder))))

    @property
    def ok(self) -> bool:
        return not self.failed_runs and not self.contradictions

    @property
    def records(self) -> list[Record]:
        """The records, read from disk, by instance."""
        keys = self._keys
        found = read_records(self.folder) if keys is None else find_records(self.folder, keys)
        return sorted(found, key=lambda each: (each.position, each.solver))

    def report(
        self,
        *,
        labels: Mapping[str, str] | None = None,
        only: str | Sequence[str] | None = None,
        intervals: Intervals | None = None,
    ) -> Comparison:
        """Write the folder's reports again, with no run, and return them. Choices are kept.

        `labels` gives solvers their printed names, as in `{"eea": "Proposed"}`; "" takes one back.
        `only` lists the solvers to show, in order; "all" stands for the rest.
        `intervals` is "bands", "bars" or "none".
        """
        chosen, keys = Presentation.given(labels, only, intervals), self._keys
        with locked(results_folder(self.folder)):
            if keys is not None and any(
                full_key(each) not in keys for each in read_records(self.folder)
            ):
                raise InputError(
                    f"{self.folder} now holds a later comparison; use that, or Comparison.open"
                )
            return replace(report_on(self.folder, chosen), _keys=keys)

    def to_frame(self) -> DataFrame:
        """A pandas frame with the rows and columns of `runs.csv`. An empty cell is NaN."""
        from eea_bench.report.render.tidy import frame

        return frame(report_of(self).analysis)

    def _repr_html_(self) -> str:
        from eea_bench.report.render.html import html

        return html(report_of(self).brief, {}, whole=False)

    def __iter__(self) -> Iterator[Record]:
        return iter(self.records)

    def __repr__(self) -> str:
        return self.summary


def results_folder(path: Path) -> Path:
    """The folder that `path` names, as itself or by its file of results."""
    folder = path.parent if path.name == RESULTS and path.is_file() else path
    if not (folder / RESULTS).is_file():
        cause = f"it holds no {RESULTS}" if folder.exists() else "no such file or folder"
        raise InputError(f"{folder}: expected the folder of a comparison or a sweep: {cause}")
    return folder


def report_on(folder: Path, chosen: Presentation | None = None) -> Comparison:
    """Write the reports of a results folder."""
    # Every worker imports this module, and none needs the reports.
    from eea_bench.report.write import write_report

    return _comparison(write_report(folder, chosen))


def report_of(comparison: Comparison) -> Report:
    return comparison._report or report_of(Comparison.open(comparison.folder))


def _comparison(report: Report) -> Comparison:
    return Comparison(
        report.path.parent,
        report.path,
        report.summary,
        report.failed_runs,
        report.contradictions,
        report.notices,
        _report=report,
    )
