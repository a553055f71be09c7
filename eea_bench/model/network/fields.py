"""The checks of an instance's arrays. Each returns a read-only copy, or names the fault."""

from collections.abc import Sequence

import numpy as np

from eea_bench.model.arrays import Floats, sealed
from eea_bench.model.errors import InputError, require_text

# Antenna gain can lift a link a little above 0 dB. More is a loss written with the wrong sign.
MAX_GAIN_DB = 30.0
MIN_GAIN_DB = -2000.0
MAX_THRESHOLD_DB = 1000.0
MAX_RATE = 1e30
MAX_GAINS = 100_000_000


def numbers(name: str, values: object) -> Floats:
    try:
        if not np.iscomplexobj(values):  # type: ignore[arg-type]
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name}: expected real numbers, in rows of equal length")


def _require_range(
    name: str, values: Floats, low: float, high: float, unit: str = " dB", advice: str = ""
) -> None:
    if not values.size or (low <= values.min() and values.max() <= high):
        return
    bad = ~(((values >= low) & (values <= high)) | (values == -np.inf) & bool(unit))
    if bad.any():
        index = np.unravel_index(bad.argmax(), bad.shape)
        place = "".join(f"[{each}]" for each in index)
        raise InputError(
            f"{name}{place}: expected a number from {low:g} to {high:g}{unit}, "
            f"got {values[index]:g}{advice}"
        )


def matrix(name: str, values: object, stations: int) -> Floats:
    """A row for each station and a column for each user."""
    array = numbers(name, values)
    if array.ndim != 2 or array.shape[0] != stations:
        raise InputError(
            f"{name}: expected a row for each of {stations} stations, got shape {array.shape}"
        )
    if array.shape[1] == 0:
        raise InputError(f"{name}: there are no users")
    if array.size > MAX_GAINS:
        raise InputError(f"{name}: {array.size:,} gains; the limit is {MAX_GAINS:,}")
    return array


def gains(name: str, gain_db: Floats) -> Floats:
    advice = " (a gain is minus the path loss; a link that is not heard is null, or -inf in Python)"
    _require_range(name, gain_db, MIN_GAIN_DB, MAX_GAIN_DB, advice=advice)
    return sealed(gain_db)


def rates(name: str, rate: Floats) -> Floats:
    """NaN, which is what None becomes, is no link, as 0 is."""
    rate = np.where(np.isnan(rate), 0.0, rate)
    _require_range(name, rate, 0, MAX_RATE, "", " (no link is 0, or null)")
    return sealed(rate)


def levels_db(name: str, values: Floats) -> Floats:
    _require_range(name, values, MIN_GAIN_DB * 2, MAX_THRESHOLD_DB)
    return sealed(values)


def thresholds(values: object, users: int) -> Floats:
    name = "sinr_threshold_db"
    threshold_db = _for_each_user(name, values, users, -np.inf)
    _require_range(name, threshold_db, -MAX_THRESHOLD_DB, MAX_THRESHOLD_DB)
    return sealed(np.full(users, threshold_db))


def min_rates(values: object, users: int) -> Floats:
    min_rate = _for_each_user("min_rate", values, users, 0.0)
    _require_range("min_rate", min_rate, 0, MAX_RATE, "")
    return sealed(np.full(users, min_rate))


def _for_each_user(name: str, values: object, users: int, absent: float) -> Floats:
    if isinstance(values, list | tuple):
        values = [absent if value is None else value for value in values]
    array = numbers(name, absent if values is None else values)
    if array.shape not in ((), (users,)):
        raise InputError(f"{name}: expected one for each of {users} users, got {array.size}")
    return array


def positions(name: str, values: object, count: int) -> Floats:
    array = numbers(name, values)
    if array.shape != (count, 2) or not np.isfinite(array).all():
        raise InputError(f"{name}: expected {count} pairs of finite numbers")
    return sealed(array)


def labels(name: str, given: Sequence[str], count: int) -> tuple[str, ...]:
    if len(given) != count:
        raise InputError(f"{name}: expected {count} labels, got {len(given)}")
    for label in given:
        require_text(name, label)
    return tuple(given)
