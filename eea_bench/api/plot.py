"""Each figure of a report, drawn on Matplotlib axes of your own and in your own style.

Every function returns the axes. Call `legend` on them again to move the legend; where there are
several, the first has it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from eea_bench.api.reporting import Comparison, report_of
from eea_bench.model.errors import InputError, shown, unknown
from eea_bench.model.network.instance import Instance
from eea_bench.run.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

    from eea_bench.report.analyse.analysis import Analysis
    from eea_bench.report.analyse.curves import Curves
    from eea_bench.report.load.grid import Grid

    Panels = NDArray[Any] | Sequence[Any]

__all__ = [
    "association",
    "convergence",
    "curve",
    "curves",
    "fairness",
    "gap_against_runtime",
    "gaps",
    "paper_convergence",
    "power_saved",
    "profile",
    "rates",
    "traces",
]

_ONLY_ONE: Any = object()


def gaps(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """A box of each solver's gaps in `comparison`, on `ax` or else in a new figure."""
    return _chart("gaps", comparison, ax)


def gap_against_runtime(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Each solver's mean gap and median time in `comparison`, on `ax` or else in a new figure."""
    return _chart("gap-runtime", comparison, ax)


def profile(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """The performance profile of `comparison`, on `ax` or else in a new figure."""
    return _chart("profile", comparison, ax)


def rates(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """The distribution of the users' rates in `comparison`, on `ax` or else in a new figure."""
    return _chart("rates", comparison, ax)


def fairness(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Efficiency or rate against Jain's index in `comparison`, on `ax` or else in a new figure."""
    return _chart("fairness", comparison, ax)


def power_saved(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """The power that sleeping saves in `comparison`, on `ax` or else in a new figure."""
    return _chart("power", comparison, ax)


def convergence(comparison: Comparison, solver: str, ax: Axes | None = None) -> Axes:
    """The first series that `solver` traced in `comparison`, on `ax` or else in a new figure.

    It is from the largest instance on which that solver has a trace.
    """
    from eea_bench.report.figures.traces import plot_trace

    analysis = _analysis(comparison)
    if solver not in analysis.results.traces:
        raise unknown("solver with a trace", solver, analysis.results.traces)
    return _drawn(ax, lambda axes: plot_trace(axes, analysis, solver), analysis)


def traces(comparison: Comparison, axes: Panels | None = None) -> NDArray[Any]:
    """`convergence` for each solver of `comparison` that has a trace, your own first, up to six.

    `axes` has one for each of them; without it, they go in a new figure.
    """
    from eea_bench.report.figures.traces import plot_trace, traced

    analysis = _analysis(comparison)
    if not (solvers := traced(analysis)):
        raise InputError(f"{comparison.folder} has no such figure: it needs a solver with a trace")
    panels = _panels(axes, 1, len(solvers), f"one for each of {', '.join(solvers)}")[0]
    for each, solver in zip(panels, solvers, strict=True):
        plot_trace(each, analysis, solver)
    _finish(panels[0], analysis)
    return panels


def paper_convergence(comparison: Comparison, axes: Panels | None = None) -> NDArray[Any]:
    """The paper's figure 3, from a `comparison` that opens the folder of `reproduce`.

    `axes` are three: for the outer loop, the inner loop and the rival. Without them, the panels go
    in a new figure.
    """
    from eea_bench.report.paper.convergence import read_convergence
    from eea_bench.report.paper.figure3 import plot_convergence
    from eea_bench.report.paper.order import example_drop

    analysis = _analysis(comparison)
    if not (analysis.grid and analysis.grid.study.is_paper):
        raise InputError(
            f"{comparison.folder} was not made by `reproduce`; plot.traces draws any comparison's"
        )
    example = read_convergence(comparison.folder, example_drop(analysis, analysis.grid)).example
    panels = _panels(axes, 1, 3, "for the outer loop, the inner loop and the rival")[0]
    plot_convergence(list(panels), example, analysis.names)
    _finish(panels[0], analysis)
    return panels


def curve(
    comparison: Comparison, metric: str = "gap", ax: Axes | None = None, *, series: Any = _ONLY_ONE
) -> Axes:
    """`metric` against the swept setting of `comparison`, on `ax` or else in a new figure.

    `metric` is any that a study may list, such as "value" or "mean_rate". If the study has a
    `[series]` with several values, `series` is the one to draw.
    """
    from eea_bench.report.figures.curves import plot_curve

    analysis, grid, (means,) = _swept(comparison, [metric])
    if series is _ONLY_ONE and len(grid.series_values) == 1:
        series = grid.series_values[0]
    if series not in grid.series_values:
        got = "" if series is _ONLY_ONE else f", got {shown(series)}"
        known = f"one of {list(grid.series_values)}" if grid.series else "none for this study"
        raise InputError(f"series: expected {known}{got}; plot.curves draws every series")
    return _drawn(ax, lambda axes: plot_curve(axes, analysis, grid, means, series), analysis)


def curves(
    comparison: Comparison, metrics: str | Sequence[str] = "gap", axes: Panels | None = None
) -> NDArray[Any]:
    """A `curve` of `comparison` for each of `metrics` and each value of the study's `[series]`.

    `axes` has a row for each metric and a column for each value, or as many in that order; without
    it, they go in a new figure. A metric's panels share their y axis. The result has that shape.
    """
    from eea_bench.report.figures.curves import plot_panels

    analysis, grid, means = _swept(comparison, [metrics] if isinstance(metrics, str) else metrics)
    order = "a row for each metric and a column for each series"
    panels = _panels(axes, len(means), len(grid.series_values), order)
    plot_panels(panels.tolist(), analysis, grid, means)
    if axes is None:
        for each in panels.flat:
            each.label_outer()
    _finish(panels[0, 0], analysis)
    return panels


def association(instance: Instance, answer: Record | object, ax: Axes | None = None) -> Axes:
    """A map of `answer` on `instance`, which needs positions, on `ax` or else in a new figure.

    `answer` is a run's record, or a station for each user.
    """
    from eea_bench.report.figures.association import plot_association, require_positions

    require_positions(instance)
    if isinstance(answer, Record):
        if answer.instance_digest != instance.digest or answer.assignment is None:
            raise InputError(f"{answer!r} holds no answer to instance {instance.name!r}")
        answer = answer.assignment
    return _drawn(ax, lambda axes: plot_association(axes, instance, answer))


def _analysis(comparison: Comparison) -> Analysis:
    if not isinstance(comparison, Comparison):
        raise InputError(
            f"expected what compare, sweep or Comparison.open returns, got {shown(comparison)}"
        )
    return report_of(comparison).analysis


def _swept(comparison: Comparison, metrics: Sequence[str]) -> tuple[Analysis, Grid, list[Curves]]:
    from eea_bench.report.analyse import curves as averaging

    analysis = _analysis(comparison)
    if (grid := analysis.grid) is None:
        raise InputError(f"{comparison.folder} holds no sweep, so it has no curves")
    if not isinstance(metrics, Sequence) or not metrics:
        raise InputError(f"metrics: expected one name or a list of names, got {shown(metrics)}")
    for metric in metrics:
        if metric not in averaging.SWEEP_METRICS:
            raise unknown("metric", metric, averaging.SWEEP_METRICS)
        if not averaging.applies(analysis, metric):
            raise InputError(f"no answer has {metric}, or its unit differs between drops")
    return analysis, grid, [averaging.curves(analysis, grid, metric) for metric in metrics]


def _chart(name: str, comparison: Comparison, ax: Axes | None) -> Axes:
    from eea_bench.report.figures.catalogue import CHARTS

    analysis, chart = _analysis(comparison), CHARTS[name]
    if not chart.applies(analysis):
        raise InputError(f"{comparison.folder} has no such figure: it needs {chart.needs}")
    return _drawn(ax, lambda axes: chart.plot(axes, analysis), analysis)


def _drawn(ax: Axes | None, draw: Callable[[Axes], None], analysis: Analysis | None = None) -> Axes:
    axes: Axes = _panels(ax, 1, 1, "such as plt.subplots() gives")[0, 0]
    draw(axes)
    _finish(axes, analysis)
    return axes


def _panels(given: Any, rows: int, columns: int, order: str) -> NDArray[Any]:
    """The user's axes in that shape, or those of a new figure."""
    from matplotlib import rcParams
    from matplotlib.axes import Axes

    if given is None:
        from matplotlib import pyplot

        width_in, height_in = rcParams["figure.figsize"]
        size = (
            width_in * max(columns / 2, 1),
            height_in * (1 if rows * columns == 1 else 0.65 * rows),
        )
        made = pyplot.figure(figsize=size, layout="constrained")
        return made.subplots(rows, columns, squeeze=False)
    panels = np.array(list(given.values()) if isinstance(given, dict) else given, dtype=object)
    are_axes = all(isinstance(each, Axes) for each in panels.flat)
    turned = min(rows, columns) > 1 and panels.shape == (columns, rows) != (rows, columns)
    if not are_axes or panels.size != rows * columns or turned:
        wanted = f"{rows} × {columns}" if rows > 1 else columns
        got = " × ".join(map(str, panels.shape or (1,))) if are_axes else shown(given)
        raise InputError(f"expected {wanted} Matplotlib axes, {order}; got {got}")
    return panels.reshape(rows, columns)


def _finish(axes: Axes, analysis: Analysis | None) -> None:
    from eea_bench.report.compose.doubts import figure_warning
    from eea_bench.report.figures.canvas import stamp

    if axes.get_legend_handles_labels()[1]:
        axes.legend(fontsize="small")
    stamp(axes, figure_warning(analysis) if analysis else "")
