"""What casts doubt on the numbers. It goes into every file that may be used on its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.compose.document import Block, Paragraph, Picture, Table
from eea_bench.report.wording import counted, series


def trust_warning(analysis: Analysis) -> str | None:
    trusted = [each.bound.source for each in analysis.references if each.bound and each.on_trust]
    if not trusted:
        return None
    return (
        f"On {counted(len(trusted), 'instance')} the bound, or the lack of a feasible answer, is "
        f"the word of {series(analysis.names[each] for each in dict.fromkeys(trusted))}, and "
        "nothing of the suite confirms it."
    )


def progress(analysis: Analysis) -> str | None:
    """None once every run is done."""
    done, planned = len(analysis.results.runs), analysis.results.planned_runs
    return f"{done:,} of {planned:,} runs are done" if done < planned else None


def figure_warning(analysis: Analysis) -> str:
    return "CONTRADICTION:\nsee report.md" * bool(analysis.contradictions)


def with_doubts(analysis: Analysis, blocks: Sequence[Block]) -> list[Block]:
    notes = list(_notes(analysis))
    stamp = figure_warning(analysis)

    def marked(block: Block) -> Block:
        if isinstance(block, Table) and block.name:
            return replace(block, notes=list(dict.fromkeys([*block.notes, *notes])))
        if isinstance(block, Paragraph) and block.name:
            return replace(block, typeset=[*block.typeset, *(f" {note}" for note in notes)])
        return replace(block, warning=stamp) if isinstance(block, Picture) else block

    return [marked(block) for block in blocks]


def _notes(analysis: Analysis) -> Iterator[str]:
    if analysis.contradictions:
        yield "CONTRADICTION: these results cannot all be true. Do not publish them; see report.md."
    if done := progress(analysis):
        yield f"Partial results: {done}."
    if warning := trust_warning(analysis):
        yield warning
