"""The incumbent of a search for any feasible answer."""

import math

import numpy as np

from ..._links import Floats, Ints
from .incumbent import Incumbent
from .moves import NOBODY
from .reseating import reseated

_STEPS_OF_AN_OFFER = 100


class Seater(Incumbent):
    """For a graph in which a seat is worth 0, and a user left without one −1."""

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
        seated = reseated(self._graph, self._room, choice, self._rng, steps)
        super().offer(np.where(seated == NOBODY, self._graph.first[1:] - 1, seated))
