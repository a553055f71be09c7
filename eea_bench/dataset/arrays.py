"""One drop as the arrays of a data set, and back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.network.instance import Instance
from eea_bench.model.network.station import Station
from eea_bench.model.problem.assignment import UNSERVED
from eea_bench.run.record import Record

Drop = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Column:
    """An array with an entry for each drop."""

    axes: tuple[str, ...]
    dtype: str
    padding: Any = 0
    scored: bool = True
    """False for a feature that scoring does not read."""


_LINK, _STATION, _USER = ("station", "user"), ("station",), ("user",)
_MAY_LACK = ("power_dbm", "amplifier", "circuit_power_w", "sleep_power_w")
_STATION_FIELDS = ("tier", "streams", "min_users", "max_users", *_MAY_LACK)

COLUMNS = {
    "rate": Column(_LINK, "f8"),
    "sinr": Column(_LINK, "f4", scored=False),
    "gain": Column(_LINK, "f4", scored=False),
    "permitted": Column(_LINK, "?"),
    "station_mask": Column(_STATION, "?"),
    "tier": Column(_STATION, "U", ""),
    **{name: Column(_STATION, "i4") for name in ("streams", "min_users", "max_users")},
    **{name: Column(_STATION, "f8") for name in _MAY_LACK},
    "drawn_power_w": Column(_STATION, "f8", 1.0, scored=False),  # Rates are divided by it.
    "station_positions_m": Column(("station", "xy"), "f8", scored=False),
    "user_mask": Column(_USER, "?"),
    "min_rate": Column(_USER, "f8"),
    "user_positions_m": Column(("user", "xy"), "f8", scored=False),
    "assignment": Column(_USER, "i8", UNSERVED),
    "value": Column((), "f8"),
    "bound": Column((), "f8"),
    "proven": Column((), "?"),
    "bound_checked": Column((), "?", scored=False),
    "status": Column((), "U"),
    "drop": Column((), "i8"),
    "digest": Column((), "U"),
}


def arrays_of(instance: Instance, drop: int, record: Record) -> Drop:
    """`record` is the exact solver's run. An answer that is not feasible is no label."""
    links, settings = instance.links, instance.station_arrays
    stations, users = links.shape
    assert instance.gain_db is not None
    labelled = record.feasible and record.value is not None
    given: dict[str, Any] = {
        name: [np.nan if (x := getattr(each, name)) is None else x for each in instance.stations]
        for name in _STATION_FIELDS
    }
    given |= {
        "rate": links.rate,
        "sinr": links.sinr,
        "gain": np.exp(instance.gain_db * (math.log(10) / 10)),
        "permitted": links.permitted,
        "station_mask": np.ones(stations),
        "max_users": np.minimum(settings.max_users, max(users, settings.min_users.max())),
        "drawn_power_w": settings.drawn_power_w,
        "station_positions_m": instance.station_positions_m,
        "user_mask": np.ones(users),
        "min_rate": np.zeros(users) if instance.min_rate is None else instance.min_rate,
        "user_positions_m": instance.user_positions_m,
        "assignment": record.assignment if labelled else np.full(users, UNSERVED),
        "value": record.value if labelled else np.nan,
        "bound": np.nan if record.bound is None else record.bound,
        "proven": record.status == "optimal",
        "bound_checked": bool(record.bound_checked),
        "status": record.status,
        "drop": drop,
        "digest": instance.digest,
    }
    return {name: np.asarray(given[name], column.dtype) for name, column in COLUMNS.items()}


def instance_of(drop: Drop, sharing: str, allow_unserved: bool) -> Instance:
    """An instance of rates that has the drop's feasible answers, with the same values."""
    stations, users = drop["station_mask"], drop["user_mask"]
    settings = zip(*(drop[name][stations].tolist() for name in _STATION_FIELDS), strict=True)
    return Instance(
        f"drop {drop['drop']}",
        tuple(_station(*(None if x != x else x for x in each)) for each in settings),
        rate=np.where(drop["permitted"], drop["rate"], 0.0)[stations][:, users],
        min_rate=drop["min_rate"][users],
        sharing=sharing,
        allow_unserved=allow_unserved,
    )


@lru_cache(1024)
def _station(*settings: Any) -> Station:
    return Station(**dict(zip(_STATION_FIELDS, settings, strict=True)))
