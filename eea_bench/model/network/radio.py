"""From channel gains to SINR, rate and weight: equations (1) and (2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools, Floats, sealed
from eea_bench.model.network.station import Station, watts

# A link exactly on its threshold must not be barred by rounding.
THRESHOLD_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Links:
    """Read-only arrays with a row for each station and a column for each user."""

    sinr: Floats
    rate: Floats
    weight: Floats
    heard: Bools
    permitted: Bools
    threshold: Floats
    """τ for each user, linear; 0 for none."""
    drawn_power_w: Floats
    """α for each station."""


def compute_links(stations: Sequence[Station], gain_db: Floats, threshold_db: Floats) -> Links:
    def column(values: Sequence[float]) -> Floats:
        return np.array(values, dtype=np.float64)[:, None]

    received = np.power(10.0, gain_db / 10)
    received *= column([watts(station.power_dbm) for station in stations])
    disturbance = _interference(received)
    disturbance += column([watts(station.noise_dbm) for station in stations])
    received *= column([station.array_gain for station in stations])
    sinr = sealed(np.divide(received, disturbance, out=received))
    del received, disturbance

    rate = sealed(np.log1p(sinr) * (column([s.streams for s in stations]) / np.log(2)))
    drawn_power_w = column([station.drawn_power_w for station in stations])
    threshold = np.power(10.0, threshold_db / 10)
    heard = np.isfinite(gain_db)
    return Links(
        sinr=sinr,
        rate=rate,
        weight=sealed(rate / drawn_power_w),
        heard=sealed(heard),
        permitted=sealed(heard & (sinr >= threshold * (1 - THRESHOLD_SLACK))),
        threshold=sealed(threshold),
        drawn_power_w=sealed(drawn_power_w[:, 0]),
    )


def _interference(received: Floats) -> Floats:
    """All stations but one's own. Equal signals get equal bits, so that ties in SINR stay ties."""
    strongest = received.max(axis=0)
    is_strongest = received == strongest
    # The total minus the strongest would cancel beside a station, so that case is summed apart.
    rest = received.sum(axis=0, where=~is_strongest) + (is_strongest.sum(axis=0) - 1) * strongest
    others = (rest + strongest) - received
    np.copyto(others, rest, where=is_strongest)
    return others
