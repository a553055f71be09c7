"""Results with all that is worked out from them, for the sections and figures to read."""

from collections.abc import Sequence
from dataclasses import dataclass

from eea_bench.report.gaps import Gaps, measure_gaps
from eea_bench.report.references import Yardstick, yardstick
from eea_bench.report.results import Results
from eea_bench.report.standings import Standing, standings


@dataclass(frozen=True, eq=False)
class Analysis:
    results: Results
    yardsticks: Sequence[Yardstick]
    gaps: Gaps
    standings: Sequence[Standing]

    @property
    def contradictions(self) -> tuple[str, ...]:
        return tuple(text for each in self.yardsticks for text in each.contradictions)

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(each.notice for each in self.yardsticks if each.notice)

    @property
    def failed_runs(self) -> int:
        return int(self.results.has_status("error").sum())

    @property
    def all_proven(self) -> bool:
        return sum(each.proven for each in self.yardsticks) == self.results.solvable.sum()


def analyse(results: Results) -> Analysis:
    yardsticks = [yardstick(results, row) for row in range(len(results.instances))]
    gaps = measure_gaps(results, yardsticks)
    return Analysis(results, yardsticks, gaps, standings(results, gaps))
