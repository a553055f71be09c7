"""The best assignment found for one graph, and the ways of improving it."""

from collections.abc import Callable

import numpy as np

from .._links import Floats, Ints
from .graph import Graph, best_options
from .kicks import DRAWS_PER_KICK, wander
from .moves import new_walk, recount, settle
from .transport import best_at_loads

# Work counts looks at a link; this much takes about a tenth of a second.
_WORK_AT_ONCE = 20_000_000
_COOLING_STAGES = 20
_LEAST_WORK_OF_A_KICK = 100
_MOST_KICKS_AT_ONCE = 2000
# The first heat, as a share of an average station's value.
_HEAT = 0.1


class Incumbent:
    def __init__(self, graph: Graph, rng: np.random.Generator, in_time: Callable[[], bool]) -> None:
        self._graph, self._rng, self._in_time = graph, rng, in_time
        self._walk = new_walk(graph)
        self.choice: Ints = best_options(graph, graph.option_weight)
        self.value = 0.0
        self.offer(self.choice)

    def offer(self, choice: Ints) -> None:
        """Descend from a choice, and keep the result if it is the best."""
        self._walk.choice[:] = choice
        value = settle(self._graph, self._walk, _WORK_AT_ONCE)
        if value > self.value * (1 + 1e-12):
            self.value, self.choice = value, self._walk.choice.copy()

    def anneal(self, effort: int) -> None:
        """Iterated local search from the best choice, with `effort` work for each user."""
        graph, work, done = self._graph, effort * self.choice.size, 0
        self._walk.choice[:] = self.choice
        at_once = min(work // _COOLING_STAGES + 1, _WORK_AT_ONCE)
        kicks = min(at_once // _LEAST_WORK_OF_A_KICK + 1, _MOST_KICKS_AT_ONCE)
        while done < work and self._in_time():
            warmth = max(1 - (done + 2 * at_once) / work, 0.0)
            heat = _HEAT * warmth * self.value / graph.base_count.size
            draws = self._rng.random((kicks, DRAWS_PER_KICK))
            self.value, spent = wander(
                graph, self._walk, self.choice, self.value, draws, heat, at_once
            )
            done += spent
        if self._in_time():
            self._rearrange()

    def station_figures(self) -> tuple[Floats, Floats]:
        """Each station's value, and one over its divisor, in the best choice."""
        self._walk.choice[:] = self.choice
        recount(self._graph, self._walk)
        return self._walk.mean.copy(), 1 / np.maximum(self._walk.divisor, 1)

    def _rearrange(self) -> None:
        """Make the chains of moves that leave every load as it is, which kicks rarely find."""
        mean, share = self.station_figures()
        load = np.bincount(self._graph.option_station[self.choice], minlength=mean.size)
        choice, _ = best_at_loads(self._graph, load, mean * share, self._in_time)
        if choice is not None:
            self.offer(choice)
