"""How time is spent on one part: the exact tree and, if that stalls, regions."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..graph import Graph
from ..parts import Part
from ..regions.regions import Regions, divide
from ..regions.survey import large_stations, survey_root
from ..tree.search import ExactSearch

# Regions price every load of every link, so their arrays grow with the square of a station's links.
_MOST_LINK_LOADS = 400_000_000
_MOST_LINKS_OF_A_STATION = 2500


@dataclass
class Progress:
    """The state of the work on one part."""

    part: Part
    search: ExactSearch
    regions: Regions | None = None

    @property
    def regions_lead(self) -> bool:
        return self.regions is not None and self._regions_bound < self.search.bound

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
        return self.search.tree.nodes + (self.regions.nodes if self.regions else 0)

    @property
    def _regions_bound(self) -> float:
        if self.regions is None:
            return math.inf
        return self.search.with_room(max(self.regions.bound, self.search.incumbent.value))


def advance(progress: Progress, until_s: float, report: Callable[[], None]) -> None:
    """Work on a part until it is proven or the run's clock shows `until_s`."""
    search, context = progress.search, progress.search.context
    elapsed_s, parameters = context.problem.elapsed_s, context.parameters
    started_s = elapsed_s()

    def go_on(until_s: float) -> bool:
        report()
        return elapsed_s() < until_s and progress.can_grow

    trial_s = parameters.regions.trial_share * (until_s - started_s)
    search.grow(lambda: go_on(started_s + trial_s))
    if progress.regions is None and go_on(until_s) and _stalls(search) and suits(search.graph):
        # A node of every region costs about as much as one node of the whole.
        count = _region_count(search, max(search.tree.nodes, 1) / parameters.regions.trial_share)
        if count > 1:
            work = parameters.heuristic.work_per_second * min(until_s - started_s, 600)
            search.incumbent.anneal(int(work / progress.part.users.size))
            survey = survey_root(search.graph, search.root, search.scale, search.incumbent.value)
            if regions := divide(search.graph, survey, count, context, lambda: go_on(until_s)):
                from_s = elapsed_s()
                span_s = parameters.regions.share * (until_s - from_s)
                regions.agree(lambda: (elapsed_s() - from_s) / span_s if go_on(until_s) else 1)
                progress.regions = regions
                regions.grow(lambda: go_on(until_s))
    search.grow(lambda: go_on(until_s))


def suits(graph: Graph) -> bool:
    degree = np.diff(graph.start)
    # Tolls are set for factors alone, and gaps are small where users may go unserved.
    is_plain = not graph.tabled and graph.stations == degree.size
    return is_plain and degree.max() <= _MOST_LINKS_OF_A_STATION


def _region_count(search: ExactSearch, nodes: float) -> int:
    rules = search.context.parameters.regions
    size = rules.large_stations * (nodes / rules.usual_nodes) ** rules.growth
    # Regions prove nothing, so doubt favours one tree.
    return int(large_stations(search.graph) / size + 0.2)


def _stalls(search: ExactSearch) -> bool:
    """Whether the tree would close under half of the gap, gaining alike from each doubling."""
    tree, trial_share = search.tree, search.context.parameters.regions.trial_share
    if not tree.can_grow or search.root.mixes is None:
        return False
    doublings = math.log2(tree.nodes + 2)
    foreseen = (search.root.bound - tree.bound) * (1 - math.log2(trial_share) / doublings)
    return foreseen < (search.root.bound - search.cutoff()) / 2
