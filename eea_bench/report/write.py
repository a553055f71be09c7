"""Writes every report of a results folder."""

from dataclasses import dataclass
from pathlib import Path

from eea_bench.run.records_file import read_records


@dataclass(frozen=True)
class Report:
    path: Path
    summary: str
    """The summary table as plain text, safe for a terminal."""
    failed_runs: int
    contradictions: tuple[str, ...]
    notices: tuple[str, ...]


def write_report(folder: Path) -> Report:
    rows = [(r.instance, r.solver, r.status, r.value, r.runtime_s) for r in read_records(folder)]
    summary = "\n".join(map(str, rows))
    (folder / "report.md").write_text(summary)
    return Report(folder / "report.md", summary, sum(row[2] == "error" for row in rows), (), ())
