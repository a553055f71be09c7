"""How time is spent on one part: the exact tree and, if that stalls, regions."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..parts import Part
from ..regions.regions import Regions, divide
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
    def nodes(self) -> int:
        regions = self.regions.regions if self.regions else []
        return self.search.tree.nodes + sum(region.tree.nodes for region in regions)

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

    def in_time() -> bool:
        report()
        return elapsed_s() < until_s

    def grow_tree(until_s: float) -> None:
        search.grow(lambda: in_time() and elapsed_s() < until_s)

    grow_tree(started_s + parameters.regions.trial_share * (until_s - started_s))
    # A node of every region costs about as much as one node of the whole.
    count = _region_count(search, max(search.tree.nodes, 1) / parameters.regions.trial_share)
    if count > 1 and progress.regions is None and _stalls(search) and in_time():
        work = parameters.heuristic.work_per_second * min(until_s - started_s, 600)
        search.incumbent.anneal(int(work / progress.part.users.size))
        while count > 1 and in_time():
            if regions := divide(search, count, in_time):
                regions.grow(context, in_time)
                if progress.regions is None or regions.bound < progress.regions.bound:
                    progress.regions = regions
            count //= 2
    grow_tree(until_s)


def _region_count(search: ExactSearch, nodes: float) -> int:
    graph = search.graph
    degree = np.diff(graph.start)
    # Tolls are set for factors alone, and gaps are small where users may go unserved.
    is_plain = not graph.tabled and graph.stations == degree.size
    if (
        not is_plain
        or degree @ degree > _MOST_LINK_LOADS
        or degree.max() > _MOST_LINKS_OF_A_STATION
    ):
        return 1
    rules, large_stations = search.context.parameters.regions, degree.sum() ** 2 / (degree @ degree)
    size = rules.large_stations * (nodes / rules.usual_nodes) ** rules.growth
    return int(large_stations / size + 0.2)  # Regions prove nothing, so doubt favours one tree.


def _stalls(search: ExactSearch) -> bool:
    """Whether the tree would close under half of the gap, gaining alike from each doubling."""
    tree, trial_share = search.tree, search.context.parameters.regions.trial_share
    if not tree.can_grow or search.root.mixes is None:
        return False
    doublings = math.log2(tree.nodes + 2)
    foreseen = (search.root.bound - tree.bound) * (1 - math.log2(trial_share) / doublings)
    return foreseen < (search.root.bound - search.cutoff()) / 2
