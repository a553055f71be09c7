"""From a matrix in Python to the stations and the values of an instance."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.errors import InputError, located, unknown
from eea_bench.model.network import fields, radio
from eea_bench.model.network.deployment import (
    AXES,
    DEFAULT_THRESHOLD_DB,
    Deployment,
    likely_station_axis,
)
from eea_bench.model.network.gains import COMPLEX_ADVICE, MEANINGS, Declared, to_levels
from eea_bench.model.network.links import THRESHOLD_SLACK
from eea_bench.model.network.sparse import SparseLinks
from eea_bench.model.network.station import Station
from eea_bench.model.network.station_arrays import StationArrays

logger = logging.getLogger(__name__)


def stations_and_levels(
    gains: ArrayLike,
    *,
    values: str,
    missing: float | None,
    stations_in: str | None,
    stations: Sequence[Station] | Deployment,
) -> tuple[tuple[Station, ...], Floats]:
    declared = Declared(values, () if missing is None else (missing,), option="{}={}")
    matrix = _real_matrix("gains", gains)
    count = None if isinstance(stations, Deployment) else len(stations)
    turned = _station_axis(matrix, stations_in, count) == "columns"
    matrix = matrix.T if turned else matrix
    if isinstance(stations, Deployment):
        stations = stations.stations(len(matrix))
    _require_stations(stations, len(matrix))
    power_dbm = transmit_dbm(stations, declared)[:, None]
    levels = to_levels(
        matrix, power_dbm, declared, lambda at: f"gains{list(at[::-1] if turned else at)}"
    )
    return tuple(stations), levels


def transmit_dbm(stations: Sequence[Station], declared: Declared) -> Floats:
    """What `to_levels` needs. Only received powers depend on it."""
    if declared.meaning.quantity != "power":
        return np.zeros(len(stations))
    return _settings(stations, "power_dbm").given("power_dbm")


def link_fields(
    stations: Sequence[Station],
    levels: Floats,
    values: str,
    threshold_db: ArrayLike | None,
    outage: str,
    places: tuple[Ints, Ints, int] | None = None,
) -> dict[str, Any]:
    """The fields of an Instance for the result of `to_levels`.

    That is a matrix, or a list for the stations, the users and the number of users in `places`.
    """
    meaning, limits = MEANINGS[values], {}
    if meaning.gives_gains:
        name, limits = "gain_db", {"sinr_threshold_db": threshold_db}
    elif meaning.quantity == "sinr":
        name, levels = "rate", _rates_of_sinr(stations, levels, threshold_db, outage, places)
    elif threshold_db is None or np.array_equal(threshold_db, DEFAULT_THRESHOLD_DB):
        name, levels = "rate", np.maximum(levels, 0)
    else:
        raise InputError("rates have no SINR to hold to a threshold; a minimum rate can bar links")
    if places is None:
        return {name: levels, **limits}
    listed: dict[str, Any] = {name: levels}
    return {"sparse": SparseLinks(*places, **listed), **limits}


def _rates_of_sinr(
    stations: Sequence[Station],
    sinr_db: Floats,
    threshold_db: ArrayLike | None,
    outage: str,
    places: tuple[Ints, Ints, int] | None,
) -> Floats:
    """Equation (2). The instance keeps no SINR, so a link below the threshold is left out now."""
    if places is None:
        station, user = np.arange(len(sinr_db))[:, None], np.arange(sinr_db.shape[1])[None, :]
    else:
        station, user = places[:2]
    users = places[2] if places else sinr_db.shape[1]
    sinr = np.power(10.0, sinr_db / 10)
    threshold = np.power(10.0, fields.thresholds(threshold_db, users) / 10)
    permitted = (sinr > 0) & (sinr >= threshold[user] * (1 - THRESHOLD_SLACK))
    if outage == "relax":
        reached = np.bincount(np.broadcast_to(user, sinr.shape)[permitted], minlength=users) > 0
        permitted |= ~reached[user]
        if lifted := np.count_nonzero(~reached):
            logger.warning("the threshold is lifted for the %d users whom it bars", lifted)
    needed = ("streams", "bandwidth_hz") if stations[0].bandwidth_hz else ("streams",)
    per_nat = radio.rate_per_nat(stations, _settings(stations, *needed))
    return np.where(permitted, np.log1p(sinr) * per_nat[station], 0.0)


def _settings(stations: Sequence[Station], *needed: str) -> StationArrays:
    settings = StationArrays(stations, users=1)
    if lacking := settings.lacking(needed):
        raise InputError(f"stations: {lacking}")
    return settings


def stations_and_rates(
    rates: ArrayLike,
    *,
    stations_in: str,
    stations: Sequence[Station] | None,
    quotas: dict[str, ArrayLike | None],
) -> tuple[tuple[Station, ...], Floats]:
    """`quotas` gives a station field one number, or one for each station."""
    matrix = _real_matrix("rates", rates)
    matrix = matrix.T if _station_axis(matrix, stations_in, None) == "columns" else matrix
    stations = [Station()] * len(matrix) if stations is None else list(stations)
    _require_stations(stations, len(matrix))
    changes: list[dict[str, Any]] = [{} for _ in stations]
    for name, given in quotas.items():
        counts = np.asarray(given, dtype=object)
        if counts.shape not in ((), (len(matrix),)):
            raise InputError(f"{name}: expected one for each of {len(matrix)} stations")
        for change, count in zip(changes, np.broadcast_to(counts, len(matrix)), strict=True):
            if count is not None:
                change[name] = int(count) if isinstance(count, float) and count % 1 == 0 else count
    for number, change in enumerate(changes):
        with located(f"station {number}"):
            stations[number] = replace(stations[number], **change)
    return tuple(stations), matrix


def _require_stations(stations: Sequence[Station], count: int) -> None:
    if len(stations) != count or not all(isinstance(each, Station) for each in stations):
        raise InputError(f"stations: expected a Station for each of {count} stations")


def _real_matrix(name: str, given: ArrayLike) -> NDArray[Any]:
    try:
        matrix = np.asarray(given)
        if matrix.dtype.kind in "iuO":
            matrix = matrix.astype(np.float64)  # None becomes NaN.
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: expected real numbers, in rows of equal length") from None
    if matrix.dtype.kind == "c":
        raise InputError(f"{name}: {COMPLEX_ADVICE}")
    if matrix.dtype.kind != "f":
        raise InputError(f"{name}: expected real numbers, got {matrix.dtype}")
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(
            f"{name}: expected a matrix of stations and users, got shape {matrix.shape}; "
            "make one instance for each drop, and average other axes in linear power"
        )
    return np.where(given.mask, np.nan, matrix) if np.ma.isMaskedArray(given) else matrix


def _station_axis(matrix: NDArray[Any], stations_in: str | None, count: int | None) -> str:
    if stations_in is not None:
        if stations_in not in AXES:
            raise unknown("stations_in", stations_in, AXES)
        return stations_in
    # Rows are stations throughout the API, so only a departure from that needs saying.
    axis, reason = likely_station_axis(len(matrix), matrix.shape[1], count) or ("rows", "")
    if axis == "columns":
        logger.warning("taking the columns as stations (%s); stations_in overrides that", reason)
    return axis
