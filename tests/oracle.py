"""Every assignment of a tiny instance, scored straight from the formulas of docs/model.md.

It reads an instance's raw fields and imports nothing from the product, so the judge and the
solvers cannot agree with it by sharing a mistake.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

TOLERANCE = 1e-9


@dataclass(frozen=True)
class Own:
    """An objective of a user's own: a value for each served user, and one for each station."""

    name: str
    user_value: Callable
    station_value: Callable | None = None


def _watts(dbm):
    return 10 ** (dbm / 10) / 1000


def _matrix(instance, name, absent):
    """The raw `rate` or `gain_db`, from either form; None if the instance has the other."""
    if instance.sparse is None:
        return getattr(instance, name)
    if (values := getattr(instance.sparse, name)) is None:
        return None
    matrix = np.full((len(instance.stations), instance.sparse.users), absent)
    matrix[instance.sparse.station, instance.sparse.user] = values
    return matrix


def rates_and_permits(instance):
    """r for each station and user, 0 where there is no link, and which links are permitted."""
    if (given := _matrix(instance, "rate", 0.0)) is not None:
        rate = np.nan_to_num(given)
        return rate, rate > 0
    gain = 10 ** (_matrix(instance, "gain_db", -np.inf) / 10)
    stations = instance.stations
    bands = list(dict.fromkeys(each.band for each in stations))
    unlisted = instance.sparse.other_interference_dbm if instance.sparse else None
    rate, permitted = np.zeros(gain.shape), np.zeros(gain.shape, dtype=bool)
    for (n, k), own_gain in np.ndenumerate(gain):
        here = stations[n]
        disturbance = _watts(here.noise_dbm) + sum(
            _watts(other.power_dbm) * gain[j, k]
            for j, other in enumerate(stations)
            if j != n and other.band == here.band
        )
        if unlisted is not None:
            disturbance += _watts(unlisted[bands.index(here.band), k])
        array_gain = (here.antennas - here.streams + 1) / here.streams
        sinr = array_gain * _watts(here.power_dbm) * own_gain / disturbance
        megahertz = 1 if here.bandwidth_hz is None else here.bandwidth_hz / 1e6
        rate[n, k] = megahertz * here.streams * math.log1p(sinr) / math.log(2)
        threshold = 10 ** (instance.sinr_threshold_db[k] / 10)
        permitted[n, k] = own_gain > 0 and sinr >= threshold * (1 - TOLERANCE)
    return rate, permitted


class Enumeration:
    """Arrays with a row for each of `assignments`: all that use only links that exist."""

    def __init__(self, instance):
        self.instance, stations = instance, instance.stations
        rate, permitted = rates_and_permits(instance)
        users = np.arange(rate.shape[1])
        nowhere = [-1] if instance.allow_unserved else []
        choices = [nowhere + np.flatnonzero(rate[:, k]).tolist() for k in users]
        home = np.array(list(itertools.product(*choices)), dtype=int).reshape(-1, users.size)
        self.assignments, self.served = home, home >= 0
        at = home[:, None, :] == np.arange(len(stations))[:, None]
        self.load = at.sum(axis=2)
        self.peak = np.where(self.served, rate[home, users], np.nan)
        self.company = np.maximum(np.take_along_axis(self.load, home, axis=1), 1)
        floor = np.zeros(users.size) if instance.min_rate is None else instance.min_rate
        self.utilisation = (self.load > 0).astype(float)
        match instance.sharing:
            case "equal":
                self.rates = self.peak / self.company
            case "streams":
                self.rates = self.peak / np.maximum(self.company, self._each("streams")[home])
            case "none":
                self.rates = self.peak
            case "demand":
                self.rates = np.where(self.served, floor, np.nan)
                self.utilisation = np.where(at, (floor / self.peak)[:, None, :], 0).sum(axis=2)
        most = [np.inf if each.max_users is None else each.max_users for each in stations]
        content = permitted[home, users] & (self.rates >= floor * (1 - TOLERANCE))
        within = (self._each("min_users") <= self.load) & (self.load <= most)
        within &= self.utilisation <= 1 + TOLERANCE
        self.feasible = (content | ~self.served).all(axis=1) & within.all(axis=1)

    def optimum(self, objective):
        """The highest value of a feasible answer, or None if there is none."""
        return float(self.values(objective)[self.feasible].max()) if self.feasible.any() else None

    def row(self, assignment):
        """Where an assignment stands in the arrays."""
        (row,) = np.flatnonzero((self.assignments == np.asarray(assignment)).all(axis=1))
        return row

    def values(self, objective):
        """`objective` is a built-in name or an `Own`."""
        if isinstance(objective, Own):
            return self._own(objective)
        name, _, alpha = objective.removesuffix("]").partition("[alpha=")
        rates, degree = self.rates, 1 - float(alpha or 2)
        formulas = {
            "sum-ee": lambda: self._total(rates / self._full_power()),
            "relaxed-ee": lambda: self._total(self.peak / self._full_power() / (1 + self.company)),
            "log-ee": lambda: self._total(np.log(rates / self._full_power())),
            "sum-rate": lambda: self._total(rates),
            "log-rate": lambda: self._total(np.log(rates)),
            "alpha-fair": lambda: self._total(rates**degree / degree if degree else np.log(rates)),
            "max-min": lambda: rates.min(axis=1),
            "served": lambda: self._total(1.0),
            "network-ee": lambda: self._total(rates) / np.maximum(self._power(), 1e-300),
            "total-power": lambda: -self._power(),
            "max-load": lambda: -self.utilisation.max(axis=1),
        }
        return formulas[name]()

    def _each(self, field):
        return np.array([getattr(station, field) for station in self.instance.stations])

    def _total(self, by_user):
        return np.where(self.served, by_user, 0.0).sum(axis=1)

    def _radiating(self):
        return self._each("amplifier") * _watts(self._each("power_dbm"))

    def _full_power(self):
        """α of each user's station."""
        return (self._radiating() + self._each("circuit_power_w"))[self.assignments]

    def _power(self):
        circuit, radiating = self._each("circuit_power_w"), self._radiating()
        awake = circuit if self.instance.sharing == "demand" else circuit + radiating
        sleeping = [each.sleep_power_w for each in self.instance.stations]
        idle = [up if down is None else down for up, down in zip(awake, sleeping, strict=True)]
        return np.where(self.load > 0, circuit + radiating * self.utilisation, idle).sum(axis=1)

    def _own(self, objective):
        most = 1 if self.instance.sharing == "demand" else np.inf
        row, user = np.nonzero(self.served)
        link = SimpleNamespace(
            instance=self.instance,
            station=self.assignments[row, user],
            user=user,
            load=np.minimum(self.company[row, user], most).astype(int),
            rate=self.rates[row, user],
        )
        by_user = np.zeros(self.served.shape)
        by_user[row, user] = objective.user_value(link)
        if objective.station_value is None:
            return by_user.sum(axis=1)
        load = np.minimum(self.load, most).astype(int)
        station = np.broadcast_to(np.arange(load.shape[1]), load.shape)
        return by_user.sum(axis=1) + objective.station_value(station, load).sum(axis=1)
