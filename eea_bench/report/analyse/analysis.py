"""Results with all that is worked out from them, for the sections and figures to read."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

from eea_bench.report.analyse.gaps import Gaps, measure_gaps
from eea_bench.report.analyse.outcomes import Outcomes, outcomes_of
from eea_bench.report.analyse.quantities import Quantity, quantities_of
from eea_bench.report.analyse.references import Reference, reference_of
from eea_bench.report.analyse.standings import Standing, best_first, standings_of
from eea_bench.report.load.grid import Grid, grid_of
from eea_bench.report.load.presentation import Presentation
from eea_bench.report.load.results import Results
from eea_bench.report.names import printed_names


@dataclass(frozen=True, eq=False)
class Analysis:
    """The matrices hold every solver, so that one which is not shown still gives references."""

    results: Results
    grid: Grid | None
    presentation: Presentation
    references: Sequence[Reference]
    outcomes: Outcomes
    gaps: Gaps
    quantities: Mapping[str, Quantity]
    standings: Sequence[Standing]
    """Of the solvers that are shown: in the user's order, or else the best first."""
    shown: Sequence[Standing]
    """The same: in the user's order, or else in that of the command."""
    names: Mapping[str, str]
    """By solver, its printed name."""

    @property
    def contradictions(self) -> tuple[str, ...]:
        return tuple(text for each in self.references for text in each.contradictions)

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(each.notice for each in self.references if each.notice)

    @property
    def failed_runs(self) -> int:
        return int((self.results["status"] == "error").sum())

    @cached_property
    def all_proven(self) -> bool:
        return all(each.proven for each in compress(self.references, self.outcomes.decided))

    @cached_property
    def on_trust(self) -> bool:
        return any(each.on_trust for each in self.references)

    @cached_property
    def columns(self) -> list[int]:
        return [each.column for each in self.shown]

    def name(self, standing: Standing) -> str:
        return self.names[standing.solver]


def analyse(results: Results, presentation: Presentation | None = None) -> Analysis:
    presentation = presentation or Presentation()
    references = _references(results)
    if discredited := {source for each in references for source in each.refuted}:
        references = _references(results, discredited)
    outcomes = outcomes_of(results, references)
    gaps, quantities = measure_gaps(results, references, outcomes), quantities_of(results, outcomes)
    chosen = presentation.shown_of(results.solvers)
    shown = standings_of(results, outcomes, gaps, quantities, chosen or results.solvers)
    return Analysis(
        results=results,
        grid=grid_of(results),
        presentation=presentation,
        references=references,
        outcomes=outcomes,
        gaps=gaps,
        quantities=quantities,
        standings=shown if chosen else sorted(shown, key=best_first),
        shown=shown,
        names=printed_names(results.solvers, presentation.labels, results.own_solvers),
    )


def _references(results: Results, discredited: Container[str] = ()) -> list[Reference]:
    every = zip(results.instances, results.runs_by_instance(), results.names, strict=True)
    return [reference_of(*each, discredited) for each in every]
