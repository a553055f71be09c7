"""The tables by instance and by run. A long campaign shows a part, and leaves the rest to CSV."""

from collections.abc import Iterator, Sequence

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.references import SHIPPED, Reference
from eea_bench.report.compose.document import Block, Heading, Paragraph, Table
from eea_bench.report.compose.summary import power_metrics, runtime_text, service_metrics
from eea_bench.report.wording import NONE, gap_text, lowered, number

_MOST_INSTANCES = 40
_MOST_RUNS = 300
_EXCERPT = 10


def by_instance(analysis: Analysis) -> Iterator[Block]:
    results = analysis.results
    rows: Sequence[int] = range(len(results.instances))
    yield Heading("By instance")
    if len(rows) > _MOST_INSTANCES:
        hardness = np.nansum(analysis.gaps.charged.low[:, analysis.columns], axis=1)
        rows = sorted(np.argsort(-hardness, kind="stable")[:_EXCERPT].tolist())
        yield Paragraph(
            f"The {_EXCERPT} of {len(results.instances):,} instances with the largest charged "
            "gaps. Every run is in runs.csv."
        )
    value = analysis.quantities.get("value")
    yield Table(
        header=[
            *("Instance", "Stations × users", "Measured against"),
            *(f"Best {lowered(value.label) if value else 'value'}", "Bound", "By"),
        ],
        rows=[_reference_row(analysis, row) for row in rows],
        text_columns=(0, 2, 5),
    )
    columns = [each.column for each in analysis.standings]
    yield Table(
        name="instances",
        caption="Gap by instance",
        header=["Instance", *map(analysis.name, analysis.standings)],
        rows=[
            [results.names[row], *(_outcome(analysis, row, column) for column in columns)]
            for row in rows
        ],
        notes=["An answer that breaks rules has no gap; the broken rules are counted instead."]
        * bool((results["violations"][np.ix_(rows, columns)] > 0).any()),
    )


def by_run(analysis: Analysis) -> Iterator[Block]:
    def runs_with(mask: np.ndarray) -> list[tuple[int, int]]:
        found = np.argwhere(mask[:, analysis.columns]).tolist()
        return [(row, analysis.columns[place]) for row, place in found]

    runs = runs_with(analysis.outcomes.done)
    if len(runs) <= _MOST_RUNS:
        yield Heading("Every run")
    elif runs := runs_with(analysis.outcomes.violating):
        yield Heading("Answers that break rules")
        if len(runs) > _MOST_INSTANCES:
            yield Paragraph(f"The first {_EXCERPT} of {len(runs):,}. All are in runs.csv.")
            del runs[_EXCERPT:]
    else:
        return
    value = analysis.quantities.get("value")
    title = value.label if value else "Value"
    names = service_metrics(analysis) + power_metrics(analysis)
    names = [name for name in names if analysis.quantities[name].label != title]
    table = Table(
        header=[
            *("Instance", "Solver", "Status", title, "Gap", "Broken rules", "Repaired gap"),
            *("Time (s)", *(analysis.quantities[name].column_title for name in names)),
        ],
        rows=[_run_row(analysis, row, column, names) for row, column in runs],
        text_columns=(0, 1, 2),
    )
    yield table if any(s.repaired for s in analysis.shown) else table.without("Repaired gap")


def _kind(reference: Reference) -> str:
    if reference.infeasible:
        return "nothing: infeasible"
    if reference.best is None:
        return "nothing: no feasible answer is known"
    if not reference.proven:
        return "best known value, with " + ("its bound" if reference.bound else "no bound")
    return "claimed optimum" if reference.on_trust else "proven optimum"


def _reference_row(analysis: Analysis, row: int) -> list[str]:
    instance, reference = analysis.results.instances[row], analysis.references[row]
    findings = (reference.best, None if reference.infeasible else reference.bound)
    sources = dict.fromkeys(
        ("shipped" if each.source == SHIPPED else analysis.names[each.source])
        + " (repaired)" * each.repaired
        for each in findings
        if each
    )
    checked = ", checked" * (reference.checked and not reference.infeasible)
    return [
        analysis.results.names[row],
        f"{instance.stations} × {instance.users}",
        _kind(reference) + checked + "; CONTRADICTION" * bool(reference.contradictions),
        *(_value(instance.goal.shown(each.value)) if each else NONE for each in findings),
        "; ".join(sources) or NONE,
    ]


def _value(value: float) -> str:
    return f"{value:.6f}" if abs(value) >= 1 else number(value, 7)


def _gap(analysis: Analysis, row: int, column: int) -> str:
    return gap_text(analysis.gaps.every.low[row, column], analysis.gaps.every.high[row, column])


def _outcome(analysis: Analysis, row: int, column: int) -> str:
    results = analysis.results
    if results["feasible"][row, column]:
        return _gap(analysis, row, column)
    if analysis.references[row].infeasible:
        return "infeasible"
    if results["violations"][row, column] > 0:
        return f"{results['violations'][row, column]:.0f} broken"
    return results["status"][row, column] or "not run"


def _run_row(analysis: Analysis, row: int, column: int, metrics: Sequence[str]) -> list[str]:
    results, at = analysis.results, (row, column)
    feasible, violating = results["feasible"][at], results["violations"][at] > 0
    ran = results["status"][at] != "skipped" and results["runtime_s"][at] != 0
    return [
        results.names[row],
        analysis.names[results.solvers[column]],
        results["status"][at],
        _value(results.instances[row].goal.shown(results["value"][at]))
        + " (raw)" * bool(violating),
        _gap(analysis, *at) if feasible else NONE,
        f"{results['violations'][at]:.0f}" if violating or feasible else NONE,
        _gap(analysis, *at) if violating else NONE,
        runtime_text(results["runtime_s"][at], results["runtime_source"][at]) if ran else NONE,
        *(number(results[name][at]) for name in metrics),
    ]
