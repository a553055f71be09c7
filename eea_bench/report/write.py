"""Writes every report of a results folder."""

from dataclasses import dataclass
from pathlib import Path

from eea_bench.formats.files import write_bytes
from eea_bench.report.analysis import analyse
from eea_bench.report.document import Block, Heading
from eea_bench.report.loading import load_results
from eea_bench.report.render.markdown import markdown
from eea_bench.report.render.terminal import plain_text
from eea_bench.report.sections import failures, instances, method, opening, summary


@dataclass(frozen=True)
class Report:
    path: Path
    summary: str
    """The summary table as plain text, safe for a terminal."""
    failed_runs: int
    contradictions: tuple[str, ...]
    notices: tuple[str, ...]


def write_report(folder: Path) -> Report:
    results = load_results(folder)
    analysis = analyse(results)
    blocks: list[Block] = [Heading("Gap report", 1), *opening.alerts(analysis)]
    brief: list[Block] = [*opening.partial_alert(results)]
    if results.instances:
        tables = [summary.gap_table(analysis), summary.service_table(analysis)]
        brief += [opening.scope(analysis), *tables]
        blocks += [opening.scope(analysis), *opening.findings(analysis)]
        blocks += [Heading("Summary by solver"), *tables]
        blocks += [*failures.failures(results), *failures.outages(results)]
        blocks += [*instances.by_instance(analysis), *instances.by_run(analysis)]
        blocks += [*method.method(results), *method.glossary(results)]
    write_bytes(folder / "report.md", markdown(blocks).encode())
    return Report(
        folder / "report.md",
        plain_text(brief),
        analysis.failed_runs,
        analysis.contradictions,
        analysis.notices,
    )
