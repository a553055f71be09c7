"""Metrics against a swept setting: a panel for each series, and a line for each solver."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.curves import GAPS, NO_SOLVER, RUNTIMES, SHARES, Curves, Mean
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.figures.looks import NEUTRAL, Look, looks
from eea_bench.report.figures.markers import Points, plot_nested
from eea_bench.report.figures.parts import (
    FAILURES_IN_GAPS,
    add_entry,
    add_hollow_entry,
    gap_title,
    label,
    legend,
    plain_log_ticks,
    two_lines,
)
from eea_bench.report.load.grid import Axis, Grid, Value, WordedAxis, value_text
from eea_bench.report.load.presentation import matching
from eea_bench.report.wording import capitalised, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ACROSS = 3
_MOST_AT_FULL_SHARE = 2
_OTHERS = Look("#999999", "o", ())


def plot_curve(axes: Axes, analysis: Analysis, grid: Grid, curves: Curves, value: Value) -> None:
    """One panel: that of the series' `value`."""
    _plot_level([axes], analysis, grid, curves, [value], [1])
    axes.set(xlabel=label(grid.x.title, 70), ylabel=two_lines(_y_title(analysis, curves), 38))
    if grid.series:
        _set_title(axes, grid.series, value, 60)
    _entries(axes, analysis, curves)


def plot_panels(
    levels: Sequence[Sequence[Axes]], analysis: Analysis, grid: Grid, panels: Sequence[Curves]
) -> None:
    """A level for each of `panels`, with axes for each series. The first has the legend."""
    values = grid.series_values
    for level, (row, curves) in enumerate(zip(levels, panels, strict=True)):
        for axes in row[1:]:
            if len(axes.get_shared_y_axes().get_siblings(axes)) == 1:
                axes.sharey(row[0])
        _plot_level(row, analysis, grid, curves, values, [1] * len(values))
        title = _y_title(analysis, curves, beside=panels[0] if level else None)
        for axes, value in zip(row, values, strict=True):
            axes.set(xlabel=label(grid.x.title, 70), ylabel=two_lines(title, 24))
            if grid.series and level == 0:
                _set_title(axes, grid.series, value, 40)
    _entries(levels[0][0], analysis, *panels)


