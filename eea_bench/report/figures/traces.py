"""What solvers traced, iteration by iteration."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from eea_bench.model.problem.objectives import OBJECTIVES, described
from eea_bench.model.problem.objectives.base import efficiency_unit
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.quantities import quantity_title
from eea_bench.report.figures.looks import NEUTRAL, Look, looks
from eea_bench.report.figures.parts import label, two_lines
from eea_bench.report.names import meaning_and_unit
from eea_bench.report.wording import capitalised, with_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 6
_MOST_STACKED = 3
_MOST_MARKED = 20
# Series of the built-in solvers.
_NO_CONVERGENCE = ("bias_db", "applications")
_OBJECTIVE_VALUES = ("value", "incumbent")
_OF_THE_PAPER = {"F": "Relaxed sum EE, F", "G": "Total utility, G"}


def traced(analysis: Analysis) -> list[str]:
    """The user's own solvers come first, so that none is left out."""
    own, traces = analysis.results.own_solvers, analysis.results.traces
    solvers = [each for each in looks(analysis) if each in traces]
    solvers = [
        each for each in solvers if each in own or traces[each].series not in _NO_CONVERGENCE
    ]
    return sorted(solvers, key=lambda each: each not in own)[:_MOST_PANELS]


def series_title(series: str, rate_unit: str | None, built_in: bool = True) -> str:
    if built_in and series in _OF_THE_PAPER:
        return with_unit(_OF_THE_PAPER[series], efficiency_unit(rate_unit))
    if series in OBJECTIVES and not (goal := described(series)).is_cost:
        return with_unit(goal.quantity, goal.unit(rate_unit))
    meaning, unit = meaning_and_unit(
        {"value": "traced value", "dual": "dual value"}.get(series, series)
    )
    return label(with_unit(capitalised(meaning), unit), 30)


def plot_series(axes: Axes, values: Sequence[float | None], look: Look) -> None:
    from matplotlib.ticker import MaxNLocator

    # Every point is marked, or none: a stride would land on the peaks of an oscillation.
    marker = look.marker if len(values) <= _MOST_MARKED else ""
    keywords = {**look.line(), "linestyle": "-", "marker": marker}  # Dashes would blur it.
    keywords["linewidth"] *= 0.7
    axes.plot(np.arange(len(values)) + 1, np.array(values, dtype=float), **keywords)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def plot_trace(axes: Axes, analysis: Analysis, solver: str) -> None:
    trace, built_in = analysis.results.traces[solver], solver not in analysis.results.own_solvers
    goal, look = trace.instance.goal, looks(analysis).get(solver, NEUTRAL)
    title, sign = series_title(trace.series, trace.instance.rate_unit, built_in), 1.0
    if built_in and trace.series in _OBJECTIVE_VALUES:
        title = label(with_unit(quantity_title(goal), goal.unit(trace.instance.rate_unit)), 50)
        sign = goal.shown(1.0)
    values = sign * np.array(trace.values, dtype=float)
    if trace.times_s is None:
        plot_series(axes, values.tolist(), look)
    else:
        times_s = np.array(trace.times_s, dtype=float)
        axes.step(times_s, values, where="post", color=look.colour)
        axes.set_xlim(left=0)
        if trace.bounds:
            bounds = sign * np.array(trace.bounds, dtype=float)
            axes.step(times_s, bounds, ":", where="post", color=look.colour, label="Bound")
            axes.legend(loc="best", handlelength=1.2)
    axes.set(
        xlabel="Iteration" if trace.times_s is None else "Time (s)", ylabel=two_lines(title, 20)
    )
    axes.set_title(label(analysis.names[solver], 30))


def draw_traces(figure: Figure, analysis: Analysis) -> None:
    """A panel for each solver, since each traces a quantity of its own. An odd one is wider."""
    solvers = traced(analysis)
    across = 1 if len(solvers) <= _MOST_STACKED else 2
    rows = [solvers[start : start + across] for start in range(0, len(solvers), across)]
    figure.set_figheight(max(1.3 * len(rows), 1.8))
    for part, row in zip(figure.subfigures(len(rows), squeeze=False)[:, 0], rows, strict=True):
        for axes, solver in zip(part.subplots(1, len(row), squeeze=False)[0], row, strict=True):
            plot_trace(axes, analysis, solver)
