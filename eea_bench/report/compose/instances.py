"""The tables by instance and by run. A long campaign shows a part, and leaves the rest to CSV."""

from collections.abc import Iterator, Sequence

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.gaps import Span
from eea_bench.report.analyse.references import SHIPPED, Finding
from eea_bench.report.compose.document import Block, Heading, Paragraph, Table
from eea_bench.report.compose.summary import METRIC_TITLES, runtime_text
from eea_bench.report.load.results import RUNTIME_SOURCES
from eea_bench.report.wording import NONE, gap_text, number

_MOST_INSTANCES = 40
_MOST_RUNS = 300
_EXCERPT = 10


def by_instance(analysis: Analysis) -> Iterator[Block]:
    results = analysis.results
    rows: Sequence[int] = range(len(results.instances))
    yield Heading("By instance")
    if len(rows) > _MOST_INSTANCES:
        hardness = np.nansum(analysis.gaps.charged.low, axis=1)
        rows = sorted(np.argsort(-hardness, kind="stable")[:_EXCERPT].tolist())
        yield Paragraph(
            f"The {_EXCERPT} of {len(results.instances):,} instances with the largest charged "
            "gaps. Every run is in runs.csv."
        )
    yield Table(
        header=["Instance", "Stations × users", "Measured against", "Best value", "Bound", "By"],
        rows=[_reference_row(analysis, row) for row in rows],
        text_columns=(0, 2, 5),
    )
    columns = [each.column for each in analysis.standings]
    yield Table(
        name="instances",
        caption="Gap by instance",
        header=["Instance", *(results.solvers[column] for column in columns)],
        rows=[
            [results.names[row], *(_outcome(analysis, row, column) for column in columns)]
            for row in rows
        ],
        notes=["An answer that breaks thresholds has no gap; its violations are counted instead."]
        * bool(results.violating[rows].any()),
    )


def by_run(analysis: Analysis) -> Iterator[Block]:
    results = analysis.results
    runs = np.argwhere(results.done).tolist()
    if len(runs) <= _MOST_RUNS:
        yield Heading("Every run")
    elif runs := np.argwhere(results.violating).tolist():
        yield Heading("Answers that break thresholds")
        if len(runs) > _MOST_INSTANCES:
            yield Paragraph(f"The first {_EXCERPT} of {len(runs):,}. All are in runs.csv.")
            del runs[_EXCERPT:]
    else:
        return
    table = Table(
        header=[
            *("Instance", "Solver", "Status", "Value", "Gap", "Violations", "Repaired gap"),
            *("Time (s)", *METRIC_TITLES.values()),
        ],
        rows=[_run_row(analysis, row, column) for row, column in runs],
        text_columns=(0, 1, 2),
    )
    yield table if results.violating.any() else table.without("Repaired gap")


def _reference_row(analysis: Analysis, row: int) -> list[str]:
    results, reference = analysis.results, analysis.references[row]
    instance = results.instances[row]
    if not results.solvable[row]:
        kind = "nothing: users in outage"
    elif reference.best is None:
        kind = "nothing: no feasible answer"
    elif reference.proven:
        kind = "proven optimum"
    else:
        kind = "best known value, with " + ("its bound" if reference.bound else "no bound")
    claims = (reference.best, reference.bound)
    sources = dict.fromkeys(each.source.replace(SHIPPED, "shipped") for each in claims if each)
    return [
        results.names[row],
        f"{instance.stations} × {instance.users}",
        kind + "; CONTRADICTION" * bool(reference.contradictions),
        *map(_claimed, claims),
        "; ".join(sources) or NONE,
    ]


def _claimed(claim: Finding | None) -> str:
    return _value(claim.value) if claim else NONE


def _value(value: float) -> str:
    return f"{value:.6f}" if abs(value) >= 1 else number(value, 7)


def _gap(span: Span, row: int, column: int) -> str:
    return gap_text(span.low[row, column], span.high[row, column])


def _outcome(analysis: Analysis, row: int, column: int) -> str:
    results = analysis.results
    if results.feasible[row, column]:
        return _gap(analysis.gaps.plain, row, column)
    if results.violating[row, column]:
        return f"violations: {results['violations'][row, column]:.0f}"
    return results.status(row, column)


def _run_row(analysis: Analysis, row: int, column: int) -> list[str]:
    results, at = analysis.results, (row, column)
    status, violating = results.status(*at), results.violating[at]
    repairable = not np.isnan(results["repaired_value"][at])
    source = RUNTIME_SOURCES[int(results["runtime_source"][at])]
    ran = status not in ("skipped", "infeasible")
    return [
        results.names[row],
        results.solvers[column],
        status,
        _value(results["value"][at]) + " (raw)" * bool(violating),
        _gap(analysis.gaps.plain, *at),
        f"{results['violations'][at]:.0f}" if violating or results.feasible[at] else NONE,
        _gap(analysis.gaps.repaired, *at) if repairable else NONE,
        runtime_text(results["runtime_s"][at], source) if ran else NONE,
        *(number(results[name][at]) for name in METRIC_TITLES),
    ]
