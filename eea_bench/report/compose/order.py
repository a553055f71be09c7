"""The order of a report's sections, for a comparison and for a sweep."""

from collections.abc import Iterator, Sequence

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.curves import SWEEP_METRICS, Curves, curves
from eea_bench.report.analyse.pairs import Pair
from eea_bench.report.compose import failures, instances, method, opening, summary, sweep
from eea_bench.report.compose.charts import charts
from eea_bench.report.compose.differences import differences
from eea_bench.report.compose.document import Block, Heading, Paragraph
from eea_bench.report.compose.setting import setting_text
from eea_bench.report.load.grid import Grid

_MOST_POINTS_IN_TERMINAL = 24


def brief(analysis: Analysis) -> Iterator[Block]:
    """What the terminal shows."""
    yield from opening.partial_alert(analysis.results)
    if analysis.results.instances:
        yield opening.scope(analysis)
        yield summary.gap_table(analysis)
        yield summary.service_table(analysis)


def brief_curves(analysis: Analysis, grid: Grid, every: Sequence[Curves]) -> Iterator[Block]:
    """The first metric at each point, if that fits a screen."""
    if every and len(grid.rows) <= _MOST_POINTS_IN_TERMINAL:
        table = sweep.curve_table(analysis, grid, every[0])
        yield Paragraph(f"{table.caption}:")
        yield table


def first_screen(analysis: Analysis, title: str) -> Iterator[Block]:
    yield Heading(title, 1)
    yield from opening.alerts(analysis)
    if analysis.results.instances:
        yield opening.scope(analysis)
        yield from opening.findings(analysis)


def by_solver(analysis: Analysis, grid: Grid | None) -> Iterator[Block]:
    yield Heading("Summary by solver")
    if grid and len(grid.rows) > 1:
        yield Paragraph(f"Over all {len(grid.rows)} points of the sweep.")
    yield summary.gap_table(analysis)
    yield summary.service_table(analysis)
    yield from failures.failures(analysis.results)
    yield from failures.outages(analysis.results)


def closing(analysis: Analysis, grid: Grid | None, pairs: Sequence[Pair]) -> Iterator[Block]:
    yield from differences(analysis, pairs)
    if pictures := list(charts(analysis)):
        yield Heading("Figures over all points" if grid else "Figures")
        yield from pictures
    if grid is None:
        yield from instances.by_run(analysis)
    yield from method.method(analysis.results, setting_text(grid) if grid else None)
    yield from method.glossary(analysis.results)


def comparison_report(analysis: Analysis, pairs: Sequence[Pair]) -> Iterator[Block]:
    yield from first_screen(analysis, "Gap report")
    if analysis.results.instances:
        yield from by_solver(analysis, None)
        yield from instances.by_instance(analysis)
        yield from closing(analysis, None, pairs)


def sweep_curves(analysis: Analysis, grid: Grid) -> list[Curves]:
    """The study's metrics, and feasibility too if any run lacks it."""
    names = [name for name in grid.study.metrics if name in SWEEP_METRICS]
    names += ["feasible"] * any(each.feasible < each.runs for each in analysis.standings)
    return [curves(analysis, grid, name) for name in dict.fromkeys(names)]


def sweep_report(
    analysis: Analysis, grid: Grid, every: Sequence[Curves], pairs: Sequence[Pair]
) -> Iterator[Block]:
    yield from first_screen(analysis, f"Sweep: {grid.study.name}")
    yield from by_solver(analysis, grid)
    if analysis.results.counted.any():
        for each in every:
            yield Heading(each.metric.label)
            yield sweep.curve_picture(analysis, grid, each)
            yield sweep.curve_table(analysis, grid, each)
    yield from sweep.outage_section(analysis, grid)
    yield from closing(analysis, grid, pairs)
