"""What an assignment gives each user, and asks of each station."""

import math
from functools import cached_property

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.assignment import UNSERVED
from eea_bench.model.problem.power import demanded_power_w, standing_power_w
from eea_bench.model.problem.sharing import link_at


class Allocation:
    """A checked assignment, worked out. `chosen` and `link` have an entry for each served user."""

    def __init__(self, instance: Instance, assignment: Ints) -> None:
        self.instance = instance
        users = np.flatnonzero(assignment != UNSERVED)
        home = assignment[users]
        self.stations = np.arange(instance.station_count)
        self.load: Ints = np.bincount(home, minlength=instance.station_count)
        self.chosen = instance.links.at(home, users)
        self.link = link_at(instance, home, users, self.chosen.rate, self.load[home])

    @cached_property
    def rates(self) -> Floats:
        """Every user's effective rate; 0 for one that is unserved."""
        rates = np.zeros(self.instance.user_count)
        rates[self.link.user] = self.link.rate
        return rates

    @cached_property
    def utilisation(self) -> Floats:
        if self.instance.sharing != "demand":
            return np.minimum(self.load, 1.0)
        return np.bincount(self.link.station, self.link.utilisation, self.load.size).astype(float)

    @property
    def power_w(self) -> float:
        return self._power_w(self.load)

    @property
    def awake_power_w(self) -> float:
        """The power if no station slept."""
        return self._power_w(np.ones_like(self.load))

    def _power_w(self, load: Ints) -> float:
        standing_w = standing_power_w(self.instance, self.stations, load)
        return math.fsum(standing_w) + math.fsum(demanded_power_w(self.link))
