"""The figures of every comparison, each with how failed and infeasible runs enter it."""

from collections.abc import Callable, Iterator
from functools import partial

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.compose.document import Picture
from eea_bench.report.figures import distributions, gaps, traces
from eea_bench.report.figures.looks import MOST_SOLVERS, drawn
from eea_bench.report.wording import series

_HOLLOW = "A hollow marker is a solver that was not always feasible"


def left_out(analysis: Analysis) -> str:
    more = len(analysis.results.solvers) > MOST_SOLVERS
    return f" Only the first {MOST_SOLVERS} solvers of the summary are drawn." * more


def charts(analysis: Analysis) -> Iterator[Picture]:
    every = drawn(analysis)
    if not any(each.feasible or each.violating for each in every):
        return
    tail = left_out(analysis)
    unproven = (
        " Gaps are to the best known values; a dotted bar reaches the mean gap to the bounds, "
        "if there are any." * (not analysis.all_proven)
    )
    outside = any(each.runtime_source != "measured" for each in every)
    untimed = " Solvers whose runtime was not measured here are left out." * outside

    def picture(name: str, title: str, caption: str, draw: Callable[..., None]) -> Picture:
        return Picture(name, title, caption + tail, partial(draw, analysis=analysis))

    yield picture(
        "gaps",
        "Gaps by solver",
        "Boxes span the quartiles, whiskers the extremes, and the marker is the mean. In a hatched "
        "box, answers that break thresholds count with their repaired gaps. A run without an "
        f"answer counts as 100%. The axis is linear up to 0.1%.{unproven}",
        gaps.draw_gaps,
    )
    if any(each.runtime_source == "measured" for each in every):
        yield picture(
            "gap-runtime",
            "Gap against runtime",
            f"Mean gap and shifted geometric mean time. {_HOLLOW}: such a run counts as the time "
            f"limit, and with its repaired gap or, without an answer, 100%.{unproven}{untimed}",
            gaps.draw_gap_against_runtime,
        )
        yield picture(
            "profile",
            "Performance profile",
            "The share of instances that a solver solves within a factor of the fastest solver's "
            f"time. To solve is to give a feasible answer within {distributions.PROFILE_GAP:.0%} "
            f"of the best known value; any other run never solves its instance.{untimed}",
            distributions.draw_profile,
        )
    yield picture(
        "rates",
        "Distribution of user rates",
        "The users of all instances together, from 50 quantiles of each run. Answers that break "
        "thresholds count as they stand; the users of a run without an answer have rate 0.",
        distributions.draw_rates,
    )
    yield picture(
        "fairness",
        "Efficiency against fairness",
        f"Means with 95% intervals. {_HOLLOW}: an answer that breaks thresholds counts as it "
        "stands, and a run without an answer as 0.",
        gaps.draw_efficiency_against_fairness,
    )
    if traced := traces.traced(analysis):
        instances = dict.fromkeys(analysis.results.traces[each].instance for each in traced)
        yield picture(
            "convergence",
            "Convergence",
            "The first series that each solver traces, on the largest instance where it has one: "
            f"{series(instances)}. "
            "These are the solvers' own figures, feasible or not, and the judge has not seen them.",
            traces.draw_traces,
        )
