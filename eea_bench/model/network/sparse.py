"""The sparse form of an instance: a list of links in place of a matrix."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints, sealed
from eea_bench.model.errors import InputError, require_whole
from eea_bench.model.network import fields

MAX_USERS = 10_000_000


@dataclass(frozen=True, eq=False)
class SparseLinks:
    """Links, each with a rate or a gain, kept by station and then by user.

    A link that is not listed cannot be used.
    """

    station: Ints
    user: Ints
    users: int
    """The number of users, since some may have no link."""
    _: KW_ONLY
    rate: Floats | None = None
    gain_db: Floats | None = None
    other_interference_dbm: Floats | None = None
    """With gains: what each user receives from the stations that are not listed for it, or −inf.

    It has a row for each band, in the order in which the stations first name them.
    """

    def __post_init__(self) -> None:
        require_whole("users", self.users, 1, MAX_USERS)
        if (self.rate is None) == (self.gain_db is None):
            raise InputError("links: expected either rate or gain_db")
        name, check = ("rate", fields.rates) if self.gain_db is None else ("gain_db", fields.gains)
        values = check(f"links.{name}", fields.numbers(f"links.{name}", getattr(self, name)))
        station = _indices("station", self.station, values.shape, MAX_USERS)
        user = _indices("user", self.user, values.shape, self.users)
        key = station * self.users + user
        order = np.argsort(key, kind="stable")
        if (repeated := order[1:][np.diff(key[order]) == 0]).size:
            at = repeated[0]
            raise InputError(f"links: station {station[at]} and user {user[at]} are listed twice")
        order = order[values[order] > (0 if name == "rate" else -np.inf)]
        settled: dict[str, Any] = {"station": station, "user": user, name: values}
        settled = {field: sealed(array[order]) for field, array in settled.items()}
        if self.other_interference_dbm is not None:
            settled["other_interference_dbm"] = self._checked_interference()
        for field, value in (*settled.items(), ("users", int(self.users))):
            object.__setattr__(self, field, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # Unpickled arrays can be written to.

    def with_users(self, keep: Bools) -> "SparseLinks":
        kept, other = keep[self.user], self.other_interference_dbm
        return replace(
            self,
            station=self.station[kept],
            user=(np.cumsum(keep) - 1)[self.user[kept]],
            users=int(keep.sum()),
            rate=None if self.rate is None else self.rate[kept],
            gain_db=None if self.gain_db is None else self.gain_db[kept],
            other_interference_dbm=None if other is None else other[:, keep],
        )

    def require_fit(self, stations: int, bands: int) -> None:
        if self.station.size and self.station[-1] >= stations:
            raise InputError(
                f"links.station: there is no station {self.station[-1]}; "
                f"they are numbered from 0 to {stations - 1}"
            )
        if self.other_interference_dbm is not None and len(self.other_interference_dbm) != bands:
            raise InputError(
                f"links.other_interference_dbm: expected a row for each of {bands} bands"
            )

    def _checked_interference(self) -> Floats:
        name = "links.other_interference_dbm"
        if self.gain_db is None:
            raise InputError(f"{name}: goes with gains, not with rates")
        other = np.atleast_2d(fields.numbers(name, self.other_interference_dbm))
        if other.shape[1:] != (self.users,):
            raise InputError(f"{name}: expected rows of {self.users} users, got {other.shape}")
        return fields.levels_db(name, other)


def _indices(name: str, given: object, shape: tuple[int, ...], count: int) -> Ints:
    array = fields.numbers(f"links.{name}", given)
    if array.ndim != 1 or array.shape != shape:
        raise InputError("links: its lists must be flat and of one length")
    bad = ~((array >= 0) & (array < count) & (array == np.floor(array)))
    if bad.any():
        raise InputError(
            f"links.{name}[{bad.argmax()}]: expected the number of a {name}, counted from 0, "
            f"got {array[bad.argmax()]:g}"
        )
    return array.astype(np.int64)
