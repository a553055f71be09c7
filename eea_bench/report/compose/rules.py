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
SLEEP_CAVEAT = (
    "Interference is that of every station at full power, asleep or not. So each rate promised "
    "can be met, and sleeping gains nothing by lowering interference."
)


def as_it_stands(*quantities: Quantity) -> str:
    """The rule for a mean of the objective or of a metric."""
    zero, void = "counts as 0", "leaves no mean, since there is no worst value to count instead"
    voided = [each for each in quantities if math.isinf(each.failure)]
    failure = zero if not voided else void
    if 0 < len(voided) < len(quantities):
        failure = f"{zero}; where 0 is not the worst value, it leaves no mean"
    return f"An answer that breaks a rule counts as it stands. A run without an answer {failure}."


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
