"""A network to be associated: stations, users, gains and thresholds."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from eea_bench.model.arrays import Bools, Floats, sealed
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.deployment import DEFAULT_THRESHOLD_DB, Deployment
from eea_bench.model.network.radio import Links, compute_links
from eea_bench.model.network.station import Station

# Antenna gain can lift a link a little above 0 dB. More is a loss written with the wrong sign.
MAX_GAIN_DB = 30.0
MIN_GAIN_DB = -2000.0
MAX_THRESHOLD_DB = 1000.0
MAX_GAINS = 100_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An immutable network. Stations are rows and users are columns, both numbered from 0."""

    name: str
    stations: tuple[Station, ...]
    gain_db: Floats
    """−inf where a station is not heard."""
    sinr_threshold_db: Floats
    """One for each user, −inf for none. A number or None stands for all users."""
    station_positions_m: Floats | None = None
    user_positions_m: Floats | None = None
    station_labels: tuple[str, ...] | None = None
    user_labels: tuple[str, ...] | None = None
    origin: Mapping[str, Any] = field(default_factory=dict)
    """How it was generated or imported."""

    def __post_init__(self) -> None:
        def settle(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        _require_text("name", self.name)
        settle("stations", tuple(self.stations))
        settle("gain_db", _gains(self.gain_db, len(self.stations)))
        settle("sinr_threshold_db", _thresholds(self.sinr_threshold_db, self.user_count))
        for kind, count in (("station", self.station_count), ("user", self.user_count)):
            for name, check in ((f"{kind}_positions_m", _positions), (f"{kind}_labels", _labels)):
                if (value := getattr(self, name)) is not None:
                    settle(name, check(name, value, count))

    @classmethod
    def from_gains(
        cls,
        gains: ArrayLike,
        values: str = "gain-db",
        *,
        name: str = "imported",
        stations_in: str | None = None,
        missing: float | None = None,
        macros: int | Literal["all"] = Deployment.macros,
        macro_dbm: float = Deployment.macro_dbm,
        pico_dbm: float = Deployment.pico_dbm,
        antennas: int = Deployment.antennas,
        streams: int = Deployment.streams,
        noise_dbm: float = Deployment.noise_dbm,
        stations: Sequence[Station] | None = None,
        threshold_db: ArrayLike | None = DEFAULT_THRESHOLD_DB,
        outage: str = "drop",
    ) -> "Instance":
        """An instance from a matrix. The arguments mean what the flags of `import` do.

        `values` is `gain-db`, `loss-db`, `gain-linear` or `received-dbm`. NaN, −inf and `missing`
        mean not heard. `stations` takes the place of `macros` and the five settings after it.
        """
        from eea_bench.model.network.from_gains import (
            instance_from_gains,  # It imports this module.
        )

        deployment = Deployment(
            macros=macros,
            macro_dbm=macro_dbm,
            pico_dbm=pico_dbm,
            antennas=antennas,
            streams=streams,
            noise_dbm=noise_dbm,
        )
        if stations is not None and deployment != Deployment():
            raise InputError("give either stations, or macros and their settings, but not both")
        return instance_from_gains(
            gains,
            name=name,
            values=values,
            missing=missing,
            stations_in=stations_in,
            stations=deployment if stations is None else stations,
            threshold_db=threshold_db,
            outage=outage,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Rebuilding seals the arrays again and leaves the cached links behind.
        return Instance, tuple(getattr(self, each.name) for each in fields(self))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.station_count} stations × {self.user_count} users>"

    @property
    def station_count(self) -> int:
        return len(self.stations)

    @property
    def user_count(self) -> int:
        return int(self.gain_db.shape[1])

    @cached_property
    def links(self) -> Links:
        """SINR, rate, weight and permission of every link."""
        return compute_links(self.stations, self.gain_db, self.sinr_threshold_db)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of all that can change a result: not the name, positions, labels or origin."""
        stations = [
            (
                station.tier == "pico",
                station.power_dbm,
                station.noise_dbm,
                station.antennas,
                station.streams,
                station.amplifier,
                station.circuit_power_w,
            )
            for station in self.stations
        ]
        content = hashlib.sha256(f"{self.station_count}x{self.user_count}".encode())
        for part in (stations, self.sinr_threshold_db, *self.gain_db):
            # Adding zero makes −0.0 and 0.0 the same bytes.
            content.update((np.asarray(part, dtype=np.float64) + 0.0).astype("<f8").data)
        return content.hexdigest()


def with_users(instance: Instance, keep: Bools) -> Instance:
    """The same network with only the users marked in `keep`."""
    positions, labels = instance.user_positions_m, instance.user_labels
    return replace(
        instance,
        gain_db=instance.gain_db[:, keep],
        sinr_threshold_db=instance.sinr_threshold_db[keep],
        user_positions_m=None if positions is None else positions[keep],
        user_labels=None if labels is None else tuple(labels[k] for k in np.flatnonzero(keep)),
    )


def _require_text(name: str, text: object) -> None:
    try:
        str.encode(text)  # type: ignore[arg-type]
    except (TypeError, UnicodeError):
        raise InputError(f"{name}: expected Unicode text, got {shown(text)}") from None


def _numbers(name: str, values: object) -> Floats:
    try:
        if not np.iscomplexobj(values):  # type: ignore[arg-type]
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name}: expected real numbers, in rows of equal length")


def _require_range(name: str, values: Floats, low: float, high: float, advice: str = "") -> None:
    bad = ~(((values >= low) & (values <= high)) | np.isneginf(values))
    if bad.any():
        index = np.unravel_index(bad.argmax(), bad.shape)
        place = "".join(f"[{each}]" for each in index)
        raise InputError(
            f"{name}{place}: expected a number from {low:g} to {high:g} dB, "
            f"got {values[index]:g}{advice}"
        )


def _gains(values: object, stations: int) -> Floats:
    gain_db = _numbers("gain_db", values)
    if stations == 0:
        raise InputError("base_stations: there are none")
    if gain_db.ndim != 2 or gain_db.shape[0] != stations:
        raise InputError(
            f"gain_db: expected a row for each of {stations} stations, got shape {gain_db.shape}"
        )
    if gain_db.shape[1] == 0:
        raise InputError("gain_db: there are no users")
    if gain_db.size > MAX_GAINS:
        raise InputError(f"gain_db: {gain_db.size:,} gains; the limit is {MAX_GAINS:,}")
    advice = " (a gain is minus the path loss; a link that is not heard is null, or -inf in Python)"
    _require_range("gain_db", gain_db, MIN_GAIN_DB, MAX_GAIN_DB, advice)
    return sealed(gain_db)


def _thresholds(values: object, users: int) -> Floats:
    if isinstance(values, list | tuple):
        values = [-np.inf if value is None else value for value in values]
    name = "sinr_threshold_db"
    threshold_db = _numbers(name, -np.inf if values is None else values)
    if threshold_db.shape not in ((), (users,)):
        raise InputError(f"{name}: expected one for each of {users} users, got {threshold_db.size}")
    _require_range(name, threshold_db, -MAX_THRESHOLD_DB, MAX_THRESHOLD_DB)
    return sealed(np.broadcast_to(threshold_db, (users,)))


def _positions(name: str, values: object, count: int) -> Floats:
    positions = _numbers(name, values)
    if positions.shape != (count, 2) or not np.isfinite(positions).all():
        raise InputError(f"{name}: expected {count} pairs of finite numbers")
    return sealed(positions)


def _labels(name: str, labels: Sequence[str], count: int) -> tuple[str, ...]:
    if len(labels) != count:
        raise InputError(f"{name}: expected {count} labels, got {len(labels)}")
    for label in labels:
        _require_text(name, label)
    return tuple(labels)
