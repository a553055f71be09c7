"""Cumulative curves: the performance profile, and the users' rates."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.figures.looks import drawn, looks
from eea_bench.report.figures.parts import legend, plain_log_ticks
from eea_bench.report.load.results import RATE_EDGES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PROFILE_GAP = 0.01
_STEPS = 300


def time_ratios(analysis: Analysis) -> dict[str, Floats]:
    """Each run's time over the least on its instance, and infinity if it did not solve it."""
    results = analysis.results
    timed = [each for each in drawn(analysis) if each.runtime_source == "measured"]
    columns = [each.column for each in timed]
    solved = analysis.gaps.charged.low[:, columns] <= PROFILE_GAP
    times = np.where(solved, np.maximum(results["runtime_s"][:, columns], 1e-9), np.inf)
    fastest = times.min(axis=1, keepdims=True)
    ratios = times / np.where(np.isfinite(fastest), fastest, 1)
    return {s.solver: ratios[results.counted[:, s.column], j] for j, s in enumerate(timed)}


def draw_profile(figure: Figure, analysis: Analysis) -> None:
    ratios = time_ratios(analysis)
    widest = max(each[np.isfinite(each)].max(initial=2) for each in ratios.values())
    factors = np.geomspace(1, 2 * widest, _STEPS)
    shares = {
        solver: 100 * np.sort(each).searchsorted(factors, side="right") / each.size
        for solver, each in ratios.items()
    }
    axes = _cumulative(figure, analysis, factors, shares)
    axes.set(xlabel="Time over that of the fastest solver", ylabel="Instances solved (%)")


def draw_rates(figure: Figure, analysis: Analysis) -> None:
    counts = analysis.results.rate_counts
    answered = [each.solver for each in drawn(analysis) if each.unanswered < each.runs]
    pooled = {solver: counts[solver] for solver in answered if counts[solver].any()}
    # The axis starts at the lowest 1st percentile of the rates that are not 0, within reason.
    above_zero = [each[1:].cumsum() for each in pooled.values()]
    first = min(each.searchsorted(0.01 * each[-1]) for each in above_zero)
    last = max(each.searchsorted(each[-1]) for each in above_zero)
    first = max(first, RATE_EDGES.searchsorted(RATE_EDGES[min(last, RATE_EDGES.size - 1)] / 1e5))
    shown = np.linspace(max(first - 30, 0), min(last + 30, RATE_EDGES.size - 1), _STEPS).astype(int)
    shares = {solver: 100 * each.cumsum()[shown] / each.sum() for solver, each in pooled.items()}
    axes = _cumulative(figure, analysis, RATE_EDGES[shown], shares)
    axes.set(xlabel="Effective rate (bit/s/Hz)", ylabel="Users at or below the rate (%)")


def _cumulative(figure: Figure, analysis: Analysis, x: Floats, shares: dict[str, Floats]) -> Axes:
    axes, look = figure.subplots(), looks(analysis)
    hollow = {each.solver: each.feasible < each.runs for each in analysis.standings}
    entries = [(solver, look[solver].line(hollow[solver])) for solver in shares]
    spacing = _STEPS // 5
    for index, (solver, keywords) in enumerate(entries):
        # Staggered markers keep curves that coincide apart.
        marked = (spacing * (2 * index + 1) // (2 * len(entries)), spacing)
        axes.plot(x, shares[solver], drawstyle="steps-post", markevery=marked, **keywords)
    axes.set(xscale="log", xlim=(x[0], x[-1]), ylim=(-3, 103))
    plain_log_ticks(axes.xaxis)
    legend(figure, entries)
    return axes
