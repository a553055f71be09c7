"""How answers that break rules, and runs without an answer, enter each kind of mean."""

import math

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.quantities import Quantity
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.wording import series

_KINDS = {
    "min-rate": "minimum rates",
    "min-users": "quotas",
    "max-users": "quotas",
    "utilisation": "stations' capacities",
}

CHARGED_GAP = "A run without a feasible answer counts as 100% in the charged gap."
REPAIRED_GAP = (
    "An answer that breaks a rule counts with its repaired gap, which is not the solver's own "
    "result, if moving the users on barred links to their strongest station makes it feasible. "
    "Otherwise it counts as 100%, however little it misses by, as does a run without an answer."
)
POWER_SAVED = (
    "Power is saved against the least that any feasible answer here, with as many users served, "
    "would draw with every station awake."
)
SLEEP_CAVEAT = (
    "Interference is that of every station at full power, asleep or not. So each rate promised "
    "can be met, and sleeping gains nothing by lowering interference."
)


def in_gaps(analysis: Analysis) -> str:
    """The rule for a mean gap in a figure or a sweep."""
    if any(each.repaired for each in analysis.shown):
        return REPAIRED_GAP
    return "A run without a feasible answer counts as 100%, however little it misses by."


def as_it_stands(analysis: Analysis, *quantities: Quantity) -> str:
    """The rules that apply to a mean of the objective or of a metric, if any does."""
    zero, void = "counts as 0", "leaves no mean, since there is no worst value to count instead"
    voided = sum(math.isinf(each.failure) for each in quantities)
    failure = void if voided else zero
    if 0 < voided < len(quantities):
        failure = f"{zero}; where 0 is not the worst value, it leaves no mean"
    applying = {
        "An answer that breaks a rule counts as it stands.": any(
            s.violating for s in analysis.shown
        ),
        f"A run without an answer {failure}.": any(s.unanswered for s in analysis.shown),
    }
    return " ".join(rule for rule, applies in applying.items() if applies)


def broken_by(analysis: Analysis, standing: Standing) -> str:
    """The kinds of rule that a solver's answers break."""
    results, rows = analysis.results, analysis.outcomes.violating[:, standing.column].nonzero()[0]
    kinds = set()
    for row in rows.tolist():
        # An instance of rates has no thresholds: a link is either there or not.
        link = (
            "SINR thresholds" if results.instances[row].rate_unit else "the rule on missing links"
        )
        kinds |= {
            _KINDS.get(rule, link) for rule in results["broken"][row, standing.column].split()
        }
    return series(sorted(kinds))
