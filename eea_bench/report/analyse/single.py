"""One run that is stored nowhere, set against the bounds at hand. It needs no frame."""

from dataclasses import dataclass

from eea_bench.report.analyse.gaps import gap_ends
from eea_bench.report.analyse.references import reference_of
from eea_bench.report.load.run import Run, StoredInstance
from eea_bench.report.wording import gap_text
from eea_bench.run.record import Record


@dataclass(frozen=True)
class Assessment:
    gap: str | None
    """As a report prints it; None without a feasible answer and a bound."""
    notice: str | None
    contradictions: tuple[str, ...]


def assess(record: Record) -> Assessment:
    instance, run = StoredInstance.of(record), Run.of(record)
    reference = reference_of(instance, [run], instance.name)
    known = reference.bound and run.feasible
    gap = gap_text(*gap_ends(instance, reference, run.value)) if known else None
    return Assessment(gap, reference.notice, reference.contradictions)
