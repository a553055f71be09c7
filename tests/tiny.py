"""Tiny random instances that mix every feature, each with the objectives that fit it."""

from dataclasses import dataclass, replace

import numpy as np

from eea_bench import Instance, Problem, Station
from eea_bench.model.network.sparse import SparseLinks
from eea_bench.model.problem.objectives import OwnObjective, as_objective
from tests.oracle import Enumeration, Own, rates_and_permits

SHARINGS = ("equal", "equal", "streams", "none", "demand")
OWN = (
    Own("video", lambda link: 1 / (1 + np.exp(-3 * (link.rate - 1.5)))),
    Own("steps", lambda link: 1.0 * (link.rate > 1.2345), lambda n, load: -1.0 * (load > 0)),
    Own("debts", lambda link: -1 / (0.1 + link.rate), lambda n, load: -0.3 * n * load**2),
    Own(
        "waves",
        lambda link: np.sin(2.0 * link.load + 3 * link.user + link.station) + 0.1 * link.rate,
        lambda n, load: np.cos(1.7 * load * (n + 1) + n),
    ),
    Own("flat", lambda link: 0.0 * link.rate),
)


@dataclass(frozen=True)
class Case:
    """An instance under one objective, with the truth about it."""

    instance: Instance
    objective: str | Own
    truth: Enumeration

    def __repr__(self):
        return f"<{self.instance.name} under {self.goal.name}>"

    @property
    def goal(self):
        """The product's objective."""
        given = self.objective
        if isinstance(given, Own):
            return OwnObjective(given.name, given.user_value, given.station_value)
        return as_objective(given)

    @property
    def optimum(self):
        return self.truth.optimum(self.objective)

    def problem(self, **settings):
        settings.setdefault("time_limit_s", 3600.0)  # Its clock runs while kernels compile.
        return Problem(instance=self.instance, objective=self.goal, **settings)

    def require_solved(self, solution):
        """What an exact solver owes: the optimum with a valid bound that proves it, or a reason."""
        if (optimum := self.optimum) is None:
            assert solution.assignment is None and solution.infeasible, self
            return
        assert solution.assignment is not None and not solution.infeasible, self
        row = self.truth.row(solution.assignment)
        value, rounding = self.truth.values(self.objective)[row], 1e-11 * abs(optimum) + 1e-14
        assert self.truth.feasible[row], self
        assert solution.bound >= optimum - rounding, (self, solution.bound, optimum)
        judged = self.problem().value(solution.assignment)
        gap = self.goal.gap(judged, solution.bound, self.instance.user_count)
        assert gap <= 1e-6 and not solution.timed_out, (self, value, optimum, solution.bound)


def cases(seeds, sharings=SHARINGS, *, each=None):
    """For each seed's instance, every objective that fits, or `each` of them at random."""
    for seed in seeds:
        instance = tiny_instance(seed, sharings)
        truth, objectives = Enumeration(instance), fitting_objectives(instance)
        order = np.random.default_rng(seed).permutation(len(objectives))
        yield from (Case(instance, objectives[at], truth) for at in sorted(order[:each]))


def fitting_objectives(instance):
    powered = all(each.circuit_power_w is not None for each in instance.stations)
    everyone, demand = not instance.allow_unserved, instance.sharing == "demand"
    fair = everyone and not demand
    fits = {
        "sum-ee": powered,
        "relaxed-ee": powered and instance.sharing == "equal",
        "log-ee": powered and everyone and (not demand or instance.min_rate.all()),
        "sum-rate": True,
        "log-rate": fair,
        "alpha-fair[alpha=0.5]": True,
        "alpha-fair[alpha=2]": fair,
        "alpha-fair[alpha=5]": fair,
        "max-min": fair,
        "served": True,
        "network-ee": powered,
        "total-power": powered and everyone,
        "max-load": everyone and demand,
    }
    return [*(name for name in fits if fits[name]), *OWN]


