"""Rounds of annealing in which a station may break its limits, at a price that adapts."""

from dataclasses import dataclass

import numpy as np

from eea_bench import Problem, Solution

from .._links import Floats, Ints
from .._search.kernel import HUGE, kernel
from .harvest import FULL, Groups, groups_for, harvest
from .moves import excess, shift_users, switch_stations
from .network import (
    Answer,
    Network,
    Walk,
    answer_of,
    choice_near,
    network_of,
    option_values,
    walk_from,
)

_STEPS_BETWEEN_CLOCKS = 200_000


@dataclass(frozen=True)
class Tuning:
    """Heat is in units of what a typical choice is worth."""

    rounds: int = 8
    hot: float = 0.5
    cold: float = 0.02
    rise: float = 1.1
    """Of the price of a station that breaks a limit after a sweep."""
    fall: float = 0.99
    """Of the price of one that does not."""
    memory: float = 0.8
    """A round starts with the last one's prices, to this power."""
    toll: float = 0.2
    """The part of a price that is due below the limit too, so that light links get the room."""
    switching: float = 0.3
    """The share of the stations that try to sleep or wake in a sweep."""
    patience: int = 8
    """How many times the effort may be spent while no answer is feasible."""


@kernel
def _sweep(
    net: Network,
    walk: Walk,
    best: Answer,
    groups: Groups,
    heats: Floats,
    rise: float,
    fall: float,
    switching: float,
    lowering: float,
) -> None:
    """With a `lowering`, the room is that share below the best feasible answer's peak."""
    for sweep in range(heats.size):
        heat, peak = heats[sweep], 0.0
        for n in range(net.least.size - 1):
            broken = excess(net, n, best.used[n], best.load[n], FULL) > 0
            peak = max(peak, HUGE if broken else best.used[n])
        walk.room[0] = min(peak * (1 - lowering), FULL) if lowering > 0 else FULL
        shift_users(net, walk, heat)
        switch_stations(net, walk, heat, switching)
        harvest(net, walk, best, groups, lowering > 0)
        for n in range(net.least.size - 1):
            broken = excess(net, n, walk.used[n], walk.load[n], walk.room[0]) > 0
            price = walk.price[n] * (rise if broken else fall)
            walk.price[n] = min(max(price, heat), 1e12)


class Search:
    def __init__(self, problem: Problem, tuning: Tuning) -> None:
        self.problem, self.tuning = problem, tuning
        self.net, self._link = network_of(problem)
        self._groups, self._price = groups_for(self.net), np.ones(self.net.least.size)
        self.best = answer_of(self.net, choice_near(self.net, self._link, problem.start))

    @property
    def assignment(self) -> Ints:
        station = self.net.station[self.best.choice]
        return np.where(station == self.problem.instance.station_count, -1, station)

    def anneal(self, sweeps: int, toll: float) -> bool:
        """One round, from the best answer. Whether it ended in time."""
        problem, tuning = self.problem, self.tuning
        self._set_values()
        self._price = np.maximum(self._price, 1.0) ** tuning.memory
        walk = walk_from(self.net, self.best.choice, self._price, toll, problem.rng)
        heats = np.geomspace(tuning.hot, tuning.cold, sweeps)
        lowering = 10 ** problem.rng.uniform(-3.5, -2) if problem.form.kind == "peak" else 0.0
        batch = max(_STEPS_BETWEEN_CLOCKS // self.net.user.size, 1)
        for first in range(0, sweeps, batch):
            if problem.time_left_s() <= 0:
                return False
            state = self.net, walk, self.best, self._groups
            rules = tuning.rise, tuning.fall, tuning.switching, lowering
            _sweep(*state, heats[first : first + batch], *rules)
        return True

    def _set_values(self) -> None:
        if self.problem.form.kind == "peak":  # Only the prices count.
            return
        values = option_values(self.problem, self.net, self._link, self.assignment)
        unit = _typical_stake(self.net, *values)
        self.net.value[:], self.net.awake_value[:] = (
            (each / unit).clip(-1e9, 1e9) for each in values
        )


def _typical_stake(net: Network, value: Floats, awake_value: Floats) -> float:
    """What a user loses with its next best option, or else a part of what waking costs."""
    loss = np.maximum.reduceat(value, net.first[:-1])[net.user] - value
    least = np.minimum.reduceat(np.where(loss > 0, loss, np.inf), net.first[:-1])
    stakes = least[least < np.inf], 0.3 * np.abs(awake_value[awake_value != 0])
    return max((float(np.median(each)) for each in stakes if each.size), default=1.0)


def search_demand(problem: Problem, effort: int, tuning: Tuning = Tuning()) -> Solution:
    """The best answer found. If none is feasible, the one that breaks the limits least."""
    reached = np.unique(problem.form.links.user).size
    if reached < problem.instance.user_count and not problem.allow_unserved:
        return Solution(problem.instance.links.strongest.station)
    search = Search(problem, tuning)
    # A step looks at two links, and at one user's options if it makes room.
    links_a_step = 2 + search.net.user.size / problem.instance.user_count
    sweeps = min(int(effort / links_a_step / tuning.rounds), 10_000_000)
    for round_ in range(tuning.rounds * tuning.patience):
        if round_ >= tuning.rounds and problem.feasible(search.assignment):
            break
        # A toll can hide the one answer that fits, or the best one, so some rounds have none.
        if not search.anneal(sweeps, 0.0 if round_ % 4 == 3 else tuning.toll):
            return Solution(search.assignment, timed_out=True)
    return Solution(search.assignment)
