"""The order of a report's sections, for a comparison and for a sweep."""

from collections.abc import Iterator, Sequence

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.curves import Curves
from eea_bench.report.analyse.pairs import Pair
from eea_bench.report.compose import failures, instances, opening, summary, sweep
from eea_bench.report.compose.charts import charts
from eea_bench.report.compose.differences import differences
from eea_bench.report.compose.document import Block, Heading, Paragraph
from eea_bench.report.compose.findings import findings
from eea_bench.report.compose.glossary import glossary
from eea_bench.report.compose.method import method
from eea_bench.report.load.grid import Grid

_MOST_POINTS_IN_BRIEF = 24


def brief(analysis: Analysis, every: Sequence[Curves] = ()) -> Iterator[Block]:
    """For the terminal or a notebook, with a sweep's first metric if that fits a screen."""
    yield from opening.partial_alert(analysis)
    if not analysis.results.instances:
        return
    yield opening.scope(analysis)
    yield from opening.first_infeasible(analysis)
    if analysis.outcomes.solvable.any():
        yield summary.gap_table(analysis, brief=True)
        yield from opening.skips(analysis)
        yield from summary.metric_tables(analysis)
    if analysis.grid and every and len(analysis.grid.rows) <= _MOST_POINTS_IN_BRIEF:
        table = sweep.brief_curve_table(analysis, analysis.grid, every[0])
        yield from (Paragraph(f"{table.caption}:"), table)
    if analysis.grid:
        yield from sweep.missing_metrics(analysis, analysis.grid)


def first_screen(analysis: Analysis, title: str) -> Iterator[Block]:
    yield Heading(title, 1)
    yield from opening.alerts(analysis)
    if analysis.results.instances:
        yield opening.scope(analysis)
        yield from findings(analysis)


def by_solver(analysis: Analysis) -> Iterator[Block]:
    if analysis.outcomes.solvable.any():
        yield Heading("Summary by solver")
        if analysis.grid and len(analysis.grid.rows) > 1:
            yield Paragraph(f"Over all {len(analysis.grid.rows)} points of the sweep.")
        yield summary.gap_table(analysis)
        yield from opening.skips(analysis)
        yield from summary.metric_tables(analysis)
    yield from failures.failures(analysis)
    yield from failures.notes(analysis)
    yield from failures.infeasible_instances(analysis)


def closing(analysis: Analysis, pairs: Sequence[Pair]) -> Iterator[Block]:
    yield from differences(analysis, pairs)
    if pictures := list(charts(analysis)):
        yield Heading("Figures over all points" if analysis.grid else "Figures")
        yield from pictures
    if analysis.grid is None:
        yield from instances.by_run(analysis)
    yield from method(analysis)
    yield from glossary(analysis)


def comparison_report(analysis: Analysis, pairs: Sequence[Pair]) -> Iterator[Block]:
    yield from first_screen(analysis, "Gap report")
    if analysis.results.instances:
        yield from by_solver(analysis)
        yield from instances.by_instance(analysis)
        yield from closing(analysis, pairs)


def sweep_report(
    analysis: Analysis, grid: Grid, every: Sequence[Curves], pairs: Sequence[Pair]
) -> Iterator[Block]:
    yield from first_screen(analysis, f"Sweep: {grid.study.name}")
    yield from sweep.missing_metrics(analysis, grid)
    yield from by_solver(analysis)
    for each in every:
        if analysis.outcomes.counted.any() or each.name == "infeasible":
            yield Heading(each.quantity.label)
            yield sweep.curve_picture(analysis, grid, each)
            yield sweep.curve_table(analysis, grid, each)
    yield from sweep.drops_section(analysis, grid)
    yield from closing(analysis, pairs)