def tiny_instance(seed, sharings=SHARINGS):
    """Up to 4 stations and 7 users. About a quarter have no feasible answer."""
    rng = np.random.default_rng([seed, 9])
    count = int(rng.choice([1, 2, 3, 4], p=[0.05, 0.25, 0.4, 0.3]))
    users = int(rng.integers(1, 4) if rng.random() < 0.1 else rng.integers(4, 8 - (count == 4)))
    of_gains, ties = rng.random() < 0.5, rng.random() < 0.3
    stations = _stations(rng, count, users, of_gains, ties)
    heard = rng.random((count, users)) < rng.choice([0.55, 0.8, 1.0])
    if rng.random() < 0.93:
        heard[rng.integers(count, size=users), np.arange(users)] = True
    links = _gains(rng, stations, heard, ties) if of_gains else _rates(rng, heard, ties)
    plain = Instance(f"tiny-{seed}", stations, **links, allow_unserved=rng.random() < 0.25)
    sharing = str(rng.choice(sharings))
    limited = sharing == "demand" or rng.random() < 0.45
    min_rate = _min_rates(rng, plain, sharing) if limited else None
    return replace(plain, sharing=sharing, min_rate=min_rate)


def _stations(rng, count, users, of_gains, ties):
    def used(chance):
        return rng.random() < chance

    powered, bands, widths = of_gains or used(0.8), used(0.3), of_gains and used(0.3)
    floors, ceilings, sleeping = used(0.3), used(0.4), used(0.65)
    stations = []
    for _ in range(count):
        streams, least = int(rng.integers(1, 4)), int(rng.integers(3)) if floors else 0
        fields = {"streams": streams, "min_users": least}
        if ceilings and used(0.75):
            fields["max_users"] = least + int(rng.integers(0 if used(0.2) else 1, users // 2 + 2))
        if powered:
            power = (30.0, 2.0, 8.0) if ties else rng.uniform([25, 1, 0], [40, 4, 20]).tolist()
            fields |= zip(("power_dbm", "amplifier", "circuit_power_w"), power, strict=True)
            if sleeping and used(0.8):  # Sometimes dearer than being awake.
                fields["sleep_power_w"] = float(rng.choice([0, 0, 1.5, 4, 30]))
        if of_gains:
            fields |= {"noise_dbm": -100 + rng.integers(-4, 5), "antennas": streams + 3 * used(0.5)}
            fields["band"] = [None, "low", "high"][rng.integers(3)] if bands else None
            fields["bandwidth_hz"] = float(rng.choice([2e5, 1e6, 5e6])) if widths else None
        stations.append(Station(str(rng.choice(["macro", "pico", "femto"])), **fields))
    return tuple(stations)


def _rates(rng, heard, ties):
    rate = rng.choice([1.0, 2, 3, 6], heard.shape) if ties else rng.lognormal(1, 1, heard.shape)
    rate *= rng.choice([1, 1e-6, 1e7], p=[0.8, 0.1, 0.1])
    if rng.random() < 0.3 and heard.any():
        return {"sparse": SparseLinks(*np.nonzero(heard), heard.shape[1], rate=rate[heard])}
    return {"rate": np.where(heard, rate, 0.0)}


def _gains(rng, stations, heard, ties):
    gain_db = rng.choice([-110.0, -105], heard.shape) if ties else rng.normal(-112, 6, heard.shape)
    users = heard.shape[1]
    thresholds = [None, None, -15.0, rng.choice([-np.inf, -20, -12, -6], users)]
    fields = {"sinr_threshold_db": thresholds[rng.integers(4)]}
    if rng.random() < 0.3 and heard.any():
        shape = len({each.band for each in stations}), users
        other = rng.normal(-92, 6, shape) if rng.random() < 0.7 else None
        listed = {"gain_db": gain_db[heard], "other_interference_dbm": other}
        return fields | {"sparse": SparseLinks(*np.nonzero(heard), users, **listed)}
    return fields | {"gain_db": np.where(heard, gain_db, -np.inf)}


def _min_rates(rng, instance, sharing):
    """Rates that some assignment just gives, or a little more or less, so that they bind."""
    rate, permitted = rates_and_permits(instance)
    count, users = rate.shape
    home = (permitted * rate * rng.random(rate.shape)).argmax(axis=0)
    load = np.bincount(home, minlength=count)[home]
    streams = np.array([each.streams for each in instance.stations])[home]
    divisor = {"streams": np.maximum(load, streams), "none": 1}.get(sharing, load)
    exact = rate[home, np.arange(users)] / divisor
    match rng.integers(6):
        case 0:
            return exact
        case 1:  # Either side of the tolerance, and well inside that of a MILP solver.
            return exact * (1 + rng.choice([0, 4e-10, 3e-8], users))
        case 2:
            return float(exact.min() * rng.choice([0.5, 1, 1.3]))
        case 3:
            return exact * (rng.random(users) < 0.6)
    return exact * rng.uniform(0.1, 1.3, users)
