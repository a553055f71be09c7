"""The figures of every comparison that take one pair of axes, and what each needs."""

from collections.abc import Callable
from dataclasses import dataclass

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.figures import distributions, gaps, service
from eea_bench.report.figures.parts import Plot


@dataclass(frozen=True)
class Chart:
    plot: Plot
    applies: Callable[[Analysis], bool]
    needs: str
    row_for_each_solver: bool = False


def _has_gaps(analysis: Analysis) -> bool:
    return bool(gaps.with_gaps(analysis))


def _has_times(analysis: Analysis) -> bool:
    return any(each.runtime_source == "measured" for each in gaps.with_gaps(analysis))


def _has_rates(analysis: Analysis) -> bool:
    return "mean_rate" in analysis.quantities and bool(service.answering(analysis))


def _has_sleep(analysis: Analysis) -> bool:
    return "power_saved_percent" in analysis.quantities and bool(service.answering(analysis))


_TIMES = "a feasible answer whose runtime was measured here"
_RATES = "answers whose rates are in one unit"
CHARTS = {
    "gaps": Chart(gaps.plot_gaps, _has_gaps, "a feasible answer", True),
    "gap-runtime": Chart(gaps.plot_gap_against_runtime, _has_times, _TIMES),
    "profile": Chart(distributions.plot_profile, _has_times, _TIMES),
    "rates": Chart(distributions.plot_rates, _has_rates, _RATES),
    "fairness": Chart(service.plot_fairness, _has_rates, _RATES),
    "power": Chart(service.plot_power_saved, _has_sleep, "stations that can sleep", True),
}
