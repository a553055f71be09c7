"""What solvers traced, iteration by iteration."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.figures.looks import Look, drawn, looks
from eea_bench.report.figures.parts import label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 6
_UNITS = {"F": "bit/J/Hz", "G": "bit/J/Hz", "log-ee": "ln bit/J/Hz"}


def traced(analysis: Analysis) -> list[str]:
    solvers = [each.solver for each in sorted(drawn(analysis), key=lambda each: each.column)]
    return [solver for solver in solvers if solver in analysis.results.traces][:_MOST_PANELS]


def series_title(series: str) -> str:
    return f"{series} ({_UNITS[series]})" if series in _UNITS else label(series, 18)


def plot_trace(axes: Axes, values: Sequence[float | None], look: Look) -> None:
    from matplotlib.ticker import MaxNLocator

    every = max(len(values) // 12, 1)
    # Solid, since dashes turn a curve that oscillates into a blur.
    keywords = {**look.point(), "linestyle": "-", "ms": 2.5, "linewidth": 0.6, "markevery": every}
    axes.plot(np.arange(len(values)) + 1, np.array(values, dtype=float), **keywords)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def draw_traces(figure: Figure, analysis: Analysis) -> None:
    """A panel for each solver, since each traces a quantity of its own."""
    solvers, look = traced(analysis), looks(analysis)
    columns = min(len(solvers), 2)
    rows = -(-len(solvers) // columns)
    figure.set_figheight(0.2 + 1.25 * rows)
    for index, solver in enumerate(solvers):
        axes, trace = figure.add_subplot(rows, columns, index + 1), analysis.results.traces[solver]
        plot_trace(axes, trace.values, look[solver])
        axes.set(xlabel="Iteration", ylabel=series_title(trace.series), title=label(solver, 26))
