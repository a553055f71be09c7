"""From channel gains to SINR and rate: equations (1) and (2)."""

from collections.abc import Sequence

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.network.sparse import SparseLinks
from eea_bench.model.network.station import Station
from eea_bench.model.network.station_arrays import StationArrays


def dense_sinr(settings: StationArrays, gain_db: Floats) -> Floats:
    received = np.power(10.0, gain_db / 10)
    received *= settings.transmit_w[:, None]
    if settings.band.any():
        disturbance = np.empty_like(received)
        for band in range(settings.band.max() + 1):
            disturbance[settings.band == band] = _interference(received[settings.band == band])
    else:
        disturbance = _interference(received)
    disturbance += settings.noise_w[:, None]
    received *= settings.array_gain[:, None]
    return np.divide(received, disturbance, out=received)


def sparse_sinr(settings: StationArrays, links: SparseLinks) -> Floats:
    """For each link listed, what `dense_sinr` gives on the whole matrix."""
    assert links.gain_db is not None
    received = np.power(10.0, links.gain_db / 10) * settings.transmit_w[links.station]
    listener = settings.band[links.station] * links.users + links.user
    disturbance = _listed_interference(received, listener) + settings.noise_w[links.station]
    if links.other_interference_dbm is not None:
        disturbance += np.power(10.0, (links.other_interference_dbm.ravel()[listener] - 30) / 10)
    return received * settings.array_gain[links.station] / disturbance


def rate_per_nat(stations: Sequence[Station], settings: StationArrays) -> Floats:
    """For each station, what turns ln(1 + SINR) into bit/s/Hz, or Mbit/s with bandwidths."""
    per_nat = settings.streams / np.log(2)
    if stations[0].bandwidth_hz is None:
        return per_nat
    return per_nat * settings.given("bandwidth_hz") / 1e6


def _interference(received: Floats) -> Floats:
    """All stations but one's own. Equal signals get equal bits, so that ties in SINR stay ties."""
    strongest = received.max(axis=0)
    is_strongest = received == strongest
    # The total minus the strongest would cancel beside a station, so that case is summed apart.
    rest = received.sum(axis=0, where=~is_strongest) + (is_strongest.sum(axis=0) - 1) * strongest
    others = (rest + strongest) - received
    np.copyto(others, rest, where=is_strongest)
    return others


def _listed_interference(received: Floats, listener: Ints) -> Floats:
    """The same among listed links. Those with one `listener`, a user in a band, interfere."""
    strongest = np.zeros(listener.max(initial=0) + 1)
    np.maximum.at(strongest, listener, received)
    is_strongest = received == strongest[listener]
    rest = np.bincount(listener, np.where(is_strongest, 0, received), strongest.size)
    rest = rest + (np.bincount(listener, is_strongest, strongest.size) - 1) * strongest
    return np.where(is_strongest, rest[listener], (rest + strongest)[listener] - received)