def draw_panels(figure: Figure, analysis: Analysis, grid: Grid, panels: Sequence[Curves]) -> None:
    """The first of `panels` is the main one; any other lies below it, at half the height."""
    count = len(grid.series_values)
    bands = -(-count // _MOST_ACROSS)
    # A band with fewer panels has wider ones, so that no place stays empty.
    in_bands = np.array_split(np.arange(count), bands)
    heights = [1.0, *[0.5] * (len(panels) - 1)] * bands
    figure.set_figheight(0.45 + sum(heights) * (1.8 if bands == 1 else 1.35))
    places = figure.add_gridspec(len(heights), 6, height_ratios=heights)
    across = [indices.size for indices in in_bands for _ in indices]
    for level, curves in enumerate(panels):
        row: list[Axes] = []
        for band, indices in enumerate(in_bands):
            for place, index in enumerate(indices):
                span, value = 6 // indices.size, grid.series_values[index]
                at = places[band * len(panels) + level, place * span : (place + 1) * span]
                row.append(axes := figure.add_subplot(at, sharey=row[0] if row else None))
                axes.tick_params(labelleft=place == 0, labelbottom=level == len(panels) - 1)
                if grid.series and level == 0:
                    _set_title(axes, grid.series, value, 60 // indices.size)
                if place == 0:
                    title = _y_title(analysis, curves, beside=panels[0] if level else None)
                    axes.set_ylabel(two_lines(title, 14 if level else 34 if bands == 1 else 22))
        _plot_level(row, analysis, grid, curves, grid.series_values, across)
    if count == 1:
        figure.axes[-1].set_xlabel(label(grid.x.title, 70))
    else:
        figure.supxlabel(label(grid.x.title, 70))
    _entries(figure.axes[0], analysis, *panels)
    legend(figure)


def _plot_level(
    row: Sequence[Axes],
    analysis: Analysis,
    grid: Grid,
    curves: Curves,
    values: Sequence[Value],
    across: Sequence[int],
) -> None:
    """One metric on axes that share their y. `across` says how many stand side by side."""
    points = [
        _intervals(axes, analysis, grid, curves, v) for axes, v in zip(row, values, strict=True)
    ]
    for axes, count in zip(row, across, strict=True):
        _x_axis(axes, grid.x, count)
    _y_axis(row[0], curves)
    for axes, each in zip(row, points, strict=True):
        plot_nested(axes, each, joined=True)


def _at_full_share(analysis: Analysis, curves: Curves) -> list[Standing]:
    """Many solvers that are always feasible are drawn as one."""
    always = [
        each for each in analysis.shown if each.always_feasible and each.runs and not each.skipped
    ]
    always = [each for each in always if each.solver not in analysis.results.own_solvers]
    return always if curves.name == "feasible" and len(always) > _MOST_AT_FULL_SHARE else []


def _lines(analysis: Analysis, curves: Curves) -> dict[str, Look]:
    if curves.solvers == (NO_SOLVER,):
        return {NO_SOLVER: NEUTRAL}
    merged = [each.solver for each in _at_full_share(analysis, curves)]
    apart = {solver: look for solver, look in looks(analysis).items() if solver not in merged}
    return dict.fromkeys(merged[:1], _OTHERS) | apart


def _is_hollow(curves: Curves, mean: Mean) -> bool:
    return curves.name not in SHARES and bool(mean.violating or mean.unanswered)


def _intervals(
    axes: Axes, analysis: Analysis, grid: Grid, curves: Curves, value: Value
) -> list[Points]:
    """Draws the intervals of one panel, and gives its points, which need the final limits."""
    present = [(value, each) in curves.means for each in grid.x.values]
    x = _positions(grid.x)[present]
    at_points = [
        curves.means[value, each] for each in grid.x.values if (value, each) in curves.means
    ]
    kind, found = analysis.presentation.intervals or "bands", []
    lines = _lines(analysis, curves)
    shade = min(0.16, 0.45 / max(len(lines), 1))  # Bands that coincide must not hide the lines.
    for solver, look in lines.items():
        means = [each[solver] for each in at_points]
        y, lower, upper = np.array([(m.mean, m.lower, m.upper) for m in means]).reshape(-1, 3).T
        # A point with no neighbour would have a band of no width.
        joined = np.pad(np.isfinite(lower + upper), 1)
        barred = joined[1:-1] & ((kind == "bars") | ~(joined[:-2] | joined[2:]))
        if kind == "bands":
            axes.fill_between(x, lower, upper, color=look.colour, alpha=shade, linewidth=0)
        if kind != "none" and barred.any():
            reach = np.abs([y - lower, upper - y])[:, barred]
            axes.errorbar(
                x[barred],
                y[barred],
                reach,
                fmt="none",
                ecolor=look.colour,
                lw=0.6,
                capsize=1.5,
                capthick=0.6,
            )
        found.append(Points(look, x, y, np.array([_is_hollow(curves, m) for m in means], bool)))
        axes.update_datalim(np.column_stack([x, y]))
    return found


def _entries(axes: Axes, analysis: Analysis, curves: Curves, *below: Curves) -> None:
    standing, any_hollow = {each.solver: each for each in analysis.shown}, False
    for solver, look in _lines(analysis, curves).items():
        means = [each[solver] for each in curves.means.values() if np.isfinite(each[solver].mean)]
        hollow = [_is_hollow(curves, each) for each in means]
        any_hollow |= any(hollow)
        if look is _OTHERS:
            merged = series(map(analysis.name, _at_full_share(analysis, curves)))
            add_entry(axes, label(merged) if len(merged) < 34 else "All others", look.line())
        elif solver != NO_SOLVER:
            note = _note(analysis, curves, standing[solver], means)
            add_entry(axes, label(analysis.names[solver], 40) + note, look.line(all(hollow)))
    if any(_OTHERS in _lines(analysis, each).values() for each in below):
        add_entry(axes, "All others (lower panels)", _OTHERS.line())
    if any_hollow:
        charged = curves.name == "gap" and any(each.failed for each in analysis.shown)
        own = "only feasible answers count" * (curves.name == "feasible_gap")
        add_hollow_entry(axes, FAILURES_IN_GAPS if charged else own)


def _note(analysis: Analysis, curves: Curves, each: Standing, means: Sequence[Mean]) -> str:
    """What the drawn means hold beside the solver's own results."""
    failed = any(mean.unanswered for mean in means)
    if not means:
        return " (no feasible answer)" if curves.name in GAPS else " (no result)"
    if curves.name == "gap":
        return " (repaired)" * bool(each.repaired)
    statuses = analysis.results["status"][analysis.outcomes.counted[:, each.column], each.column]
    objective = analysis.quantities.get("value")
    is_objective = objective is not None and objective.label == curves.quantity.label
    if is_objective and each.always_optimal and set(statuses) == {"optimal"}:
        named = any(matching(name, [each.solver]) for name in analysis.presentation.labels)
        return " (optimum)" * (not named and not analysis.on_trust)
    return " (failures as 0)" * (failed and curves.name in analysis.quantities)


def _set_title(axes: Axes, axis: WordedAxis, value: Value, longest: int) -> None:
    text = _tick(value) + f" {axis.unit}" * bool(axis.unit and value is not None)
    meaning = label(capitalised(axis.meaning), 2 * longest)
    if len(axis.symbol) == 1 and axis.symbol.isalpha() and "$" not in text:
        axes.set_title(f"${axis.symbol}$ = {label(text, longest)}", parse_math=True)
    elif len(meaning) + len(text) + 2 <= longest:
        axes.set_title(f"{meaning}: {label(text)}")
    else:
        axes.set_title(f"{two_lines(meaning, longest + 2)}\n{label(text, longest)}")


def _tick(value: Value) -> str:
    text = value_text(value)
    return text.replace("_", " ") if isinstance(value, str) else text.replace("-", "−")


def _positions(axis: Axis) -> Floats:
    return np.array(axis.values if axis.is_numeric else range(len(axis.values)), dtype=float)


def _x_axis(axes: Axes, axis: Axis, across: int) -> None:
    x = _positions(axis)
    steps = np.diff(x)
    if x.size > 2 and x[0] > 0 and steps.max() > 7 * steps.min() and x[-1] >= 10 * x[0]:
        axes.set_xscale("log")
        axes.minorticks_off()
    axes.update_datalim(np.column_stack([x, x]), updatey=False)
    axes.margins(x=0.08, y=0.07)
    texts = [label(_tick(value), 14) for value in axis.values]
    spread = np.log(x) if axes.get_xscale() == "log" else x
    room = 57 / across * (np.diff(spread).min() / np.ptp(spread) if x.size > 1 else 1)
    if axis.is_numeric and max(map(len, texts)) + 1 > 1.25 * room:
        if axes.get_xscale() == "log":
            axes.autoscale_view()
            plain_log_ticks(axes.xaxis)
    else:
        axes.set_xticks(x, texts)


def _y_axis(axes: Axes, curves: Curves) -> None:
    if curves.name in RUNTIMES and any(
        m.mean > 0 for at in curves.means.values() for m in at.values()
    ):
        axes.set_yscale("log")
        axes.autoscale_view()
        plain_log_ticks(axes.yaxis)
    elif curves.name in SHARES:
        axes.set(ylim=(-10, 110), yticks=[0, 50, 100])


def _y_title(analysis: Analysis, curves: Curves, beside: Curves | None = None) -> str:
    if curves.name in GAPS:
        return gap_title(analysis)
    if curves.name == "feasible" and beside and beside.name == "gap":
        return "Feasible before repair (%)"
    if curves.name == "charged_runtime_s":
        return "Runtime, with failures as the time limit (s)"
    return label(curves.quantity.label, 70)
