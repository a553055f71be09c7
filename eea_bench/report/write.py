"""Writes every report of a results folder."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from eea_bench.report.analyse.analysis import analyse
from eea_bench.report.analyse.pairs import compare_pairs
from eea_bench.report.compose import data, order
from eea_bench.report.load.folder import load_results
from eea_bench.report.load.grid import grid_of
from eea_bench.report.paper.order import paper_report
from eea_bench.report.render.output import MARKDOWN, write_files
from eea_bench.report.render.terminal import plain_text
from eea_bench.report.render.tidy import Row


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
    analysis, grid = analyse(results), grid_of(results)
    pairs = compare_pairs(analysis.standings, analysis.gaps.charged.low, results.samples)
    brief, reported = list(order.brief(analysis)), [analysis]
    tables: dict[str, Iterable[Row]] = {}
    if results.instances:
        tables["runs.csv"] = data.run_rows(analysis, grid)
        tables["summary.csv"] = data.summary_rows(analysis)
    if pairs:
        tables["pairs.csv"] = data.pair_rows(pairs)
    if grid is None:
        blocks = list(order.comparison_report(analysis, pairs))
    else:
        curves = order.sweep_curves(analysis, grid)
        tables["curves.csv"] = data.curve_rows(grid, curves)
        if pairs:
            tables["pairs-by-point.csv"] = data.point_pair_rows(analysis, grid)
        if grid.study.is_paper:
            paper = paper_report(folder, analysis, grid, curves, pairs)
            blocks = paper.blocks
            brief.append(paper.verdicts)
            reported += [paper.readings] if paper.readings else []
        else:
            blocks = list(order.sweep_report(analysis, grid, curves, pairs))
            brief += order.brief_curves(analysis, grid, curves)
    write_files(folder, blocks, tables)
    return Report(
        folder / MARKDOWN,
        plain_text(brief),
        sum(each.failed_runs for each in reported),
        tuple(text for each in reported for text in each.contradictions),
        analysis.notices,
    )
