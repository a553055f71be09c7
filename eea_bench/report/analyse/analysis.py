"""Results with all that is worked out from them, for the sections and figures to read."""

from collections.abc import Sequence
from dataclasses import dataclass

from eea_bench.report.analyse.gaps import Gaps, measure_gaps
from eea_bench.report.analyse.references import Reference, reference_of
from eea_bench.report.analyse.standings import Standing, standings
from eea_bench.report.load.results import Results
from eea_bench.report.wording import counted, series


@dataclass(frozen=True, eq=False)
class Analysis:
    results: Results
    references: Sequence[Reference]
    gaps: Gaps
    standings: Sequence[Standing]

    @property
    def contradictions(self) -> tuple[str, ...]:
        return tuple(text for each in self.references for text in each.contradictions)

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(each.notice for each in self.references if each.notice)

    @property
    def failed_runs(self) -> int:
        return int(self.results.has_status("error").sum())

    @property
    def trust_warning(self) -> str | None:
        trusted = [each.bound.source for each in self.references if each.bound and each.on_trust]
        if not trusted:
            return None
        return (
            f"On {counted(len(trusted), 'instance')} the bound is the word of "
            f"{series(dict.fromkeys(trusted))}, and no solver of the suite confirms it."
        )

    @property
    def all_proven(self) -> bool:
        return sum(each.proven for each in self.references) == self.results.solvable.sum()


def analyse(results: Results) -> Analysis:
    references = [reference_of(results, row) for row in range(len(results.instances))]
    if discredited := {source for each in references for source in each.refuted}:
        references = [reference_of(results, row, discredited) for row in range(len(references))]
    gaps = measure_gaps(results, references)
    return Analysis(results, references, gaps, standings(results, gaps))
