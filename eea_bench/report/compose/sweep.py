"""A sweep's curves as figures and tables, and its drops at each point."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.curves import GAPS, NO_SOLVER, RUNTIMES, SHARES, Curves, Mean, applies
from eea_bench.report.compose import marks, rules
from eea_bench.report.compose.charts import left_out
from eea_bench.report.compose.document import Block, Heading, Paragraph, Picture, Table
from eea_bench.report.figures.curves import draw_panels
from eea_bench.report.load.grid import DEFAULT_METRICS, Grid, value_text
from eea_bench.report.wording import NONE, gap_text, lowered, number, percent, series

_POLICIES = {
    "drop": " They are dropped before any solver runs, which raises the averages of the rest.",
    "relax": " Their thresholds are lifted before any solver runs.",
    "keep": " They are kept, so a drop with any is infeasible unless users may go unserved.",
}
_RULES = {
    "feasible_gap": "Each solver's mean is over its feasible answers alone, which may be the easy "
    "drops. Read it beside the share of feasible answers.",
    "feasible": "A run without an answer is not feasible. Infeasible drops are left out.",
    "infeasible": "A drop is infeasible if the suite or a solver has shown that no answer is "
    "feasible. It enters no other curve.",
    "violations": "A run without an answer counts one for each of its users.",
    "runtime_s": "The mean is the shifted geometric one, over the runs that gave an answer or "
    "reached the time limit.",
    "charged_runtime_s": "The mean is the shifted geometric one, and a run without a feasible "
    "answer counts as the time limit.",
}
_INTERVALS = {
    "bands": ", with 95% intervals as shaded bands",
    "bars": ", with 95% intervals as bars",
    "none": "",
}
_ON_SLEEP = ("asleep", "power_saved_percent", "power_w", "network_ee")


def _rule(analysis: Analysis, curves: Curves) -> str:
    if curves.name == "gap":
        return rules.in_gaps(analysis)
    return _RULES.get(curves.name) or rules.as_it_stands(analysis, curves.quantity)


def _caveats(analysis: Analysis, curves: Curves) -> list[str]:
    counts_sleep = curves.name == "value" and any(g.counts_sleep for g in analysis.results.goals)
    sleeps = "asleep" in analysis.quantities and (counts_sleep or curves.name in _ON_SLEEP)
    saved = curves.name == "power_saved_percent"
    return [rules.POWER_SAVED] * saved + [rules.SLEEP_CAVEAT] * sleeps


def curve_picture(analysis: Analysis, grid: Grid, curves: Curves) -> Picture:
    sentences = [f"Means over the drops{_INTERVALS[analysis.presentation.intervals or 'bands']}."]
    means = [mean for by_solver in curves.means.values() for mean in by_solver.values()]
    faulty = any(each.violating or each.unanswered for each in means)
    if faulty or curves.name in (*RUNTIMES, *SHARES):
        sentences.append(_rule(analysis, curves))
    if any(math.isnan(each.mean) and each.drops for each in means):
        sentences.append("A point is left out where the solver has no result of its own.")
    if curves.name != "infeasible":
        sentences += _remarks(analysis, curves)
    return Picture(
        name=_stem(curves),
        title=f"{curves.quantity.title} against {grid.x.meaning}",
        caption=" ".join([*sentences, *_caveats(analysis, curves)]) + left_out(analysis),
        draw=partial(draw_panels, analysis=analysis, grid=grid, panels=[curves]),
    )


def _remarks(analysis: Analysis, curves: Curves) -> Iterator[str]:
    if cut_off := series(analysis.name(each) for each in analysis.shown if each.cut_off):
        yield f"Some runs of {cut_off} reached the time limit."
    if skipped := series(analysis.name(each) for each in analysis.shown if each.skipped):
        yield f"Drops skipped by {skipped} are left out of that solver's mean."
    if curves.name != "feasible" and any(each.infeasible for each in analysis.references):
        yield "Infeasible drops are left out, so not every point is over the same drops."
    if curves.name in GAPS and not analysis.all_proven:
        yield (
            "Lines are gaps to the best known values; an interval reaches up to the gaps to the "
            "bounds, and is left out where there are none."
        )


def brief_curve_table(analysis: Analysis, grid: Grid, curves: Curves) -> Table:
    """To fit a terminal it may be turned, and failing that lose its intervals."""
    whole, means = (curve_table(analysis, grid, curves, margins) for margins in (True, False))
    if means.rows != whole.rows:
        means = replace(means, notes=[" ".join(["The report adds 95% intervals.", *means.notes])])
    return replace(whole, narrower=[_turned(whole, grid), means, _turned(means, grid)])


def _turned(table: Table, grid: Grid) -> Table:
    """With a column for each x, and a row for each series and solver."""
    keys = table.key_columns
    cells = {tuple(row[:keys]): row[keys:] for row in table.rows}
    across = list(dict.fromkeys(point[-1] for point in cells))
    rows = [
        [
            *(value * (at == 0) for value in series),
            name,
            *(cells[*series, x][at] if (*series, x) in cells else NONE for x in across),
        ]
        for series in dict.fromkeys(point[:-1] for point in cells)
        for at, name in enumerate(table.header[keys:])
    ]
    return replace(
        table,
        header=[*table.header[: keys - 1], "Solver", *across],
        rows=rows,
        text_columns=range(keys),
        notes=[" ".join([f"Columns: {lowered(grid.x.title)}.", *table.notes])],
    )


def curve_table(analysis: Analysis, grid: Grid, curves: Curves, margins: bool = True) -> Table:
    rows = [
        [
            *map(value_text, grid.settings_at(point).values()),
            *(_cell(curves.name, by_solver[solver], margins) for solver in curves.solvers),
        ]
        for point, by_solver in curves.means.items()
    ]
    printed = "".join(cell for row in rows for cell in row[len(grid.axes) :])
    notes = ["± gives the 95% interval."] * ("±" in printed) + marks.notes_on(rows, len(grid.axes))
    notes += [_rule(analysis, curves)] * (marks.VIOLATING in printed or marks.UNANSWERED in printed)
    titles = {**analysis.names, NO_SOLVER: curves.quantity.label}
    return Table(
        name=_stem(curves),
        caption=f"{curves.quantity.label} against {grid.x.meaning}",
        header=[*(axis.title for axis in grid.axes), *(titles[each] for each in curves.solvers)],
        rows=rows,
        text_columns=(),
        key_columns=len(grid.axes),
        notes=list(filter(None, [" ".join(notes + _caveats(analysis, curves))])),
    )


def _stem(curves: Curves) -> str:
    return "curve-" + curves.name.replace("_", "-")


def _cell(metric: str, each: Mean, with_margin: bool) -> str:
    if each.skipped and not each.drops:
        return "skipped"
    margin = "0"
    if math.isnan(each.mean):
        text = NONE
    elif metric in SHARES:
        return f"{each.mean:.4g}" + marks.SKIPPED * bool(each.skipped)
    elif metric in GAPS:
        text = gap_text(each.mean / 100, each.mean_high / 100).removesuffix("%")
        margin = percent(each.margin / 100) if each.margin > 0 else margin
    else:
        text = number(each.mean, 2 if metric in RUNTIMES else 4)
        if each.margin > 1e-12 * abs(each.mean):
            aligned = f"{each.margin:.{len(text.partition('.')[2])}f}"
            margin = aligned if float(aligned) and "e" not in text else number(each.margin, 2)
    counts = {
        marks.VIOLATING: each.violating,
        marks.UNANSWERED: each.unanswered,
        marks.CUT_OFF: each.cut_off,
        marks.SKIPPED: each.skipped,
    }
    text += f" ± {margin}" * (with_margin and margin != "0")
    return text + "".join(m for m, n in counts.items() if n)


def missing_metrics(analysis: Analysis, grid: Grid) -> Iterator[Paragraph]:
    """Those that the study asks for by name, and that its runs do not have."""
    asked = () if grid.study.metrics == DEFAULT_METRICS else grid.study.metrics
    missing = series(name for name in asked if not applies(analysis, name))
    if missing and analysis.outcomes.counted.any():
        yield Paragraph(
            f"There is no curve of {missing}: no answer has it, or its unit differs between drops."
        )


def drops_section(analysis: Analysis, grid: Grid) -> Iterator[Block]:
    kinds = {
        "Optimum proven": [each.proven for each in analysis.references],
        "Bound checked": [each.checked and not each.infeasible for each in analysis.references],
        "Infeasible drops": [each.infeasible for each in analysis.references],
        "Feasibility unknown": [each.undecided for each in analysis.references],
    }
    counts = {"Drops": np.ones(len(analysis.references))} | {
        title: np.array(flags) for title, flags in kinds.items() if any(flags) or "proven" in title
    }
    counts |= {"Users placed": grid.placed_users, "Users in outage": grid.outage_users}
    swept = "outage" in (axis.setting for axis in grid.axes)
    policy = "" if swept else _POLICIES.get(str((grid.study.scenario or {}).get("outage")), "")
    yield Heading("Drops and users in outage")
    yield Paragraph(f"A user in outage has no link that meets its threshold.{policy}")
    yield Table(
        name="outage",
        caption="Drops, and users in outage, at each point",
        header=[*(axis.title for axis in grid.axes), *counts, "Share in outage"],
        rows=[
            [
                *map(value_text, grid.settings_at(point).values()),
                *(f"{each[rows].sum():.0f}" for each in counts.values()),
                percent(grid.outage_users[rows].sum() / max(grid.placed_users[rows].sum(), 1))
                + "%",
            ]
            for point, rows in grid.rows.items()
        ],
        text_columns=(),
        key_columns=len(grid.axes),
        notes=["Users are summed over the drops."],
    )
