"""Paired differences between solvers."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.pairs import Pair
from eea_bench.report.analyse.statistics import SIGNIFICANCE
from eea_bench.report.compose.document import Block, Heading, Paragraph, Table
from eea_bench.report.wording import number, percent

_MOST_PAIRS = 15


def differences(analysis: Analysis, pairs: Sequence[Pair]) -> Iterator[Block]:
    if not pairs:
        return
    against = "" if analysis.all_proven else ", measured against the best known values"
    sentences = [
        "Solvers meet the same instances, so they are compared in pairs. The advantage is the "
        f"second's charged gap less the first's, in percentage points{against}."
    ]
    if analysis.results.samples.max() + 1 < len(analysis.results.instances):
        sentences.append(
            "A drop's points count as one sample; pairs-by-point.csv tests each point alone."
        )
    if any(each.skipped for each in analysis.standings):
        sentences.append("An instance that either solver skipped is left out of their pair.")
    samples = max(each.advantage.count for each in pairs)
    if len(pairs) * 0.5 ** (samples - 1) >= SIGNIFICANCE:
        sentences.append(f"{samples} samples are too few for any difference to be significant.")
    shown = pairs
    if len(pairs) > _MOST_PAIRS:
        neighbours = set(pairwise(each.solver for each in analysis.standings))
        shown = [each for each in pairs if (each.first, each.second) in neighbours]
        sentences.append("Each solver is shown against the next; all pairs are in pairs.csv.")
    yield Heading("Paired differences")
    yield Paragraph(" ".join(sentences))
    yield Table(
        name="pairs",
        caption="Paired differences of the charged gap, in percentage points",
        header=["First", "Second", "Advantage", "Wins, ties, losses", "p", "Significantly better"],
        rows=[_row(analysis, each) for each in shown],
        text_columns=(0, 1, 5),
        key_columns=2,
        notes=[
            "A run without a feasible answer counts as a gap of 100%. ± gives the 95% interval. "
            "p is from Wilcoxon's two-sided signed-rank test, with Holm's correction for "
            f"{len(pairs)} pair{'s' * (len(pairs) > 1)}; significant means p < {SIGNIFICANCE}."
        ],
    )


def _row(analysis: Analysis, pair: Pair) -> list[str]:
    p = pair.adjusted_p_value
    return [
        analysis.names[pair.first],
        analysis.names[pair.second],
        f"{percent(pair.advantage.mean)} ± {percent(pair.advantage.margin)}",
        f"{pair.wins}, {pair.ties}, {pair.losses}",
        "< 0.001" if p < 0.001 else number(p, 2),
        pair.better,
    ]
