"""Solvers side by side: their gaps, and what those cost in time."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.figures.looks import drawn, looks
from eea_bench.report.figures.markers import Points, plot_nested
from eea_bench.report.figures.parts import (
    FAILURES_IN_GAPS,
    add_entry,
    add_hollow_entry,
    gap_axis,
    gap_title,
    label,
    plain_log_ticks,
    two_lines,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHORTEST_S = 1e-6


def with_gaps(analysis: Analysis) -> list[Standing]:
    """The solvers with a gap of their own: a feasible answer, or one that could be repaired."""
    return [each for each in drawn(analysis) if each.feasible or each.repaired]


def _name(analysis: Analysis, each: Standing) -> str:
    return label(analysis.name(each), 36) + " (repaired)" * bool(each.repaired)


def _ends_percent(each: Standing) -> tuple[float, float]:
    low, high = each.repaired_gap.ends
    return 100 * low, 100 * (high if math.isfinite(high) else low)


def plot_gaps(axes: Axes, analysis: Analysis) -> None:
    every, look, reach, names = drawn(analysis), looks(analysis), [], []
    for row, each in enumerate(every):
        if not (each.feasible or each.repaired):
            names.append(two_lines(label(analysis.name(each), 36), 22))
            axes.text(0, row, "No feasible answer", va="center", style="italic", color="#555555")
            continue
        gaps = 100 * analysis.gaps.repaired.low[:, each.column]
        least, first, median, third, most = np.nanpercentile(gaps, [0, 25, 50, 75, 100])
        colour, ends = look[each.solver].colour, _ends_percent(each)
        axes.plot([least, first, np.nan, third, most], [row] * 5, color=colour, linewidth=0.7)
        fill: dict[str, Any] = {"facecolor": colour + "40"}
        if each.repaired or each.failed:
            fill = {"facecolor": "white", "hatch": "/////"}
        axes.barh(row, third - first, 0.56, first, edgecolor=colour, linewidth=0.7, **fill)
        axes.plot([median] * 2, [row - 0.28, row + 0.28], color=colour)
        if ends[0] < ends[1]:
            axes.plot(ends, [row] * 2, ":|", color=colour, markevery=[1])
        axes.plot(ends[0], row, **look[each.solver].point(not each.always_feasible))
        reach += [most, ends[1]]
        names.append(two_lines(_name(analysis, each), 22))
    gap_axis(axes, "x", reach)
    rows = range(len(every))
    axes.set_yticks(rows, names, linespacing=0.9)
    for text, each in zip(axes.get_yticklabels(), every, strict=True):
        text.set_fontweight("bold" if look[each.solver].bold else "normal")
    charged = f"\nHollow marker: {FAILURES_IN_GAPS}" * any(
        each.failed for each in with_gaps(analysis)
    )
    axes.set(xlabel=gap_title(analysis) + charged, ylim=(len(every) - 0.4, -0.6))
    axes.grid(visible=False, axis="y")
    if not all(each.always_feasible and not each.skipped for each in every):
        right = axes.secondary_yaxis("right", ylabel="Feasible")
        right.set_ticks(rows, [f"{each.feasible}/{each.runs}" for each in every])


def plot_gap_against_runtime(axes: Axes, analysis: Analysis) -> None:
    timed = {s.solver: s for s in with_gaps(analysis) if s.runtime_source == "measured"}
    points = []
    for solver, look in looks(analysis).items():
        if each := timed.get(solver):
            time_s, ends = max(each.median_runtime_s, _SHORTEST_S), _ends_percent(each)
            hollow = not each.always_feasible
            if ends[0] < ends[1]:
                axes.plot([time_s] * 2, ends, ":_", color=look.colour, markevery=[1])
            points.append(Points(look, np.array([time_s]), np.array(ends[:1]), np.array([hollow])))
            add_entry(axes, _name(analysis, each), look.point(hollow))
    if any(each.failed for each in timed.values()):
        add_hollow_entry(axes, FAILURES_IN_GAPS)
    times_s = [each.x[0] for each in points] or [1.0]
    axes.set(xscale="log", xlim=(min(times_s) / 2.5, max(times_s) * 2.5))
    axes.set(xlabel="Median runtime (s)", ylabel=gap_title(analysis))
    plain_log_ticks(axes.xaxis)
    gap_axis(axes, "y", (_ends_percent(each)[1] for each in timed.values()))
    plot_nested(axes, points, joined=False, scale=1.25)
