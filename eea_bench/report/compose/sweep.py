"""A sweep's curves as figures and tables, and its users in outage."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.curves import RUNTIMES, Curves, Mean
from eea_bench.report.compose.charts import left_out
from eea_bench.report.compose.document import Block, Heading, Paragraph, Picture, Table
from eea_bench.report.figures.curves import draw_curves
from eea_bench.report.load.grid import Grid, value_text
from eea_bench.report.wording import NONE, gap_text, number, percent, series

_POLICIES = {
    "drop": " They are dropped before any solver runs, which raises the averages of the rest.",
    "relax": " Their thresholds are lifted before any solver runs.",
    "keep": " They are kept, so a drop with any is infeasible and enters no average.",
}


def curve_picture(analysis: Analysis, grid: Grid, curves: Curves) -> Picture:
    sentences = ["Means over the drops, with 95% intervals as shaded bands.", curves.metric.rule]
    means = [mean for by_solver in curves.means.values() for mean in by_solver.values()]
    if any(each.violating or each.unanswered for each in means):
        sentences.append("A hollow marker is a point where not every run was feasible.")
    if cut_off := [each.solver for each in analysis.standings if each.cut_off]:
        sentences.append(f"Some runs of {series(cut_off)} reached the time limit.")
    if curves.name == "gap" and not analysis.all_proven:
        sentences.append(
            "Lines are gaps to the best known values; a band reaches up to the gaps to the "
            "bounds, and is left out where there are none."
        )
    return Picture(
        name=_stem(curves),
        title=f"{curves.metric.title} against {grid.x.meaning}",
        caption=" ".join(sentences) + left_out(analysis),
        draw=partial(draw_curves, analysis=analysis, grid=grid, panels=[curves]),
    )


def curve_table(analysis: Analysis, grid: Grid, curves: Curves) -> Table:
    solvers = analysis.results.solvers
    rows = [
        [
            *map(value_text, grid.settings_at(point).values()),
            *(_cell(curves.name, by_solver[solver]) for solver in solvers),
        ]
        for point, by_solver in curves.means.items()
    ]
    printed = "".join(cell for row in rows for cell in row)
    notes = {
        "±": "± gives the 95% interval.",
        "†": "† Some answers break SINR thresholds.",
        "‡": "‡ Some runs gave no answer.",
        "§": "§ Some runs reached the time limit.",
    }
    used = [note for mark, note in notes.items() if mark in printed]
    rule = [curves.metric.rule] * ("†" in printed or "‡" in printed)
    return Table(
        name=_stem(curves),
        caption=f"{curves.metric.label} against {grid.x.meaning}",
        header=[*(axis.title for axis in grid.axes), *solvers],
        rows=rows,
        text_columns=(),
        key_columns=len(grid.axes),
        notes=[" ".join([*used, *rule])] * bool(used),
    )


def _stem(curves: Curves) -> str:
    return "curve-" + curves.name.replace("_", "-")


def _cell(metric: str, each: Mean) -> str:
    if math.isnan(each.mean):
        return NONE
    if metric == "feasible":
        return f"{each.mean:.4g}"
    if metric == "gap":
        text = gap_text(each.mean / 100, each.mean_high / 100).removesuffix("%")
        margin = percent(each.margin / 100) if each.margin > 0 else "0"
    else:
        text = number(each.mean, 2 if metric in RUNTIMES else 4)
        margin = number(each.margin, 2) if each.margin > 0 else "0"
    text += f" ± {margin}" * (margin != "0")
    return (
        text + "†" * bool(each.violating) + "‡" * bool(each.unanswered) + "§" * bool(each.cut_off)
    )


def outage_section(analysis: Analysis, grid: Grid) -> Iterator[Block]:
    policy = (grid.study.scenario or {}).get("outage")
    proven = np.array([each.proven for each in analysis.references])
    solvable = analysis.results.solvable
    yield Heading("Drops and users in outage")
    yield Paragraph(
        "A user in outage has no link that meets its threshold."
        + (
            ""
            if "outage" in (axis.setting for axis in grid.axes)
            else _POLICIES.get(str(policy), "")
        )
    )
    table = Table(
        name="outage",
        caption="Users in outage at each point",
        header=[
            *(axis.title for axis in grid.axes),
            *("Drops", "Optimum proven", "Infeasible drops"),
            *("Users placed", "Users in outage", "Share in outage"),
        ],
        rows=[
            [
                *map(value_text, grid.settings_at(point).values()),
                *(str(count) for count in (rows.size, proven[rows].sum(), (~solvable[rows]).sum())),
                *(f"{users[rows].sum():.0f}" for users in (grid.placed_users, grid.outage_users)),
                percent(grid.outage_users[rows].sum() / max(grid.placed_users[rows].sum(), 1))
                + "%",
            ]
            for point, rows in grid.rows.items()
        ],
        text_columns=(),
        key_columns=len(grid.axes),
        notes=["Users are summed over the drops."],
    )
    yield table.without("Infeasible drops") if solvable.all() else table
