"""The power that stations draw: c + ρ p U with users, and less asleep."""

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.sharing import Link


def standing_power_w(instance: Instance, station: Ints, load: Ints) -> Floats:
    """All of a station's power but what its users' demands add."""
    settings = instance.station_arrays
    awake_w = settings.circuit_w if instance.sharing == "demand" else settings.drawn_power_w
    asleep = (load == 0) & settings.can_sleep[station]
    return np.where(asleep, settings.sleep_w[station], awake_w[station])


def demanded_power_w(link: Link) -> Floats:
    """What each user's demand adds to its station's power."""
    return link.instance.station_arrays.radiating_w[link.station] * link.utilisation
