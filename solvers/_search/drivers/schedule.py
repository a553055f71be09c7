"""How time is spent on one part: the exact tree and, if that stalls, regions."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..context import TOLERANCE
from ..graph import Graph
from ..parameters import RegionParameters
from ..parts import Part
from ..regions.regions import divide
from ..regions.settlement import Settlement
from ..regions.survey import large_stations, survey_root
from ..tree.search import ExactSearch

# Knots are chosen in arrays that grow with the square of a station's links.
_MOST_LINKS_OF_A_STATION = 2500
_FIRST_SPAN_S, _SPAN_GROWTH = 0.5, 4


@dataclass
class Progress:
    """The state of the work on one part."""

    part: Part
    search: ExactSearch
    settlement: Settlement | None = None
    """The best that regions have reached."""
    region_nodes: int = 0

    @property
    def leading_settlement(self) -> Settlement | None:
        return self.settlement if self._regions_bound < self.search.bound else None

    @property
    def bound(self) -> float:
        return min(self.search.bound, self._regions_bound)

    @property
    def is_closed(self) -> bool:
        return self.search.tree.closed or self._regions_bound <= self.search.cutoff()

    @property
    def can_grow(self) -> bool:
        return self.search.tree.can_grow and not self.is_closed

    @property
    def nodes(self) -> int:
        return self.search.tree.nodes + self.region_nodes

    @property
    def _regions_bound(self) -> float:
        if self.settlement is None:
            return math.inf
        return self.search.with_room(max(self.settlement.bound, self.search.incumbent.value))


def advance(progress: Progress, until_s: float, report: Callable[[], None]) -> None:
    """Work on a part until it is proven or the run's clock shows `until_s`."""
    search, context = progress.search, progress.search.context
    elapsed_s, rules = context.problem.elapsed_s, context.parameters.regions

    def go_on() -> bool:
        report()
        return elapsed_s() < until_s and progress.can_grow

    def grow_until(reading: Callable[[], float], end: float) -> None:
        search.grow(lambda: go_on() and reading() < end)

    if suits(search.graph):
        # A wide gap may close soon. Short attempts are counted in work, so that they repeat.
        span_s = _FIRST_SPAN_S
        while context.gap > TOLERANCE and go_on() and 4 * span_s < until_s - elapsed_s():
            nodes = span_s * rules.node_links_per_second / search.graph.link_user.size
            if not progress.leading_settlement:
                grow_until(lambda: search.tree.nodes, nodes)
            if go_on() and _stalls(search, 1 / _SPAN_GROWTH, 1.0):
                try_regions(progress, span_s, go_on)
            span_s *= _SPAN_GROWTH
        from_s = elapsed_s()
        for share, needed in rules.trials:
            grow_until(elapsed_s, from_s + share * (until_s - from_s))
            if go_on() and _stalls(search, share, needed):
                try_regions(progress, until_s - elapsed_s(), go_on, by_clock=True)
                break
    search.grow(go_on)


def try_regions(
    progress: Progress, span_s: float, go_on: Callable[[], bool], by_clock: bool = False
) -> None:
    """Spend `span_s` on the incumbent and on regions: by the clock, or as the work usual in it."""
    search, context = progress.search, progress.search.context
    elapsed_s, rules = context.problem.elapsed_s, context.parameters.regions
    until_s, work = elapsed_s() + span_s, span_s * context.problem.threads * rules.work_per_second
    count = _region_count(search.graph, work, rules)
    annealing = context.parameters.heuristic.work_per_second * min(span_s, 600)
    search.incumbent.anneal(int(annealing / progress.part.users.size))
    survey = survey_root(search.graph, search.root, search.scale, search.incumbent.value)
    if not go_on() or not (regions := divide(search.graph, survey, count, context, go_on)):
        return
    from_s, earlier_nodes = elapsed_s(), progress.region_nodes

    def spent() -> float:
        progress.region_nodes = earlier_nodes + regions.nodes
        if not go_on():
            return math.inf
        return (elapsed_s() - from_s) / (until_s - from_s) if by_clock else regions.work / work

    def settle() -> None:
        if progress.settlement is None or regions.bound < progress.settlement.bound:
            progress.settlement = regions.settlement()

    if regions.agree(lambda: spent() / rules.agreeing_share, settle):
        enough = spent() + rules.suggesting_share
        regions.suggest(search.graph, search.incumbent, lambda: spent() < enough)
        regions.grow(lambda: spent() < 1 and search.with_room(regions.bound) > search.cutoff())
        settle()


def suits(graph: Graph) -> bool:
    degree = np.diff(graph.start)
    # Tolls are set for factors alone, and gaps are small where users may go unserved.
    is_plain = not graph.tabled and graph.stations == degree.size
    return is_plain and degree.max() <= _MOST_LINKS_OF_A_STATION


def _region_count(graph: Graph, work: float, rules: RegionParameters) -> int:
    degree = np.diff(graph.start)
    visits = work / float(degree @ np.log1p(degree))
    size = rules.large_stations * (visits / rules.usual_visits) ** rules.growth
    return max(round(large_stations(graph) / size), 1)


def _stalls(search: ExactSearch, trial_share: float, needed: float) -> bool:
    """Whether the tree would close under `needed` of the gap, gaining alike from each doubling."""
    tree = search.tree
    if not tree.can_grow or search.root.mixes is None:
        return False
    doublings = math.log2(tree.nodes + 2)
    foreseen = (search.root.bound - tree.bound) * (1 - math.log2(trial_share) / doublings)
    return foreseen < needed * (search.root.bound - search.cutoff())
