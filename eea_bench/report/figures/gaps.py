"""Solvers side by side: their gaps, and what those cost in time and in fairness."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.curves import SWEEP_METRICS
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.figures.looks import drawn, looks
from eea_bench.report.figures.parts import gap_axis, gap_title, label, legend, plain_log_ticks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHORTEST_S = 1e-6


def _name(each: Standing) -> str:
    return each.solver + " (repaired)" * bool(each.violating)


def _ends_percent(each: Standing) -> tuple[float, float]:
    low, high = each.repaired_gap.ends
    return 100 * low, 100 * (high if math.isfinite(high) else low)


def draw_gaps(figure: Figure, analysis: Analysis) -> None:
    every, look = drawn(analysis), looks(analysis)
    figure.set_figheight(0.55 + 0.21 * len(every))
    axes, reach = figure.subplots(), []
    for row, each in enumerate(every):
        gaps = 100 * analysis.gaps.repaired.low[:, each.column]
        least, first, median, third, most = np.nanpercentile(gaps, [0, 25, 50, 75, 100])
        colour, ends = look[each.solver].colour, _ends_percent(each)
        axes.plot([least, first, np.nan, third, most], [row] * 5, color=colour, linewidth=0.7)
        fill: dict[str, Any] = (
            {"facecolor": "white", "hatch": "/////"}
            if each.violating
            else {"facecolor": colour + "40"}
        )
        axes.barh(row, third - first, 0.56, first, edgecolor=colour, linewidth=0.7, **fill)
        axes.plot([median] * 2, [row - 0.28, row + 0.28], color=colour)
        axes.plot(ends, [row] * 2, ":|", color=colour, markevery=[1])
        axes.plot(ends[0], row, **look[each.solver].point(each.feasible < each.runs))
        reach += [most, ends[1]]
    gap_axis(axes, "x", reach)
    rows = range(len(every))
    axes.set_yticks(rows, [label(_name(each), 30) for each in every])
    axes.set(xlabel=gap_title(analysis), ylim=(len(every) - 0.4, -0.6))
    axes.grid(visible=False, axis="y")
    right = axes.secondary_yaxis("right", ylabel="Feasible")
    right.set_ticks(rows, [f"{each.feasible}/{each.runs}" for each in every])


def draw_gap_against_runtime(figure: Figure, analysis: Analysis) -> None:
    every = [each for each in drawn(analysis) if each.runtime_source == "measured"]
    axes, look, entries = figure.subplots(), looks(analysis), []
    for each in every:
        runtime_s, ends = np.maximum(each.charged_runtime_s, _SHORTEST_S), _ends_percent(each)
        keywords = {**look[each.solver].point(each.feasible < each.runs), "markersize": 5}
        axes.plot([runtime_s] * 2, ends, ":_", color=keywords["color"], markevery=[1])
        axes.plot(runtime_s, ends[0], **keywords)
        entries.append((_name(each), keywords))
    axes.set(xscale="log", xlabel="Runtime, shifted geometric mean (s)", ylabel=gap_title(analysis))
    low, high = axes.get_xlim()
    axes.set_xlim(low / 2, high * 2)
    plain_log_ticks(axes.xaxis)
    gap_axis(axes, "y", (_ends_percent(each)[1] for each in every))
    legend(figure, entries)


def draw_efficiency_against_fairness(figure: Figure, analysis: Analysis) -> None:
    axes, look, entries = figure.subplots(), looks(analysis), []
    for each in drawn(analysis):
        if each.unanswered == each.runs:
            continue
        fairness = each.metrics["jain_index"]
        efficiency = each.metrics["mean_ee"]
        keywords = {**look[each.solver].point(each.feasible < each.runs), "markersize": 5}
        margins = np.nan_to_num([efficiency.margin, fairness.margin])
        axes.errorbar(fairness.mean, efficiency.mean, *margins, elinewidth=0.6, **keywords)
        entries.append((each.solver, keywords))
    axes.set(xlabel="Jain's index of the users' rates", ylabel=SWEEP_METRICS["mean_ee"].label)
    legend(figure, entries)
