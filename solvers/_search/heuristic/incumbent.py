"""The best assignment found for one graph, and the ways of improving it."""

import math
from functools import cached_property

import numpy as np

from ..._links import Floats, Ints
from ..bound.flow import best_within
from ..context import Context
from ..graph import Graph, best_options, has_limits, loads_of, option_values
from .kicks import DRAWS_PER_KICK, Best, wander
from .moves import BROKEN, NOBODY, PENALTY, VALUE, WORK, new_walk, settle
from .reseating import Room, new_room, reseated

_LEAST_WORK_OF_A_KICK = 100
_MOST_KICKS_AT_ONCE = 20_000
_STERN = 1e3
_STEPS_OF_A_REPAIR = 60


class Incumbent:
    def __init__(self, graph: Graph, context: Context, start: Ints | None = None) -> None:
        self._graph, self._context, self._walk = graph, context, new_walk(graph)
        self._parameters = context.parameters.heuristic
        # Each part has its own generator, so that the clock cannot change what another one draws.
        self._rng = context.problem.rng.spawn(1)[0]
        self.is_limited = has_limits(graph)
        self.choice: Ints = best_options(graph, graph.option_weight) if start is None else start
        self.value, self.broken = -math.inf, self.choice.size * 2 + int(graph.slot_excess.sum())
        """`broken` counts the users and quotas that the choice fails."""
        self._consider(self.choice)
        self._penalty = self._first_penalty() if self.is_limited else 0.0
        self.offer(self.choice)

    def offer(self, choice: Ints) -> None:
        """Descend from a choice, and keep the result if it is the best."""
        walk, work = self._walk, self._parameters.work_at_once
        if self.is_limited:
            self._consider(choice)
        self._settle(choice, self._penalty, work)
        if walk.counts[BROKEN]:
            self._settle(walk.choice, self._penalty * _STERN, work)
        if walk.counts[BROKEN]:  # No single move mends it, but a chain of them may.
            seated = reseated(self._graph, self._room, walk.choice, self._rng, _STEPS_OF_A_REPAIR)
            self._settle(
                np.where(seated == NOBODY, walk.choice, seated), self._penalty * _STERN, work
            )
        self._keep_if_best()

    def offer_loads(self, load: Ints) -> None:
        """Take the best choice with these loads: chains of moves, which kicks rarely find."""
        graph, low, high = self._graph, load.copy(), load.copy()
        low[graph.stations :], high[graph.stations :] = 0, self.choice.size
        self.offer_within(low, high)

    def offer_within(self, low: Ints, high: Ints) -> None:
        toll = self.crowding_costs()
        choice, _ = best_within(self._graph, low, high, toll, 0.0, self._context.in_time)
        if choice is not None:
            self.offer(choice)

    def anneal(self, effort: int, enough: float = math.inf) -> None:
        """Iterated local search from the best choice, with `effort` work for each user."""
        graph, walk, users = self._graph, self._walk, self.choice.size
        work, done, usual_loss = effort * users, 0, 0.0
        at_once = min(work // self._parameters.cooling_stages + 1, self._parameters.work_at_once)
        kicks = min(at_once // _LEAST_WORK_OF_A_KICK + 1, _MOST_KICKS_AT_ONCE)
        room, flags = np.zeros(users + 1, dtype=np.int64), np.zeros(users, dtype=np.bool_)
        current, penalty = self.choice, self._penalty
        while done < work and (self.broken or self.value < enough) and self._context.in_time():
            heat = self._parameters.heat * usual_loss * max(1 - (done + 2 * at_once) / work, 0.0)
            best = Best(self.choice.copy(), room, flags)
            draws = self._rng.random((kicks, DRAWS_PER_KICK))
            self._settle(current, penalty, 0)
            single = 0.6 if self.is_limited else 0.25
            loss = wander(graph, walk, best, self.value, self.broken, draws, single, heat, at_once)
            done, usual_loss = done + walk.counts[WORK], loss or usual_loss
            # The walk does best along the edge of what is feasible.
            penalty = min(penalty * (2 if walk.counts[BROKEN] else 0.8), self._penalty * _STERN)
            current, is_broken = walk.choice.copy(), walk.counts[BROKEN] > 0
            if (best.choice != self.choice).any():
                self._consider(best.choice)
            if is_broken:
                self.offer(current)
        if self._context.in_time() and not self.broken:
            self.offer_loads(loads_of(graph, self.choice))

    def crowding_costs(self) -> Floats:
        """For each station of the best choice, what one more user costs it and its users."""
        self._settle(self.choice, 0.0, 0)
        walk = self._walk
        at_top = walk.load == np.diff(self._graph.start)
        return np.where(at_top & (walk.load > 1), walk.fall, -walk.rise)

    @cached_property
    def _room(self) -> Room:
        return new_room(self._graph)

    def _first_penalty(self) -> float:
        graph, home = self._graph, self._graph.option_station[self.choice]
        values = option_values(graph, loads_of(graph, self.choice))[self.choice]
        sizes = np.abs(values) + np.abs(self.crowding_costs())[home]
        jumps = np.abs(
            graph.slot_base[graph.first_slot[:-1] + 1] - graph.slot_base[graph.first_slot[:-1]]
        )
        return max(float(np.quantile(sizes, 0.9)), float(jumps.mean())) or 1.0

    def _settle(self, choice: Ints, penalty: float, work: int) -> None:
        self._walk.choice[:], self._walk.figures[PENALTY] = choice, penalty
        settle(self._graph, self._walk, work)

    def _consider(self, choice: Ints) -> None:
        """The walk's running sums drift, so a choice is counted afresh before it is kept."""
        self._settle(choice, 0.0, 0)
        self._keep_if_best()

    def _keep_if_best(self) -> None:
        walk = self._walk
        value, broken = float(walk.figures[VALUE]), int(walk.counts[BROKEN])
        if (-broken, value) > (-self.broken, self.value):
            self.value, self.broken, self.choice = value, broken, walk.choice.copy()
