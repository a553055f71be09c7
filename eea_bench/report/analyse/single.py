"""One run that is stored nowhere, set against the bounds at hand."""

from dataclasses import dataclass

from eea_bench.report.analyse.gaps import measure_gaps
from eea_bench.report.analyse.references import reference_of
from eea_bench.report.load.folder import results_of
from eea_bench.report.wording import gap_text
from eea_bench.run.record import Record


@dataclass(frozen=True)
class Assessment:
    gap: str | None
    """As a report prints it; None without a feasible answer and a bound."""
    notice: str | None
    contradictions: tuple[str, ...]


def assess(record: Record) -> Assessment:
    results = results_of(record)
    reference = reference_of(results, 0)
    gap = measure_gaps(results, [reference]).plain
    text = gap_text(gap.low.item(), gap.high.item())
    known = reference.bound and record.feasible
    return Assessment(text if known else None, reference.notice, reference.contradictions)
