"""The tables by solver."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.compose.document import Table
from eea_bench.report.wording import NONE, gap_text, number

METRIC_TITLES = {
    "mean_rate": "Mean rate (bit/s/Hz)",
    "p5_rate": "5th-pct. rate (bit/s/Hz)",
    "jain_index": "Jain's index",
    "network_ee": "Network EE (bit/J/Hz)",
}
VIOLATING_NOTE = "† Includes answers that break SINR thresholds, as they stand."
UNANSWERED_NOTE = "‡ A run without an answer counts as 0."


def gap_table(analysis: Analysis) -> Table:
    every = analysis.standings
    any_proven = any(each.proven for each in analysis.references)
    table = Table(
        name="summary",
        caption=f"Gap to the {analysis.results.objective} optimum, feasibility and runtime",
        header=[
            *(
                "Solver",
                "Rank",
                "Feasible",
                "Optimal",
                "Cut off",
                "Mean gap",
                "95% interval",
                "Worst gap",
            ),
            *("Charged gap", "Repaired gap", "Median time (s)", "SGM time (s)"),
        ],
        rows=[_gap_row(each, any_proven) for each in every],
        notes=list(filter(None, [*_gap_notes(every), analysis.trust_warning])),
    )
    needed = {
        "Cut off": any(each.cut_off for each in every),
        "95% interval": any(math.isfinite(sum(each.gap.interval)) for each in every),
        "Charged gap": any(each.feasible < each.runs for each in every),
        "Repaired gap": any(each.violating for each in every),
    }
    return table.without(*(title for title, need in needed.items() if not need))


def _gap_row(each: Standing, any_proven: bool) -> list[str]:
    return [
        each.solver,
        str(each.rank or NONE),
        f"{each.feasible}/{each.runs}",
        f"{each.optimal}/{each.runs}" if any_proven else "unproven",
        f"{each.cut_off}/{each.runs}",
        *(
            _over_feasible(each, ends)
            for ends in (each.gap.ends, each.gap.interval, each.worst_gap)
        ),
        gap_text(*each.charged_gap.ends),
        gap_text(*each.repaired_gap.ends) if each.violating else NONE,
        runtime_text(each.median_runtime_s, each.runtime_source),
        # A time that holds the suite's charge for failed runs is not the user's own report.
        runtime_text(each.charged_runtime_s, each.runtime_source)
        if each.runtime_source != "self-reported" or each.feasible == each.runs
        else NONE,
    ]


def _over_feasible(each: Standing, ends: tuple[float, float]) -> str:
    text = gap_text(*ends)
    return text + "§" * (text != NONE and each.feasible < each.runs)


def runtime_text(runtime_s: float, source: str) -> str:
    if source == "measured":
        return number(runtime_s, 2 if runtime_s < 1 else 3)
    return "absent" if math.isnan(runtime_s) else f"{number(runtime_s)} (self-reported)"


def _gap_notes(every: Sequence[Standing]) -> Iterator[str]:
    if any(each.cut_off for each in every):
        yield "Cut off: runs that reached or passed the time limit."
    if any(0 < each.feasible < each.runs for each in every):
        yield "§ Over its feasible answers alone, which may be the easy instances."
    if any(each.feasible < each.runs for each in every):
        repaired = " The repaired gap first moves violating users to their max-SINR station."
        yield (
            "A run without a feasible answer counts as 100% in the charged gap, and as the time "
            "limit in the SGM (shifted geometric mean) time."
            + repaired
            * any(each.violating for each in every)
        )


def service_table(analysis: Analysis) -> Table:
    """What the users get, beside the gap."""
    every = analysis.standings

    def row(each: Standing) -> list[str]:
        marks = "†" * bool(each.violating) + "‡" * (0 < each.unanswered < each.runs)
        means = [number(each.metrics[name].mean) + marks for name in METRIC_TITLES]
        return [each.solver, _over_feasible(each, each.gap.ends), *means]

    rows = [*map(row, every), *_best_known_row(analysis)]
    printed = "".join(cell for cells in rows for cell in cells[1:])
    notes = ("§ Over its feasible answers alone.", VIOLATING_NOTE, UNANSWERED_NOTE)
    return Table(
        name="rates",
        caption="Rates, fairness and network energy efficiency",
        header=["Solver", "Mean gap", *METRIC_TITLES.values()],
        rows=rows,
        notes=[note for note in notes if note[0] in printed],
    )


def _best_known_row(analysis: Analysis) -> Iterator[list[str]]:
    """Shows the optimum's unfairness where no exact solver was run."""
    results = analysis.results
    known = [each.best_known for each in compress(results.instances, results.solvable)]
    metrics = [each.metrics for each in known if each]
    exact = any(each.rank and each.optimal == each.runs for each in analysis.standings)
    if metrics and len(metrics) == len(known) and not exact:
        means = (np.mean([getattr(each, name) for each in metrics]) for name in METRIC_TITLES)
        yield ["(shipped best known)", NONE, *(number(float(mean)) for mean in means)]
