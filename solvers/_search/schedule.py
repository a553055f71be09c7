"""How time is spent on one part: local search, the exact tree and, if that stalls, regions."""

import math
from dataclasses import dataclass

import numpy as np

from eea_bench import Problem

from .exact import ExactSearch
from .incumbent import Incumbent
from .parts import Part
from .regions import Regions, divide

_FIRST_EFFORT = 6000
_EFFORT_PER_SECOND = 500
_LARGE_STATIONS_OF_A_REGION = 11
# The tree is given this share of the time to show that it is getting somewhere.
_TRIAL_SHARE = 0.03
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
        return self.regions is not None and self.regions.bound < self.search.tree.bound

    @property
    def bound(self) -> float:
        bounds = (self.search.tree.bound, self.regions.bound if self.regions else math.inf)
        return max(min(bounds), self.search.cutoff())


def begin(problem: Problem, part: Part) -> Progress:
    """A good answer and the root's bound."""

    def in_time() -> bool:
        return problem.time_left_s() > 0

    # Each part has its own generator, so that the clock cannot change what another one draws.
    incumbent = Incumbent(part.graph, problem.rng.spawn(1)[0], in_time)
    incumbent.anneal(_FIRST_EFFORT)
    return Progress(part, ExactSearch(part.graph, incumbent, in_time, problem.wants_proof))


def advance(problem: Problem, progress: Progress, until_s: float) -> None:
    """Work on a part until it is proven or the run's clock shows `until_s`."""
    search, started_s = progress.search, problem.elapsed_s()

    def in_time() -> bool:
        return problem.elapsed_s() < until_s

    def grow_tree(until_s: float) -> None:
        while not search.tree.closed and problem.elapsed_s() < until_s:
            search.step()

    grow_tree(started_s + _TRIAL_SHARE * (until_s - started_s))
    count = _region_count(search)
    if count > 1 and progress.regions is None and _stalls(search) and in_time():
        search.incumbent.anneal(int(_EFFORT_PER_SECOND * min(until_s - started_s, 600)))
        while count > 1 and in_time():
            if regions := divide(search, count, in_time, problem.wants_proof):
                regions.grow(in_time)
                if progress.regions is None or regions.bound < progress.regions.bound:
                    progress.regions = regions
            count //= 2
    grow_tree(until_s)


def _region_count(search: ExactSearch) -> int:
    degree = np.diff(search.graph.start)
    if degree @ degree > _MOST_LINK_LOADS or degree.max() > _MOST_LINKS_OF_A_STATION:
        return 1
    large_stations = degree.sum() ** 2 / (degree @ degree)
    return round(large_stations / _LARGE_STATIONS_OF_A_REGION)


def _stalls(search: ExactSearch) -> bool:
    """Whether the tree would close under half of the gap, gaining alike from each doubling."""
    tree = search.tree
    if tree.closed or search.root.mixes is None:
        return False
    doublings = math.log2(tree.nodes + 2)
    foreseen = (search.root.bound - tree.bound) * (1 - math.log2(_TRIAL_SHARE) / doublings)
    return foreseen < (search.root.bound - search.cutoff()) / 2
