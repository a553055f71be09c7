"""What a user gets of a link's rate, once its station is shared."""

from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.network.instance import Instance


@dataclass(frozen=True, eq=False)
class Link:
    """Users at stations with given loads. The arrays broadcast together."""

    instance: Instance
    station: Ints
    user: Ints
    load: Ints
    """The number of users at the station. Under `demand` it is 1."""
    rate: Floats
    """The effective rate R: what the user gets."""
    peak_rate: Floats
    """The link's own rate r."""

    @property
    def utilisation(self) -> Floats:
        """The part of its station that each user's demand takes; 0 under any other sharing."""
        return demanded_part(self.instance, self.user, self.peak_rate)


def link_at(instance: Instance, station: Ints, user: Ints, peak_rate: Floats, load: Ints) -> Link:
    load = counted_load(instance, load)
    rate = undivided_rate(instance, user, peak_rate) / rate_divisor(instance, station, load)
    return Link(instance, station, user, load, rate, peak_rate)


def counted_load(instance: Instance, load: Ints) -> Ints:
    """The load as an objective sees it."""
    return np.minimum(load, 1) if instance.sharing == "demand" else load


def undivided_rate(instance: Instance, user: Ints, peak_rate: Floats) -> Floats:
    """The effective rate is this over `rate_divisor`."""
    if instance.sharing != "demand":
        return peak_rate
    assert instance.min_rate is not None
    return np.where(peak_rate > 0, instance.min_rate[user], 0.0)


def rate_divisor(instance: Instance, station: Ints, load: Ints) -> Floats:
    """At least 1, and it never falls as the load grows."""
    if instance.sharing == "equal":
        return np.maximum(load, 1.0)
    if instance.sharing == "streams":
        return np.maximum(load, instance.station_arrays.streams[station])
    return np.ones(np.shape(load))


def demanded_part(instance: Instance, user: Ints, peak_rate: Floats) -> Floats:
    if instance.sharing != "demand":
        return np.zeros(np.shape(peak_rate))
    return undivided_rate(instance, user, peak_rate) / np.where(peak_rate > 0, peak_rate, 1.0)
