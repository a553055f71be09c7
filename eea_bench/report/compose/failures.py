"""The runs that gave no answer, and the instances that have none, each with its cause."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

import numpy as np

from eea_bench.report.compose.document import Block, Heading, Paragraph, Table
from eea_bench.report.load.results import Remark, Results
from eea_bench.report.wording import NONE

_MOST_RUNS = 100
_MOST_CAUSES = 40
_MOST_OUTAGES = 20
_LONGEST_CAUSE = 400

_NO_REMARK = Remark(None, None)


def failures(results: Results) -> Iterator[Block]:
    runs = [(row, column) for row, column in np.argwhere(results.unanswered).tolist()]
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
        rows=[_row(results, *group[0], others=len(group) - 1) for group in groups],
        text_columns=range(5),
    )


def outages(results: Results) -> Iterator[Block]:
    rows = np.flatnonzero(~results.solvable).tolist()
    if not rows:
        return
    yield Heading("Infeasible instances")
    if len(rows) > _MOST_OUTAGES:
        yield Paragraph(f"The first {_MOST_OUTAGES} of {len(rows):,}. All are in runs.csv.")
    first = results.has_status("infeasible").argmax(axis=1).tolist()
    yield Table(
        header=["Instance", "Cause"],
        rows=[
            [results.names[row], results.remarks.get((row, first[row]), _NO_REMARK).message or NONE]
            for row in rows[:_MOST_OUTAGES]
        ],
        text_columns=(0, 1),
    )


def _by_cause(results: Results, runs: list[tuple[int, int]]) -> list[list[tuple[int, int]]]:
    """Solvers take turns, so that one with many causes hides no other."""
    causes: dict[int, dict[object, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        cause = (results.status(*run), results.remarks.get(run, _NO_REMARK).message)
        causes[run[1]][cause].append(run)
    turns = chain.from_iterable(zip_longest(*(each.values() for each in causes.values())))
    shown = islice(filter(None, turns), max(_MOST_CAUSES, len(causes)))
    return sorted(shown, key=lambda group: group[0][::-1])


def _row(results: Results, row: int, column: int, others: int) -> list[str]:
    remark, status = results.remarks.get((row, column), _NO_REMARK), results.status(row, column)
    cause = remark.message or ("no answer within the limit" if status == "time-limit" else NONE)
    return [
        results.names[row] + (f" and {others:,} more" if others else ""),
        results.solvers[column],
        status,
        cause if len(cause) <= _LONGEST_CAUSE else cause[:_LONGEST_CAUSE] + "…",
        remark.log or NONE,
    ]
