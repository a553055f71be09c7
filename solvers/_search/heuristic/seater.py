"""The incumbent of a search for any feasible answer."""

import math

import numpy as np

from ..._links import Floats, Ints
from ..context import Context
from ..graph import Graph, loads_of, places, possible_loads
from .incumbent import Incumbent
from .moves import NOBODY
from .reseating import DRAWS_PER_STEP, Room, Seats, reseat

_SLIP = 0.02
_STEPS_OF_AN_OFFER = 100


class Seater(Incumbent):
    """For a graph in which a seat is worth 0, and a user left without one −1."""

    def __init__(self, graph: Graph, context: Context, start: Ints | None = None) -> None:
        loads = np.where(possible_loads(graph), places(graph.first_slot), 0)
        highest = np.maximum.reduceat(loads, graph.first_slot[:-1])
        queue = np.zeros(highest.size, dtype=np.int64)
        self._room = Room(highest, np.zeros(highest.size), queue, queue + NOBODY)
        super().__init__(graph, context, start)

    @property
    def seats_all(self) -> bool:
        return not self.broken and self.value == 0

    @property
    def blame(self) -> Floats:
        return self._room.blame

    def offer(self, choice: Ints) -> None:
        self._reseat(choice, _STEPS_OF_AN_OFFER)

    def anneal(self, effort: int, enough: float = math.inf) -> None:
        # A step looks at about two links for each user.
        steps, at_once = effort // 2, self._parameters.work_at_once // (4 * self.choice.size) + 1
        for done in range(0, steps, at_once):
            if not self.seats_all and self._context.in_time():
                self._reseat(self.choice, min(steps - done, at_once))
        if self.broken:  # Chains know nothing of the least users that a station must have.
            super().anneal(effort, 0.0)

    def _reseat(self, choice: Ints, steps: int) -> None:
        graph, load = self._graph, loads_of(self._graph, choice)
        seated = np.where(graph.option_station[choice] < graph.stations, choice, NOBODY)
        seats, trial, best = (Seats(seated.copy(), load.copy(), load.copy()) for _ in range(3))
        draws = self._rng.random((steps + 1, DRAWS_PER_STEP))
        reseat(graph, seats, trial, best, self._room, draws, _SLIP)
        super().offer(np.where(best.choice == NOBODY, graph.first[1:] - 1, best.choice))
