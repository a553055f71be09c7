"""The stations' settings as arrays with an entry for each station."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints, sealed
from eea_bench.model.errors import NotApplicable
from eea_bench.model.network.station import POWER_FIELDS, RADIO_FIELDS, TIERS, Station, watts


class StationArrays:
    """Read-only. A setting that some station was not given raises NotApplicable."""

    def __init__(self, stations: Sequence[Station], users: int) -> None:
        self._stations, self._users = stations, users
        self._given: dict[str, Floats] = {}

    def lacking(self, names: tuple[str, ...]) -> str | None:
        """Words for the first station that was not given all of these fields."""
        for station in self._kinds:
            if lacks := station.lacks(names):
                return f"station {self._stations.index(station)} has no {' or '.join(lacks)}"
        return None

    def given(self, name: str) -> Floats:
        if name not in self._given:
            if lacking := self.lacking((name,)):
                raise NotApplicable(f"needs each station's {name}, but {lacking}")
            values = [getattr(each, name) for each in self._stations]
            self._given[name] = sealed(np.array(values, dtype=np.float64))
        return self._given[name]

    @cached_property
    def _kinds(self) -> list[Station]:
        return list(dict.fromkeys(self._stations))

    @cached_property
    def are_the_papers(self) -> bool:
        """Whether all are macros or picos, with a radio and nothing else."""
        return all(
            each.tier in TIERS
            and each == Station(each.tier, *(getattr(each, name) for name in RADIO_FIELDS))
            for each in self._kinds
        )

    @cached_property
    def has_power(self) -> bool:
        return self.lacking(POWER_FIELDS) is None

    @cached_property
    def transmit_w(self) -> Floats:
        return sealed(np.array([watts(each) for each in self.given("power_dbm").tolist()]))

    @cached_property
    def noise_w(self) -> Floats:
        return sealed(np.array([watts(each) for each in self.given("noise_dbm").tolist()]))

    @cached_property
    def array_gain(self) -> Floats:
        return sealed(np.array([each.array_gain for each in self._stations]))

    @cached_property
    def radiating_w(self) -> Floats:
        """ρ p: the part of a station's power that follows its utilisation."""
        return sealed(self.given("amplifier") * self.transmit_w)

    @cached_property
    def circuit_w(self) -> Floats:
        return self.given("circuit_power_w")

    @cached_property
    def drawn_power_w(self) -> Floats:
        return sealed(self.radiating_w + self.circuit_w)

    @cached_property
    def can_sleep(self) -> Bools:
        return sealed(np.array([each.sleep_power_w is not None for each in self._stations]))

    @cached_property
    def sleep_w(self) -> Floats:
        """0 for a station that cannot sleep."""
        return sealed(np.array([each.sleep_power_w or 0.0 for each in self._stations]))

    @cached_property
    def streams(self) -> Floats:
        return self.given("streams")

    @cached_property
    def min_users(self) -> Ints:
        return sealed(np.array([each.min_users for each in self._stations], dtype=np.int64))

    @cached_property
    def max_users(self) -> Ints:
        """The number of users, for a station with no quota."""
        quotas = [self._users if (most := s.max_users) is None else most for s in self._stations]
        return sealed(np.array(quotas, dtype=np.int64))

    @cached_property
    def has_quotas(self) -> bool:
        return any(each.min_users or each.max_users is not None for each in self._stations)

    @cached_property
    def band(self) -> Ints:
        """Bands are numbered in the order in which they first appear."""
        numbers: dict[str | None, int] = {}
        return sealed(np.array([numbers.setdefault(s.band, len(numbers)) for s in self._stations]))


@lru_cache(8)
def shared_arrays(stations: tuple[Station, ...], users: int) -> StationArrays:
    """The drops of a scenario mostly have the same stations, and then work these out once."""
    return StationArrays(stations, users)
