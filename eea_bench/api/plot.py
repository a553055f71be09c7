"""Each figure of a report, drawn on Matplotlib axes of your own and in your own style.

Every function returns the axes. Call `legend` on them again to move the legend.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from eea_bench.api.reporting import Comparison, report_of
from eea_bench.model.errors import InputError, shown, unknown
from eea_bench.model.network.instance import Instance
from eea_bench.run.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from eea_bench.report.analyse.analysis import Analysis

__all__ = [
    "association",
    "convergence",
    "curve",
    "fairness",
    "gap_against_runtime",
    "gaps",
    "power_saved",
    "profile",
    "rates",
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


def curve(
    comparison: Comparison, metric: str = "gap", ax: Axes | None = None, *, series: Any = _ONLY_ONE
) -> Axes:
    """`metric` against the swept setting of `comparison`, on `ax` or else in a new figure.

    `metric` is any that a study may list, such as "value" or "mean_rate". If the study has a
    `[series]` with several values, `series` is the one to draw.
    """
    from eea_bench.report.analyse.curves import SWEEP_METRICS, applies, curves
    from eea_bench.report.figures.curves import plot_curve

    analysis = _analysis(comparison)
    if (grid := analysis.grid) is None:
        raise InputError(f"{comparison.folder} holds no sweep, so it has no curves")
    if metric not in SWEEP_METRICS:
        raise unknown("metric", metric, SWEEP_METRICS)
    if not applies(analysis, metric):
        raise InputError(f"no answer has {metric}, or its unit differs between drops")
    if series is _ONLY_ONE and len(grid.series_values) == 1:
        series = grid.series_values[0]
    if series not in grid.series_values:
        got = "" if series is _ONLY_ONE else f", got {shown(series)}"
        known = f"one of {list(grid.series_values)}" if grid.series else "none for this study"
        raise InputError(f"series: expected {known}{got}")
    means = curves(analysis, grid, metric)
    return _drawn(ax, lambda axes: plot_curve(axes, analysis, grid, means, series), analysis)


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


def _chart(name: str, comparison: Comparison, ax: Axes | None) -> Axes:
    from eea_bench.report.figures.catalogue import CHARTS

    analysis, chart = _analysis(comparison), CHARTS[name]
    if not chart.applies(analysis):
        raise InputError(f"{comparison.folder} has no such figure: it needs {chart.needs}")
    return _drawn(ax, lambda axes: chart.plot(axes, analysis), analysis)


def _drawn(ax: Axes | None, draw: Callable[[Axes], None], analysis: Analysis | None = None) -> Axes:
    from eea_bench.report.compose.doubts import figure_warning
    from eea_bench.report.figures.canvas import stamp

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    draw(ax)
    if ax.get_legend_handles_labels()[1]:
        ax.legend(fontsize="small")
    stamp(ax, figure_warning(analysis) if analysis else "")
    return ax
