"""How to read the tables."""

from collections.abc import Iterator

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.statistics import RUNTIME_SHIFT_S
from eea_bench.report.compose.document import Block, Bullets, Heading, Paragraph
from eea_bench.report.compose.rules import POWER_SAVED, REPAIRED_GAP, SLEEP_CAVEAT
from eea_bench.report.wording import capitalised

_ENTRIES = {
    "Feasible.": "The answer keeps every rule: no user is on a link that is missing or below its "
    "SINR threshold, and every minimum rate, quota and station's capacity holds. Any other answer "
    "has no gap, and its raw value may be better than the optimum.",
    "Optimal.": "Answers with a gap of at most 1e-6 to a bound, whichever solver proved it. One "
    "that came back well after the time limit does not count.",
    "Cut off.": "Runs that reached or passed the time limit. Their answers count.",
    "Skipped.": "The solver declined the instance, or lacks a library. The run enters no mean and "
    "no test, and a solver with such a run has no rank.",
    "Rank.": "By mean gap, among the solvers that were feasible on every instance that is known "
    "to have a feasible answer.",
    "Mean and worst gap.": "Over feasible answers. Compare solvers that were not always "
    "feasible by the charged gap, the mean with 100% for each run without a feasible answer.",
    "Repaired gap.": REPAIRED_GAP,
    "95% interval.": "Student's t interval of the mean, which treats the instances (in a "
    "sweep, the drops) as a random sample.",
    "Median time.": "Of the runs that gave an answer or reached the time limit.",
    "SGM time, charged time.": "The geometric mean of all runtimes, shifted by "
    f"{RUNTIME_SHIFT_S:g} s. A run without a feasible answer counts as the time limit, and the "
    "column is then called charged. A self-reported time is marked, and is compared with no other.",
}
_OF_METRICS = {
    "jain_index": (
        "Rates.",
        "A user's effective rate is what it gets of its link's rate once its station is shared, "
        "and 0 if it is unserved. The mean, the 5th percentile and Jain's index (1 when all rates "
        "are equal) are taken over each instance's users, and then averaged over instances.",
    ),
    "network_ee": (
        "Network EE.",
        "Energy efficiency: the sum of the effective rates over the power that all stations draw.",
    ),
    "asleep": (
        "Power saved.",
        f"{POWER_SAVED} {SLEEP_CAVEAT}",
    ),
    "max_utilisation": (
        "Utilisation.",
        "The share of a station that its users' demands take, of which 1 is all. The mean is over "
        "the stations with users.",
    ),
}


def glossary(analysis: Analysis) -> Iterator[Block]:
    meanings = ", or ".join(dict.fromkeys(goal.gap_meaning for goal in analysis.results.goals))
    gap = (
        f"{capitalised(meanings)}. The reference is the proven optimum. Where there is none, a "
        "gap is an interval, from the best known value as reference up to the tightest bound. "
        "Both come from any run here, repaired answers included, or from the values shipped with "
        "the suite. With no bound, 'best known' marks an answer that no other beats, whose true "
        "gap is unknown."
    )
    metrics = (entry for name, entry in _OF_METRICS.items() if name in analysis.quantities)
    yield Heading("How to read this report")
    yield Bullets(
        [Paragraph(text, lead) for lead, text in [("Gap.", gap), *_ENTRIES.items(), *metrics]]
    )
