"""The tiny network on which a worker pays the costs of a solver's first call."""

from dataclasses import replace
from functools import cache

import numpy as np

from eea_bench.model.network.instance import Instance
from eea_bench.model.network.station import Station

_USERS = 8


def warm_up_instance(like: Instance) -> Instance:
    """It has the rules of `like`, so that it fits the objective and takes the same path."""
    settings = like.station_arrays
    limits = like.min_rate is not None, bool(settings.has_quotas), bool(settings.can_sleep.any())
    return _made(like.sharing, like.allow_unserved, *limits)


@cache
def _made(
    sharing: str, allow_unserved: bool, min_rate: bool, quotas: bool, sleeps: bool
) -> Instance:
    stations_m = np.array([[0.0, 0.0], [250.0, 60.0], [-180.0, 200.0]])
    turn = 2.4 * np.arange(_USERS)
    users_m = np.linspace(90, 340, _USERS)[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    distance_km = np.linalg.norm(stations_m[:, None] - users_m, axis=2) / 1000
    stations = tuple(
        replace(each, max_users=5 if quotas else None, sleep_power_w=1.0 if sleeps else None)
        for each in (Station.macro(), Station.pico(), Station.pico())
    )
    return Instance(
        "warm-up",
        stations,
        -128.1 - 37.6 * np.log10(distance_km),
        np.full(_USERS, -30.0),
        stations_m,
        users_m,
        min_rate=np.full(_USERS, 0.01) if min_rate else None,
        sharing=sharing,
        allow_unserved=allow_unserved,
    )
