"""Other people's instances with published optima, as instances with an objective of one's own."""

import csv
from dataclasses import dataclass

import numpy as np

from eea_bench import Instance, Problem
from eea_bench.model.problem.objectives import OwnObjective
from tests.places import SHARED

FOLDER = SHARED / "outside"


@dataclass(frozen=True)
class Published:
    """Each user takes one station, at the least cost of links and of stations in use."""

    name: str
    least_cost: float
    link_cost: np.ndarray
    fixed_cost: np.ndarray
    rate: np.ndarray | None
    """A station's capacity over the user's demand there; None where there is no capacity."""

    def problem(self, **settings):
        if self.rate is None:
            instance = Instance.from_rates(np.ones(self.link_cost.shape), sharing="none")
        else:
            instance = Instance.from_rates(self.rate, min_rate=1.0, sharing="demand")
        goal = OwnObjective(
            "cost",
            lambda link: -self.link_cost[link.station, link.user],
            lambda station, load: -self.fixed_cost[station] * (load > 0),
        )
        return Problem(instance=instance, objective=goal, **settings)

    @property
    def rounding(self):
        """How far the published figure may be from the optimum: one family has six digits."""
        if self.name.startswith("association"):
            return 0.5 * 10 ** (np.floor(np.log10(self.least_cost)) - 5)
        return 1e-9 * self.least_cost


def least_costs(folder=FOLDER):
    """By file. Empty where the folder is absent."""
    if not (table := folder / "optima.csv").exists():
        return {}
    rows = csv.DictReader(table.read_text().splitlines())
    return {row["file"]: float(row["least_cost"]) for row in rows}


def published(name, folder=FOLDER):
    numbers = iter(map(float, (folder / name).read_text().split()))

    def take(*shape):
        return np.fromiter(numbers, float, int(np.prod(shape))).reshape(shape)

    family = _FAMILIES[name.partition("/")[0]]
    return Published(name, least_costs(folder)[name], *family(take, *take(2).astype(int)))


def _association(take, users, stations):
    unused = int(take(3)[0])
    bandwidth, demand, handovers = take(stations), take(stations, users), take(stations, stations)
    capacity = bandwidth * (1 - take(stations))
    take(stations, unused + users)
    cost = take(stations, users) + handovers.sum(axis=1, keepdims=True) / (stations - 1)
    return cost, np.zeros(stations), capacity[:, None] / demand


def _assignment(take, stations, users):
    cost, demand = take(2, stations, users)
    return cost, np.zeros(stations), take(stations, 1) / demand


def _facility(take, stations, users):
    fixed = take(stations, 2)[:, 1]
    return take(users, stations + 1)[:, 1:].T, fixed, None


def _capacitated(take, stations, users):
    capacity, fixed, demand = take(stations, 1), take(stations), take(users)
    return take(users, stations).T, fixed, capacity / demand


_FAMILIES = {
    "association": _association,
    "assignment": _assignment,
    "facility": _facility,
    "capacitated": _capacitated,
}
