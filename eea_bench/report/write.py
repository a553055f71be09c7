"""Makes every report of a results folder: load, analyse, compose, render."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eea_bench.report.analyse.analysis import Analysis, analyse
from eea_bench.report.analyse.curves import Curves, sweep_curves
from eea_bench.report.analyse.pairs import Pair, compare_pairs
from eea_bench.report.compose import data, opening, order
from eea_bench.report.compose.document import Block
from eea_bench.report.compose.doubts import with_doubts
from eea_bench.report.load.folder import load_results
from eea_bench.report.load.presentation import (
    ALL,
    Presentation,
    presentation_of,
    read_presentation,
    write_presentation,
)
from eea_bench.report.load.results import Results
from eea_bench.report.names import typed_names
from eea_bench.report.paper.order import paper_report
from eea_bench.report.render.output import MARKDOWN, write_files
from eea_bench.report.render.terminal import plain_text

Tables = Mapping[str, Iterable[data.Row]]


@dataclass(frozen=True)
class Report:
    path: Path
    analysis: Analysis
    brief: Sequence[Block]
    """The summary under the printed names, for a notebook."""
    summary: str
    """The same as plain text, safe for a terminal, under the names that commands take."""
    failed_runs: int
    contradictions: tuple[str, ...]
    notices: tuple[str, ...]


def read_report(folder: Path) -> Report:
    return _composed(folder, load_results(folder))[0]


def write_report(folder: Path, chosen: Presentation | None = None) -> Report:
    """What is `chosen` is kept with the folder, over what was chosen before."""
    results, chosen = load_results(folder), chosen or Presentation()
    if chosen != Presentation():
        chosen.require_among(results.solvers)
        write_presentation(folder, read_presentation(folder).under(chosen))
    report, blocks, tables = _composed(folder, results)
    kept = () if chosen.only else _kept_choice(report.analysis)
    return replace(report, notices=(*report.notices, *write_files(folder, blocks, tables), *kept))


def _composed(folder: Path, results: Results) -> tuple[Report, list[Block], Tables]:
    analysis = analyse(results, presentation_of(folder, results.manifest))
    grid, reported = analysis.grid, [analysis]
    pairs = compare_pairs(analysis.standings, analysis.gaps.charged.low, results.samples)
    curves = sweep_curves(analysis, grid) if grid else []
    tables = _tables(analysis, curves, pairs)
    verdicts: list[Block] = []
    if grid is None:
        blocks = list(order.comparison_report(analysis, pairs))
    elif grid.study.is_paper:
        paper = paper_report(folder, analysis, grid, curves, pairs)
        blocks, verdicts, curves = paper.blocks, [paper.verdicts], []
        reported += [paper.readings] if paper.readings else []
    else:
        blocks = list(order.sweep_report(analysis, grid, curves, pairs))
    typed = replace(analysis, names=typed_names(results.solvers, analysis.presentation.labels))
    report = Report(
        path=folder / MARKDOWN,
        analysis=analysis,
        brief=[*opening.faults(analysis), *order.brief(analysis, curves), *verdicts],
        summary=plain_text([*order.brief(typed, curves), *verdicts]),
        failed_runs=sum(each.failed_runs for each in reported),
        contradictions=tuple(text for each in reported for text in each.contradictions),
        notices=analysis.notices,
    )
    return report, with_doubts(analysis, blocks), tables


def _tables(analysis: Analysis, curves: Sequence[Curves], pairs: Sequence[Pair]) -> Tables:
    tables: dict[str, Iterable[data.Row]] = {}
    if analysis.results.instances:
        tables |= {"runs.csv": data.run_rows(analysis), "summary.csv": data.summary_rows(analysis)}
    if pairs:
        tables["pairs.csv"] = data.pair_rows(pairs)
    if analysis.grid:
        tables["curves.csv"] = data.curve_rows(analysis.grid, curves)
    if analysis.grid and pairs:
        tables["pairs-by-point.csv"] = data.point_pair_rows(analysis, analysis.grid)
    return tables


def _kept_choice(analysis: Analysis) -> Iterator[str]:
    """A choice of solvers outlives its comparison, and must not hide a new one in silence."""
    only, solvers = analysis.presentation.only, analysis.results.solvers
    shown = analysis.presentation.shown_of(solvers)
    if only and only != (ALL,) and not shown:
        yield f"no solver chosen for this folder ({', '.join(only)}) ran, so all are shown"
    elif shown and (hidden := [each for each in solvers if each not in shown]):
        yield f"not shown: {', '.join(hidden)}. `report DIR --only {ALL}` shows every solver"
