"""The work of `Instance.from_gains`."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eea_bench.model.errors import InputError, unknown
from eea_bench.model.network.deployment import AXES, Deployment, likely_station_axis
from eea_bench.model.network.gains import COMPLEX_ADVICE, Declared, to_gain_db
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.outage import apply_outage_policy, describe_outage_policy
from eea_bench.model.network.station import Station
from eea_bench.model.version import __version__

logger = logging.getLogger(__name__)


def instance_from_gains(
    gains: ArrayLike,
    *,
    name: str,
    values: str,
    missing: float | None,
    stations_in: str | None,
    stations: Sequence[Station] | Deployment,
    threshold_db: Any,
    outage: str,
) -> Instance:
    declared = Declared(values, () if missing is None else (missing,), option="{}={}")
    matrix = _real_matrix(gains)
    count = None if isinstance(stations, Deployment) else len(stations)
    turned = _station_axis(matrix, stations_in, count) == "columns"
    matrix = matrix.T if turned else matrix
    if isinstance(stations, Deployment):
        stations = stations.stations(len(matrix))
    if len(stations) != len(matrix) or not all(isinstance(each, Station) for each in stations):
        raise InputError(f"stations: expected a Station for each of {len(matrix)} stations")
    power_dbm = np.array([[each.power_dbm] for each in stations], dtype=np.float64)
    gain_db = to_gain_db(
        matrix, power_dbm, declared, lambda at: f"gains{list(at[::-1] if turned else at)}"
    )
    origin = {"made_by": f"eea-bench {__version__} from_gains", "values": values}
    instance = apply_outage_policy(
        Instance(name, tuple(stations), gain_db, threshold_db, origin=origin), outage
    )
    if instance.origin["outage"]["users"]:
        logger.warning("%s", describe_outage_policy(instance))
    return instance


def _real_matrix(gains: ArrayLike) -> NDArray[Any]:
    try:
        matrix = np.asarray(gains)
        if matrix.dtype.kind in "iuO":
            matrix = matrix.astype(np.float64)  # None becomes NaN.
    except (TypeError, ValueError, OverflowError):
        raise InputError("gains: expected real numbers, in rows of equal length") from None
    if matrix.dtype.kind == "c":
        raise InputError(f"gains: {COMPLEX_ADVICE}")
    if matrix.dtype.kind != "f":
        raise InputError(f"gains: expected real numbers, got {matrix.dtype}")
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(
            f"gains: expected a matrix of stations and users, got shape {matrix.shape}; "
            "make one instance for each drop, and average other axes in linear power"
        )
    return np.where(gains.mask, np.nan, matrix) if np.ma.isMaskedArray(gains) else matrix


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
