"""The runs that gave no answer or left a note, and the instances that have no answer."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.references import SUITE, Finding
from eea_bench.report.compose.document import Block, Heading, Paragraph, Table
from eea_bench.report.load.results import Results
from eea_bench.report.wording import NONE, shortened

_MOST_RUNS = 100
_MOST_CAUSES = 40
_MOST_INFEASIBLE = 20


def failures(analysis: Analysis) -> Iterator[Block]:
    """Every error is listed, also of a solver that is not shown: it sets the exit status."""
    results, outcomes = analysis.results, analysis.outcomes
    shown = np.isin(np.arange(len(results.solvers)), analysis.columns)
    listed = (outcomes.unanswered | outcomes.skipped) & shown | (results["status"] == "error")
    runs = [(row, column) for row, column in np.argwhere(listed).tolist()]
    if not runs:
        return
    yield Heading("Runs without an answer")
    groups = [[run] for run in runs]
    if len(runs) > _MOST_RUNS:
        groups = _by_cause(results, runs)
        yield Paragraph(
            f"{len(runs):,} runs, grouped by cause; {sum(map(len, groups)):,} of them are in "
            "these groups. Every run is in runs.csv, with its cause and its log."
        )
    yield Table(
        header=["Instance", "Solver", "Status", "Cause", "Log"],
        rows=[_row(analysis, *group[0], others=len(group) - 1) for group in groups],
        text_columns=range(5),
    )


def notes(analysis: Analysis) -> Iterator[Block]:
    """What solvers said of the answers that they gave."""
    results, outcomes = analysis.results, analysis.outcomes
    shown = np.isin(np.arange(len(results.solvers)), analysis.columns)
    noted = (outcomes.feasible | outcomes.violating) & shown & (results["message"] != "")
    runs = [(row, column) for row, column in np.argwhere(noted).tolist()]
    if not runs:
        return
    yield Heading("Notes from the solvers")
    groups = _by_cause(results, runs)
    if (listed := sum(map(len, groups))) < len(runs):
        yield Paragraph(f"These are {listed:,} of {len(runs):,} notes. All are in runs.csv.")
    yield Table(
        header=["Instance", "Solver", "Status", "Note"],
        rows=[_row(analysis, *group[0], others=len(group) - 1)[:4] for group in groups],
        text_columns=range(4),
    )


def infeasible_instances(analysis: Analysis) -> Iterator[Block]:
    found = [
        [name, _shown_by(analysis, reference.bound), shortened(reference.bound.reason) or NONE]
        for name, reference in zip(analysis.results.names, analysis.references, strict=True)
        if reference.bound and reference.infeasible
    ]
    if not found:
        return
    yield Heading("Infeasible instances")
    if len(found) > _MOST_INFEASIBLE:
        yield Paragraph(f"The first {_MOST_INFEASIBLE} of {len(found):,}. All are in runs.csv.")
    header = ["Instance", "Shown by", "Cause"]
    yield Table(header=header, rows=found[:_MOST_INFEASIBLE], text_columns=range(3))


def _shown_by(analysis: Analysis, finding: Finding) -> str:
    if finding.source == SUITE:
        return SUITE
    return f"{analysis.names[finding.source]} ({'checked' if finding.checked else 'not checked'})"


def _by_cause(results: Results, runs: list[tuple[int, int]]) -> list[list[tuple[int, int]]]:
    """Solvers take turns, so that one with many causes hides no other."""
    causes: dict[int, dict[object, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        causes[run[1]][results["status"][run], results["message"][run]].append(run)
    turns = chain.from_iterable(zip_longest(*(each.values() for each in causes.values())))
    shown = islice(filter(None, turns), max(_MOST_CAUSES, len(causes)))
    return sorted(shown, key=lambda group: group[0][::-1])


def _row(analysis: Analysis, row: int, column: int, others: int) -> list[str]:
    results = analysis.results
    status, message, log = (results[name][row, column] for name in ("status", "message", "log"))
    return [
        results.names[row] + (f" and {others:,} more" if others else ""),
        analysis.names[results.solvers[column]],
        status,
        shortened(message) or ("no answer within the limit" if status == "time-limit" else NONE),
        log or NONE,
    ]
