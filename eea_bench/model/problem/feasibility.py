"""The rules that an answer must keep: thresholds, minimum rates, quotas and utilisation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.links import LinkList
from eea_bench.model.problem.allocation import Allocation
from eea_bench.model.problem.sharing import Link

# A rate exactly on its minimum, or a station exactly full, must not be barred by rounding.
SLACK = 1e-9

Rule = Literal["link", "min-rate", "min-users", "max-users", "utilisation"]


@dataclass(frozen=True)
class Shortfall:
    """A user on a link that is not permitted. The figures are None if the link is not heard."""

    user: int
    station: int
    sinr_db: float | None
    threshold_db: float | None
    short_db: float | None

    def __str__(self) -> str:
        if self.short_db is None:
            return f"user {self.user} does not hear station {self.station}"
        return (
            f"user {self.user} is {self.short_db:.3g} dB short at station {self.station} "
            f"(SINR {self.sinr_db:.2f} dB, threshold {self.threshold_db:g} dB)"
        )


@dataclass(frozen=True)
class Breach:
    """One broken rule, and who breaks it."""

    rule: Rule
    station: int
    user: int | None
    """None for a quota or a utilisation, which a station breaks."""
    message: str

    def __str__(self) -> str:
        return self.message


def least_rates(instance: Instance) -> Floats:
    """The lowest effective rate that each user may get."""
    if instance.min_rate is None:
        return np.zeros(instance.user_count)
    return instance.min_rate * (1 - SLACK)


def keeps_min_rate(link: Link) -> Bools:
    return link.rate >= least_rates(link.instance)[link.user]


def shortfalls(instance: Instance, links: LinkList) -> tuple[Shortfall, ...]:
    """Those of the links that are not permitted."""

    def shortfall(at: int) -> Shortfall:
        user, station = int(links.user[at]), int(links.station[at])
        threshold_db = float(instance.sinr_threshold_db[user])
        if links.sinr is None or not links.heard[at]:
            return Shortfall(
                user, station, None, None if threshold_db == -np.inf else threshold_db, None
            )
        sinr_db = 10 * math.log10(links.sinr[at])
        return Shortfall(user, station, sinr_db, threshold_db, threshold_db - sinr_db)

    return tuple(map(shortfall, np.flatnonzero(~links.permitted).tolist()))


def _broken(allocation: Allocation) -> dict[Rule, Bools]:
    """For each rule, the served users or the stations that break it."""
    settings, permitted = allocation.instance.station_arrays, allocation.chosen.permitted
    return {
        "link": ~permitted,
        "min-rate": ~keeps_min_rate(allocation.link) & allocation.chosen.heard,
        "min-users": allocation.load < settings.min_users,
        "max-users": allocation.load > settings.max_users,
        "utilisation": allocation.utilisation > 1 + SLACK,
    }


def is_feasible(allocation: Allocation) -> bool:
    return not any(each.any() for each in _broken(allocation).values())


def breaches(allocation: Allocation) -> Iterator[Breach]:
    instance, link = allocation.instance, allocation.link
    broken: dict[Rule, Ints] = {k: np.flatnonzero(v) for k, v in _broken(allocation).items()}
    for each in shortfalls(instance, allocation.chosen):
        yield Breach("link", each.station, each.user, str(each))
    unit = f" {instance.rate_unit}" if instance.rate_unit else ""
    for at in broken["min-rate"].tolist():
        assert instance.min_rate is not None
        user, station = int(link.user[at]), int(link.station[at])
        got, least = _told_apart(link.rate[at], instance.min_rate[user])
        message = f"user {user} gets {got}{unit} at station {station}, below its minimum rate of"
        yield Breach("min-rate", station, user, f"{message} {least}")
    quotas: dict[Rule, tuple[str, Ints]] = {
        "min-users": ("below its quota of at least", instance.station_arrays.min_users),
        "max-users": ("above its quota of at most", instance.station_arrays.max_users),
    }
    for rule, (words, quota) in quotas.items():
        for station in broken[rule].tolist():
            load = allocation.load[station]
            has = f"station {station} has {load} user{'' if load == 1 else 's'}"
            yield Breach(rule, station, None, f"{has}, {words} {quota[station]}")
    for station in broken["utilisation"].tolist():
        used = _told_apart(100 * allocation.utilisation[station], 100)[0]
        message = f"station {station} is overfull: its users' demands make a utilisation of {used}%"
        yield Breach("utilisation", station, None, message)


def _told_apart(one: float, other: float) -> tuple[str, str]:
    """Two unequal numbers, with as many figures as it takes to see that."""
    figures = next((n for n in range(4, 17) if f"{one:.{n}g}" != f"{other:.{n}g}"), 17)
    return f"{one:.{figures}g}", f"{other:.{figures}g}"
