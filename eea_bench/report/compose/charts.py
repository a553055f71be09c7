"""The figures of every comparison, each with how failed and infeasible runs enter it."""

from collections.abc import Iterator
from functools import partial

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.compose import rules
from eea_bench.report.compose.document import Picture
from eea_bench.report.compose.summary import service_metrics
from eea_bench.report.figures import traces
from eea_bench.report.figures.catalogue import CHARTS
from eea_bench.report.figures.distributions import PROFILE_GAP
from eea_bench.report.figures.looks import MOST_SOLVERS, drawn
from eea_bench.report.figures.parts import alone
from eea_bench.report.wording import series


def left_out(analysis: Analysis) -> str:
    more = sum(bool(each.runs) for each in analysis.shown) > MOST_SOLVERS
    return f" Only the first {MOST_SOLVERS} solvers of the summary are drawn." * more


def charts(analysis: Analysis) -> Iterator[Picture]:
    every = drawn(analysis)
    faulty = not all(each.always_feasible for each in every)
    unproven = (
        " Gaps are to the best known values; a dotted bar reaches the mean gap to the bounds, "
        "if there are any." * (not analysis.all_proven)
    )
    charged = f" {rules.in_gaps(analysis)} A solver with nothing but charges has no gap." * faulty
    outside = any(each.runtime_source != "measured" for each in every)
    untimed = " Solvers whose runtime was not measured here are left out." * outside
    means = "Means" + " with 95% intervals" * (analysis.presentation.intervals != "none")
    as_they_stand = f" {rules.as_it_stands(analysis)}".rstrip()
    words = {
        "gaps": (
            "Gaps by solver",
            "Boxes span the quartiles, whiskers the extremes, and the marker is the mean. The axis "
            f"is linear up to 0.1%.{charged}{unproven}",
        ),
        "gap-runtime": (
            "Gap against runtime",
            "Mean gap, and the median time of the runs that gave an answer or reached the time "
            f"limit.{charged}{unproven}{untimed}",
        ),
        "profile": (
            "Performance profile",
            "The share of instances that a solver solves within a factor of the fastest solver's "
            f"time. To solve is to give a feasible answer within {PROFILE_GAP:.0%} of the best "
            f"known value; no other run solves its instance, nor does a skipped one.{untimed}",
        ),
        "rates": (
            "Distribution of user rates",
            "The users of all instances together, from 50 quantiles of each run. A rate of 0 lies "
            f"left of the axis.{as_they_stand}",
        ),
        "fairness": ("Efficiency against fairness", f"{means}.{as_they_stand}"),
        "power": (
            "Power saved by sleeping",
            f"{means}. {rules.POWER_SAVED}{as_they_stand} {rules.SLEEP_CAVEAT}",
        ),
    }
    if "mean_rate" not in service_metrics(analysis):
        del words["rates"], words["fairness"]
    for name, (title, caption) in words.items():
        if (chart := CHARTS[name]).applies(analysis):
            height_in = 0.55 + 0.23 * len(every) if chart.row_for_each_solver else 2.2
            draw = partial(alone, plot=chart.plot, analysis=analysis, height_in=height_in)
            yield Picture(name, title, caption + left_out(analysis), draw)
    if traced := traces.traced(analysis):
        instances = dict.fromkeys(analysis.results.traces[each].instance.name for each in traced)
        yield Picture(
            "convergence",
            "Convergence",
            "The first series that each solver traces, on the largest instance where it has one: "
            f"{series(instances)}. "
            "These are the solvers' own figures, feasible or not, and the judge has not seen them.",
            partial(traces.draw_traces, analysis=analysis),
        )
