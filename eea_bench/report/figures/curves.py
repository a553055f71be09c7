"""Metrics against a swept setting: a panel for each series, and a line for each solver."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.curves import RUNTIMES, Curves
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.figures.looks import looks
from eea_bench.report.figures.parts import gap_title, label, legend, plain_log_ticks
from eea_bench.report.load.grid import Axis, Grid, Value, value_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SYMBOLS = {"antennas": "M", "streams": "S", "threshold_db": "τ"}
_MOST_ACROSS = 3


def draw_curves(figure: Figure, analysis: Analysis, grid: Grid, panels: Sequence[Curves]) -> None:
    """The first of `panels` is the main one; any other lies below it, at half the height."""
    count = len(grid.series_values)
    across = 2 if count == 4 else min(count, _MOST_ACROSS)
    bands = -(-count // across)
    heights = [1.0, *[0.45] * (len(panels) - 1)] * bands
    figure.set_figheight(0.45 + sum(heights) * (1.8 if bands == 1 else 1.3))
    every = figure.subplots(len(heights), across, squeeze=False, height_ratios=heights)
    for level, curves in enumerate(panels):
        places = every[level :: len(panels)].ravel()
        for index, (axes, value) in enumerate(zip(places, grid.series_values, strict=False)):
            axes.sharey(places[0])
            _panel(axes, analysis, grid, curves, value)
            _x_axis(axes, grid.x, across)
            axes.tick_params(labelleft=index % across == 0, labelbottom=level == len(panels) - 1)
            if grid.series and level == 0:
                axes.set_title(_series_title(grid.series, value))
        for axes in places[count:]:
            axes.remove()
        _y_axis(list(places[::across]), analysis, curves, short=level > 0 or bands > 1)
    figure.supxlabel(label(grid.x.title, 70))
    standing = {each.solver: each for each in analysis.standings}
    entries = [
        (
            _name(standing[solver], panels[0]),
            look.line(standing[solver].feasible < standing[solver].runs),
        )
        for solver, look in looks(analysis).items()
    ]
    legend(figure, entries)


def _name(each: Standing, curves: Curves) -> str:
    if each.rank and each.optimal == each.runs:
        return f"{each.solver} (optimum)"
    return each.solver + " (repaired)" * (curves.name == "gap" and each.violating > 0)


def _series_title(axis: Axis, value: Value) -> str:
    unit = f" {axis.unit}" * bool(axis.unit and value is not None)
    return label(f"{_SYMBOLS.get(axis.setting, axis.setting)} = {_tick(value)}{unit}", 28)


def _tick(value: Value) -> str:
    return value_text(value).replace("-", "−")


def _positions(axis: Axis) -> Floats:
    return np.array(axis.values if axis.is_numeric else range(len(axis.values)), dtype=float)


def _panel(axes: Axes, analysis: Analysis, grid: Grid, curves: Curves, series: Value) -> None:
    present = [(series, value) in curves.means for value in grid.x.values]
    x = _positions(grid.x)[present]
    points = [curves.means[series, v] for v in grid.x.values if (series, v) in curves.means]
    for solver, look in looks(analysis).items():
        means = [each[solver] for each in points]
        y, lower, upper = np.array([(m.mean, m.lower, m.upper) for m in means]).reshape(-1, 3).T
        hollow = np.array([bool(each.violating or each.unanswered) for each in means], dtype=bool)
        if x.size > 1:
            axes.fill_between(x, lower, upper, color=look.colour, alpha=0.16, linewidth=0)
        else:
            axes.vlines(x, lower, upper, color=look.colour, alpha=0.3, linewidth=6)
        axes.plot(x, y, **{**look.line(), "marker": ""})
        for is_hollow in (False, True):
            axes.plot(x[hollow == is_hollow], y[hollow == is_hollow], **look.point(is_hollow))


def _x_axis(axes: Axes, axis: Axis, across: int) -> None:
    x = _positions(axis)
    steps = np.diff(x)
    if x.size > 2 and x[0] > 0 and steps.max() > 7 * steps.min() and x[-1] >= 10 * x[0]:
        axes.set_xscale("log")
        axes.minorticks_off()
    axes.margins(x=0.08)
    texts = [label(_tick(value), 12) for value in axis.values]
    if axis.is_numeric and sum(len(text) + 1 for text in texts) > 57 / across:
        if axes.get_xscale() == "log":
            plain_log_ticks(axes.xaxis)
    else:
        axes.set_xticks(x, texts)


def _y_axis(leftmost: Sequence[Axes], analysis: Analysis, curves: Curves, short: bool) -> None:
    title = curves.metric.label
    if curves.name in RUNTIMES:
        leftmost[0].set_yscale("log")
        plain_log_ticks(leftmost[0].yaxis)
    elif curves.name == "feasible":
        leftmost[0].set(ylim=(-10, 110), yticks=[0, 50, 100])
        title = "Feasible (%)" if short else title
    elif curves.name == "gap" and not short:
        title = gap_title(analysis)
    for axes in leftmost:
        axes.set_ylabel(title)
