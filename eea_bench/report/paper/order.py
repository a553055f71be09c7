"""The sections of the reproduction's report, in order."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from eea_bench.formats.results_folder import RESULTS
from eea_bench.report.analyse.analysis import Analysis, analyse
from eea_bench.report.analyse.curves import Curves, curves
from eea_bench.report.analyse.pairs import Pair
from eea_bench.report.compose import failures, opening, order, sweep
from eea_bench.report.compose.document import (
    Alert,
    Block,
    Bullets,
    Heading,
    Paragraph,
    Picture,
    Table,
)
from eea_bench.report.compose.doubts import with_doubts
from eea_bench.report.figures.curves import draw_panels
from eea_bench.report.load.folder import load_results
from eea_bench.report.load.grid import Grid, value_text
from eea_bench.report.paper import readings
from eea_bench.report.paper.claims import claims_table
from eea_bench.report.paper.convergence import Convergence, read_convergence
from eea_bench.report.paper.figure3 import draw_convergence
from eea_bench.report.paper.verdicts import RULE
from eea_bench.report.wording import counted, series

_TITLE = "The study of arXiv:1607.01085, reproduced"
_VERBS = {
    "holds": ("holds", "hold"),
    "holds in part": ("holds in part", "hold in part"),
    "does not hold": ("does not hold", "do not hold"),
    "inconclusive": ("is inconclusive", "are inconclusive"),
}
_ENOUGH_DROPS = 100
_EXAMPLE_POINT = (100, 30.0)  # M and pico power.


@dataclass(frozen=True)
class PaperReport:
    blocks: list[Block]
    verdicts: Table
    readings: Analysis | None


def paper_report(
    folder: Path, analysis: Analysis, grid: Grid, every: Sequence[Curves], pairs: Sequence[Pair]
) -> PaperReport:
    example = example_drop(analysis, grid)
    convergence = read_convergence(folder, example)
    claims = claims_table(analysis, grid, convergence)
    others = folder / readings.FOLDER
    other = analyse(load_results(others)) if (others / RESULTS).exists() else None
    blocks = [
        *order.first_screen(analysis, _TITLE),
        *_claims(claims, grid, other),
        *_figures(analysis, grid, convergence, example),
        *_readings(other),
        *order.by_solver(analysis),
    ]
    for each in every:
        blocks += [Heading(each.quantity.label), sweep.curve_table(analysis, grid, each)]
    blocks += [*sweep.drops_section(analysis, grid), *order.closing(analysis, pairs)]
    verdicts = replace(
        claims.without("Source", "Comparisons", "Evidence", "Where it fails"),
        notes=(),
        key_columns=1,
    )
    return PaperReport(blocks, verdicts, other)


def example_drop(analysis: Analysis, grid: Grid) -> str:
    """The name of the one that figure 3 shows."""
    return analysis.results.instances[grid.rows.get(_EXAMPLE_POINT, [0])[0]].name


def _claims(table: Table, grid: Grid, other: Analysis | None) -> Iterator[Block]:
    verdicts = Counter(row[table.header.index("Verdict")] for row in table.rows)
    counts = [
        f"{count} {one if count == 1 else many}"
        for verdict, (one, many) in _VERBS.items()
        if (count := verdicts[verdict])
    ]
    yield Heading("The paper's claims")
    if (drops := min(rows.size for rows in grid.rows.values())) < _ENOUGH_DROPS:
        yield Alert(
            "Its intervals are wide; cite the full study.",
            f"This is a trial of {counted(drops, 'drop')} a point.",
        )
    yield Paragraph(
        f"Of {len(table.rows)} claims, {series(counts)}. "
        "The verdicts are about the algorithm as printed, under the assumptions below, and not "
        "about the author's code, which is not public. The answers of EEA count as they stand, "
        "also where they break thresholds.",
        "Verdicts.",
    )
    yield table
    yield Paragraph(RULE, "The rule.")
    if other and other.grid and (ranges := readings.feasible_ranges(other, other.grid)):
        yield Paragraph(
            f"At one setting, the readings of Algorithm 1 below are feasible on {ranges}. Any "
            "single figure for EEA is that of our reading.",
            "Feasibility depends on the reading.",
        )
    yield Paragraph(
        "EEAUF maximises the sum of the logarithms of the users' efficiencies. Its gap here is in "
        "sum energy efficiency, which it does not aim at.",
        "The rival has another aim.",
    )
    yield Heading("Our assumptions", 3)
    yield _assumptions(grid)


def _assumptions(grid: Grid) -> Bullets:
    scenario = grid.study.scenario or {}
    named = ("cells", "picos", "users", "streams", "threshold_db")
    cells, picos, users, streams, threshold = (value_text(scenario.get(each)) for each in named)
    antennas, powers = (
        series(map(value_text, each)) for each in (grid.series_values, grid.x.values)
    )
    entries = {
        "From the paper:": "the site distance, macro power, amplifier coefficients, circuit "
        "powers, noise, bandwidth, path loss and shadowing.",
        "Ours, since it gives none:": f"{cells} cells, each with {picos} picos and {users} users; "
        f"M = {antennas}; S = {streams}; a threshold of {threshold} dB; pico powers of {powers} "
        "dBm; the least distances; no wrap-around; dropping users in outage; the number of drops; "
        "and what counts as converging fast.",
        "Our readings:": "EEA follows Algorithm 1, with our reading of its unclear steps. EEAUF "
        "is our reconstruction of the rival, which the paper names but does not define. "
        "EEA-stable is our variant, and is not in the paper.",
    }
    return Bullets([Paragraph(text, lead) for lead, text in entries.items()])


def _figures(
    analysis: Analysis, grid: Grid, convergence: Convergence, example: str
) -> Iterator[Block]:
    def numbered(number: int, metric: str, stem: str) -> Picture:
        picture = sweep.curve_picture(analysis, grid, curves(analysis, grid, metric))
        return replace(
            picture, name=f"fig{number}-{stem}", title=f"Figure {number}: {picture.title}"
        )

    yield Heading("The paper's figures, and the gaps")
    if "mean_ee" in analysis.quantities:
        yield numbered(1, "mean_rate", "rate")
        yield numbered(2, "mean_ee", "efficiency")
    yield Picture(
        "fig3-convergence",
        "Figure 3: Convergence",
        f"On one drop, {example}: (a) F after each outer iteration, whether or not its iterate "
        "is feasible; (b) G in the first inner loop; (c) the first 50 iterations of EEAUF.",
        partial(draw_convergence, traces=convergence.example, names=analysis.names),
    )
    gaps = numbered(4, "gap", "gap")
    panels = [curves(analysis, grid, metric) for metric in ("gap", "feasible")]
    yield replace(
        gaps,
        caption=f"{gaps.caption} Below: the share of answers that are feasible before any repair.",
        draw=partial(draw_panels, analysis=analysis, grid=grid, panels=panels),
    )


def _readings(analysis: Analysis | None) -> Iterator[Block]:
    yield Heading("Other readings of Algorithm 1")
    grid = analysis.grid if analysis else None
    if analysis is None or grid is None:
        yield Alert(f"No run is stored in the folder {readings.FOLDER}.", "Partial report.")
        return
    scenario = grid.study.scenario or {}
    yield from opening.alerts(analysis)
    yield Paragraph(
        f"Each row changes our reading in the way that it names, at M = "
        f"{value_text(scenario.get('antennas'))} and a pico power of "
        f"{value_text(scenario.get('pico_dbm'))} dBm. {opening.scope(analysis).text}"
    )
    yield from with_doubts(analysis, [readings.readings_table(analysis, grid)])
    yield from failures.failures(analysis)
