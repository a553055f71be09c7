"""What the answers mean beside their gaps: fairness, and power saved."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.figures.looks import drawn, looks
from eea_bench.report.figures.markers import Points, plot_nested
from eea_bench.report.figures.parts import add_entry, add_hollow_entry, label, two_lines

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def answering(analysis: Analysis) -> list[Standing]:
    """In the order of a legend."""
    standing = {each.solver: each for each in drawn(analysis) if each.unanswered < each.runs}
    return [standing[solver] for solver in looks(analysis) if solver in standing]


def name_with_failures(analysis: Analysis, each: Standing) -> str:
    return label(analysis.name(each), 40) + " (failures as 0)" * bool(each.unanswered)


def plot_fairness(axes: Axes, analysis: Analysis) -> None:
    of_users = all(goal.from_paper for goal in analysis.results.goals)
    name = "mean_ee" if of_users and "mean_ee" in analysis.quantities else "mean_rate"
    every, look, points = answering(analysis), looks(analysis), []
    for each in every:
        fairness, mean = each.metrics["jain_index"], each.metrics[name]
        own, hollow = look[each.solver], not each.always_feasible
        if analysis.presentation.intervals != "none":
            up, across = np.nan_to_num([mean.margin, fairness.margin])
            axes.errorbar(fairness.mean, mean.mean, up, across, "none", ecolor=own.colour, lw=0.6)
        points.append(Points(own, *(np.array([v]) for v in (fairness.mean, mean.mean, hollow))))
        add_entry(axes, name_with_failures(analysis, each), own.point(hollow))
    if not all(each.always_feasible for each in every):
        add_hollow_entry(axes)
    axes.margins(0.08)
    axes.set(xlabel="Jain's index of the users' rates", ylabel=analysis.quantities[name].label)
    plot_nested(axes, points, joined=False, scale=1.25)


def plot_power_saved(axes: Axes, analysis: Analysis) -> None:
    every, look = [s for s in drawn(analysis) if s.unanswered < s.runs], looks(analysis)
    names = []
    for row, each in enumerate(every):
        saved, colour = each.metrics["power_saved_percent"], look[each.solver].colour
        fill = {"facecolor": colour + "80"}
        if not each.always_feasible:
            fill = {"facecolor": "white", "hatch": "/////"}
        axes.barh(row, saved.mean, 0.6, edgecolor=colour, linewidth=0.7, **fill)  # type: ignore[arg-type]
        if analysis.presentation.intervals != "none":
            axes.plot([max(saved.lower, 0), min(saved.upper, 100)], [row] * 2, "-|", color="black")
        feasible = f" ({each.feasible}/{each.runs} feasible)" * (not each.always_feasible)
        names.append(two_lines(label(analysis.name(each), 36) + feasible, 22))
    axes.set_yticks(range(len(every)), names, linespacing=0.9)
    axes.set(xlabel="Power saved against all awake (%)", ylim=(len(every) - 0.4, -0.6))
    axes.set_xlim(0, max(axes.get_xlim()[1], 1))
    axes.grid(visible=False, axis="y")
