"""From a matrix in Python to the stations and the values of an instance."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, located, unknown
from eea_bench.model.network.deployment import AXES, Deployment, likely_station_axis
from eea_bench.model.network.gains import COMPLEX_ADVICE, Declared, to_gain_db
from eea_bench.model.network.station import Station
from eea_bench.model.network.station_arrays import StationArrays

logger = logging.getLogger(__name__)


def stations_and_gains(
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
    settings = StationArrays(stations, matrix.shape[1])
    if lacking := settings.lacking(("power_dbm",)):
        raise InputError(f"stations: {lacking}")
    gain_db = to_gain_db(
        matrix,
        settings.given("power_dbm")[:, None],
        declared,
        lambda at: f"gains{list(at[::-1] if turned else at)}",
    )
    return tuple(stations), gain_db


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
