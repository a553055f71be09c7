"""The links that a feasible answer may use, each with the highest load that it can bear."""

from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.feasibility import SLACK, least_rates
from eea_bench.model.problem.sharing import demanded_part, rate_divisor, undivided_rate


@dataclass(frozen=True, eq=False)
class UsableLinks:
    """By station, then by user."""

    station: Ints
    user: Ints
    rate: Floats
    most_load: Ints
    """With more users at its station, its user's minimum rate or the quota would be broken."""
    utilisation: Floats
    """The part of its station that it takes under `demand`, and otherwise 0."""


def usable_links(instance: Instance, least_rate: float = 0.0) -> UsableLinks:
    """`least_rate` is a further minimum for every user."""
    links, settings = instance.links.listed, instance.station_arrays
    most_load = np.minimum(settings.max_users, instance.user_count)[links.station]
    if least_rate > 0 or instance.min_rate is not None:
        floor = np.maximum(least_rates(instance), least_rate)[links.user]
        undivided = undivided_rate(instance, links.user, links.rate)

        def bears(load: Ints) -> Bools:
            return undivided / rate_divisor(instance, links.station, load) >= floor

        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            guess = np.fmin(undivided / floor, most_load).astype(np.int64)
        # The quotient may round either way, so its neighbours are put to the judge's own test.
        borne = np.where(bears(most_load), most_load, 0)
        for load in (guess - 1, guess, np.minimum(guess + 1, most_load)):
            borne = np.where(bears(load), np.maximum(borne, load), borne)
        most_load = borne
    utilisation = demanded_part(instance, links.user, links.rate)
    kept = (most_load >= np.maximum(settings.min_users, 1)[links.station]) & (
        utilisation <= 1 + SLACK
    )
    columns = links.station, links.user, links.rate, most_load, utilisation
    return UsableLinks(*(columns if kept.all() else (each[kept] for each in columns)))
