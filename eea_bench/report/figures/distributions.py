"""Cumulative curves: the performance profile, and the users' rates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.figures.looks import drawn, looks
from eea_bench.report.figures.parts import add_entry, add_hollow_entry, label, plain_log_ticks
from eea_bench.report.figures.service import answering, name_with_failures
from eea_bench.report.wording import with_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PROFILE_GAP = 0.01
_STEPS = 300
_MOST_DECADES = 5


def time_ratios(analysis: Analysis) -> dict[str, Floats]:
    """Each run's time over the least on its instance, and infinity if it did not solve it."""
    results, outcomes = analysis.results, analysis.outcomes
    timed = [each for each in drawn(analysis) if each.runtime_source == "measured"]
    columns = [each.column for each in timed]
    solved = analysis.gaps.plain.low[:, columns] <= PROFILE_GAP
    times = np.where(solved, np.maximum(results["runtime_s"][:, columns], 1e-9), np.inf)
    fastest = times.min(axis=1, keepdims=True, initial=np.inf)
    ratios = times / np.where(np.isfinite(fastest), fastest, 1)
    met = outcomes.done & outcomes.decided[:, None]
    return {s.solver: ratios[met[:, s.column], j] for j, s in enumerate(timed)}


def plot_profile(axes: Axes, analysis: Analysis) -> None:
    ratios = {solver: each for solver, each in time_ratios(analysis).items() if each.size}
    widest = max((each[np.isfinite(each)].max(initial=2) for each in ratios.values()), default=2)
    factors = np.geomspace(1, 2 * widest, _STEPS)
    shares = {
        solver: 100 * np.sort(each).searchsorted(factors, side="right") / each.size
        for solver, each in ratios.items()
    }
    names = {solver: label(analysis.names[solver], 40) for solver in shares}
    _cumulative(axes, analysis, factors, shares, names)
    axes.set_xlabel("Runtime over that of the fastest solver")
    axes.set_ylabel(f"Instances solved to {PROFILE_GAP:.0%} (%)")


def plot_rates(axes: Axes, analysis: Analysis) -> None:
    results, pooled = analysis.results, {}
    rows, columns = results.places
    counted = analysis.outcomes.counted[rows, columns]
    for each in answering(analysis):
        lines = counted & (columns == each.column)
        rates = results.rate_quantiles[lines]
        weights = np.repeat(results.users[rows[lines]], rates.shape[1])
        order = np.argsort(rates, axis=None)
        pooled[each.solver] = rates.ravel()[order], np.append(0, weights[order].cumsum())
    # The axis starts at the lowest 1st percentile of the rates that are not 0, within reason.
    positive = [rates[rates > 0] for rates, _ in pooled.values() if rates[-1] > 0] or [np.ones(1)]
    highest = max(float(each[-1]) for each in positive)
    lowest = max(
        min(float(each[each.size // 100]) for each in positive), highest / 10**_MOST_DECADES
    )
    x = np.geomspace(lowest / 1.4, highest * 1.4, _STEPS)
    shares = {
        solver: 100 * below[rates.searchsorted(x, side="right")] / below[-1]
        for solver, (rates, below) in pooled.items()
    }
    every = answering(analysis)
    _cumulative(
        axes, analysis, x, shares, {s.solver: name_with_failures(analysis, s) for s in every}
    )
    axes.set_xlabel(with_unit("Effective rate", analysis.quantities["mean_rate"].unit))
    axes.set_ylabel("Users at or below the rate (%)")


def _cumulative(
    axes: Axes,
    analysis: Analysis,
    x: Floats,
    shares: Mapping[str, Floats],
    names: Mapping[str, str],
) -> None:
    hollow = {each.solver: not each.always_feasible for each in analysis.standings}
    lines = {s: look.line(hollow[s]) for s, look in looks(analysis).items() if s in shares}
    spacing = _STEPS // 5
    for index, (solver, keywords) in enumerate(lines.items()):
        # Staggered markers keep curves that coincide apart.
        marked = (spacing * (2 * index + 1) // (2 * len(lines)), spacing)
        axes.plot(x, shares[solver], drawstyle="steps-post", **{**keywords, "marker": ""})
        points = {**keywords, "linestyle": "none", "zorder": keywords["zorder"] + 1}
        axes.plot(x, shares[solver], markevery=marked, **points)
        add_entry(axes, names[solver], keywords)
    if any(hollow[solver] for solver in lines):
        add_hollow_entry(axes)
    axes.set(xscale="log", xlim=(x[0], x[-1]), ylim=(-3, 103))
    plain_log_ticks(axes.xaxis)
