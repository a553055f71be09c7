"""A bound for a graph too large to prove: a small tree for each region of users, and their sum.

In one tree the gaps of distant regions multiply the nodes; here they add.
"""

import heapq
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..context import Context
from ..graph import Graph
from .clustering import user_regions
from .knots import choose_knots
from .region import Region
from .survey import Survey
from .tariff import Tariff


@dataclass
class Regions:
    regions: list[Region]
    tariff: Tariff
    context: Context
    heat: float

    @property
    def bound(self) -> float:
        return math.fsum(region.bound for region in self.regions) + self.tariff.rounding

    @property
    def nodes(self) -> int:
        return sum(region.size - 1 for region in self.regions)

    @property
    def size_bytes(self) -> int:
        return sum(region.size_bytes for region in self.regions)

    def agree(self, spent: Callable[[], float]) -> None:
        """Move tolls and bonuses while the trees are small, until `spent` reaches 1."""
        rules, size = self.context.parameters.regions, 1.0
        while True:
            done = spent()
            is_last = done >= 1
            pace = min(1.0, rules.last_pace + (1 - done) * rules.cooling)
            drift = math.inf if is_last else rules.drift * self.heat

            def poll(index: int) -> tuple[np.ndarray, np.ndarray]:
                region = self.regions[index]
                region.charge(self.tariff.toll, bonuses[index])
                steps = rules.last_steps if is_last else rules.poll_steps
                return region.poll(self.heat, 0 if is_last else int(size), drift, steps)

            bonuses = self.tariff.bonuses
            polls = self.context.each(poll, range(len(self.regions)))
            if is_last:
                return
            self.tariff.adjust(polls, pace)
            size *= 1 + (rules.tree_growth - 1) * (rules.late_growth if done > rules.late else 1)

    def grow(self, go_on: Callable[[], bool]) -> None:
        """The region whose bound has lately fallen most for its work goes next."""
        waiting, lock = [(-math.inf, index) for index in range(len(self.regions))], threading.Lock()
        past = [[(region.work, region.bound)] for region in self.regions]

        def take_turn() -> bool:
            with lock:
                if not waiting:
                    return False
                index = heapq.heappop(waiting)[1]
            region, marks = self.regions[index], past[index]
            if region.grow():
                marks.append((region.work, region.bound))
                work, bound = marks[len(marks) // 2 - 1]
                rate = (bound - region.bound + self.heat / 10) / (region.work - work)
                with lock:
                    heapq.heappush(waiting, (-rate, index))
            return go_on()

        self.context.repeat(take_turn)


def divide(
    graph: Graph, survey: Survey, count: int, context: Context, in_time: Callable[[], bool]
) -> Regions | None:
    """None if time runs out first."""
    rules = context.parameters.regions
    knots = choose_knots(graph, survey.multiplier, rules.spacing, rules.knot_tolerance * survey.gap, in_time)
    if knots is None:
        return None
    stake = np.abs(survey.multiplier)
    stake = np.minimum(stake, np.quantile(stake, 0.9)) + 1e-6 * survey.usual
    link_region = user_regions(graph, survey.cover, stake, count)[graph.link_user]
    order = np.argsort(link_region, kind="stable")
    shares = sorted(np.split(order, np.cumsum(np.bincount(link_region))[:-1]), key=len)
    regions = [Region(graph, knots, survey, links, rules) for links in shares]
    return Regions(regions, Tariff(graph, knots, regions, rules), context, rules.heat * survey.gap)
