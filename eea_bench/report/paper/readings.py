"""How `eea` fares under other readings of the steps that the paper leaves unclear."""

from collections.abc import Iterator

import numpy as np

from eea_bench.model.arrays import Ints
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.statistics import estimate
from eea_bench.report.compose.document import Table
from eea_bench.report.load.grid import Grid, value_text
from eea_bench.report.paper.claims import RIVAL
from eea_bench.report.paper.verdicts import Prediction, tally
from eea_bench.report.wording import NONE, gap_text, number, series

FOLDER = "readings"

READINGS = {
    "eea": "Our reading",
    "eea[keep=last]": "The last iterate is the answer",
    "eea[normalise_lambda=false]": "No step 12",
    "eea[normalise_mu=false]": "No step 6",
    "eea[normalise_lambda=false,normalise_mu=false]": "Neither step 6 nor step 12",
    "eea[carry_mu=false]": "μ restarts in each outer iteration",
    "eea[initial_mu=0.01]": "μ starts at 0.01",
    "eea[sinr_unit=db]": "SINR in dB in (19) and (20)",
    "eea[step=0.001]": "A step of 0.001 in (20)",
    "eea[step=0.5]": "One ξ, 0.5, as step and as ratio",
    "eea[start=max-weight]": "Start from the largest weights",
    "eea[start=random]": "Start at random",
}
_ANSWERS = {"holds": "yes", "does not hold": "no", "inconclusive": "inconclusive"}


def readings_table(analysis: Analysis, grid: Grid) -> Table:
    def rows() -> Iterator[list[str]]:
        for (_, threshold_db), instances in grid.rows.items():
            for column, solver in enumerate(analysis.results.solvers):
                if solver in READINGS:
                    figures = _figures(analysis, instances, column)
                    yield [value_text(threshold_db), READINGS[solver], *figures]

    return Table(
        name="readings",
        caption="Algorithm 1 under other readings of its unclear steps",
        header=[
            *("τ (dB)", "Reading", "Feasible", "Mean violations", "Gap if feasible"),
            *("Repaired gap", "Rate above EEAUF", "EE above EEAUF"),
        ],
        rows=list(rows()),
        text_columns=(1, 6, 7),
        key_columns=2,
        notes=[
            "The gap if feasible is over the feasible answers alone, which may be the easy drops. "
            "The repaired gap is over all drops, with violating users moved to their max-SINR "
            "station, and 100% for a run without an answer. The comparisons with EEAUF follow the "
            "rule of the claims, with answers as they stand."
        ],
    )


def feasible_ranges(analysis: Analysis, grid: Grid) -> str:
    """How far the share of feasible answers depends on the reading, at each threshold."""
    outcomes, ranges = analysis.outcomes, []
    columns = [at for at, solver in enumerate(analysis.results.solvers) if solver in READINGS]
    for (_, threshold_db), rows in grid.rows.items():
        runs, feasible = (
            each[rows][:, columns].sum(axis=0) for each in (outcomes.counted, outcomes.feasible)
        )
        if (shares := 100 * feasible[runs > 0] / runs[runs > 0]).size:
            ranges.append(
                f"{shares.min():.0f} to {shares.max():.0f}% of the drops at "
                f"a threshold of {value_text(threshold_db)} dB"
            )
    return series(ranges)


def _figures(analysis: Analysis, rows: Ints, column: int) -> list[str]:
    results, outcomes, at = analysis.results, analysis.outcomes, (rows, column)
    violations = np.where(outcomes.unanswered[at], results.users[rows], results["violations"][at])
    spans = (analysis.gaps.plain, analysis.gaps.repaired)

    def above_rival(metric: str) -> str:
        if RIVAL not in results.solvers or metric not in analysis.quantities:
            return NONE
        values = analysis.quantities[metric].values[rows]
        lead = values[:, column] - values[:, results.solvers.index(RIVAL)]
        return _ANSWERS[tally([Prediction(lead)]).verdict]

    return [
        f"{outcomes.feasible[at].sum()}/{outcomes.counted[at].sum()}",
        number(estimate(violations).mean, 2),
        *(gap_text(estimate(span.low[at]).mean, estimate(span.high[at]).mean) for span in spans),
        *map(above_rival, ("mean_rate", "mean_ee")),
    ]
