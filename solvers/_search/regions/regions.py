"""A bound for a graph too large to prove: a small tree for each region of users, and their sum.

In one tree the gaps of distant regions multiply the nodes; here they add.
"""

import heapq
import itertools
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._links import Floats
from ..context import Context
from ..graph import Graph, best_options, option_values
from ..heuristic.incumbent import Incumbent
from ..kernel import HUGE
from .clustering import user_regions
from .knots import choose_knots
from .patch import LARGEST
from .region import Region
from .settlement import Settlement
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
        """Valid only after a poll of all leaves, until the tariff changes."""
        return math.fsum(region.bound for region in self.regions) + self.tariff.rounding

    @property
    def nodes(self) -> int:
        return sum(region.size - 1 for region in self.regions)

    @property
    def work(self) -> int:
        return sum(region.work for region in self.regions)

    @property
    def has_room(self) -> bool:
        used = sum(region.size_bytes for region in self.regions)
        return used < self.context.parameters.regions.memory_bytes

    def settlement(self) -> Settlement:
        tariff, trees = self.tariff, [region.tree() for region in self.regions]
        return Settlement(self.bound, tariff.knots, tariff.toll.copy(), tariff.bonus.copy(), trees)

    def agree(self, spent: Callable[[], float], on_valid: Callable[[], None]) -> bool:
        """Move tolls and bonuses while the trees grow, until `spent` reaches 1.

        Returns whether the bound is left valid, which it is not if `spent` jumps to infinity.
        """
        rules, size, done = self.context.parameters.tariff, 1.0, 0.0
        for turn in itertools.count():
            of_all = done >= 1 or turn % rules.rounds_to_a_bound == 0
            polls = self._polls(0 if done >= 1 else int(size), of_all)
            if of_all:
                on_valid()
            if done >= 1:
                return True
            self.tariff.adjust(polls, min(1.0, rules.last_pace + (1 - done) * rules.cooling))
            size *= 1 + self.has_room * rules.tree_power / (rules.tree_rounds + turn)
            if (done := spent()) == math.inf or not self.tariff.is_in_range:
                break
        return False

    def _polls(self, size: int, of_all: bool) -> list[tuple[Floats, Floats]]:
        def poll(pair: tuple[Region, Floats]) -> tuple[Floats, Floats]:
            region, bonus = pair
            region.charge(self.tariff.toll, bonus)
            return region.poll(self.heat, size, of_all)

        return self.context.each(poll, list(zip(self.regions, self.tariff.bonuses, strict=True)))

    def suggest(self, graph: Graph, incumbent: Incumbent, go_on: Callable[[], bool]) -> None:
        """Offer the incumbent what each region's users would choose in some of its best leaves."""
        knots, turns = self.tariff.knots, range(self.context.parameters.regions.suggestions)
        for turn, region in itertools.product(turns, self.regions):
            if not go_on():
                return
            knot = knots.first[:-1].copy()
            knot[region.stations] = region.favourite_knots(turn**2)
            load, home = knots.load[knot], graph.option_station
            profit = option_values(graph, load) - self.tariff.toll[knot][home]
            profit[(load[home] == 0) | (load[home] > graph.option_most)] = -HUGE
            choice = incumbent.choice.copy()
            choice[region.users] = best_options(graph, profit)[region.users]
            incumbent.offer(choice)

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
            return go_on() and self.has_room

        self.context.repeat(take_turn)


def divide(
    graph: Graph, survey: Survey, count: int, context: Context, in_time: Callable[[], bool]
) -> Regions | None:
    """None if time runs out first, or if the values lie too far apart for single precision."""
    rules, weight = context.parameters.regions, np.abs(graph.link_weight).max()
    sizes = survey.multiplier, survey.usual, graph.slot_base, graph.slot_share * weight
    if not np.abs(np.concatenate(sizes)).max() < LARGEST * survey.scale:
        return None
    tolerance = rules.knot_tolerance * survey.gap
    knots = choose_knots(graph, survey.multiplier, rules.spacing, tolerance, in_time)
    if knots is None:
        return None
    stake = np.abs(survey.multiplier)
    stake = np.minimum(stake, np.quantile(stake, 0.9)) + 1e-6 * survey.usual
    link_region = user_regions(graph, survey.cover, stake, count)[graph.link_user]
    order = np.argsort(link_region, kind="stable")
    shares = sorted(np.split(order, np.cumsum(np.bincount(link_region))[:-1]), key=len)
    regions = [Region(graph, knots, survey, links, context.parameters) for links in shares]
    tariff = Tariff(graph, knots, regions, context.parameters.tariff)
    return Regions(regions, tariff, context, context.parameters.tariff.heat * survey.gap)
