"""From the values that people have to gains in dB, refusing what cannot be as declared."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.arrays import Bools, Floats
from eea_bench.model.errors import InputError, unknown
from eea_bench.model.network.fields import MIN_GAIN_DB

logger = logging.getLogger(__name__)

MEANINGS = {
    "gain-db": "a gain in dB",
    "loss-db": "a path loss in dB",
    "gain-linear": "a linear gain",
    "received-dbm": "a received power in dBm",
}
COMPLEX_ADVICE = (
    "these are complex channels, but the model needs the large-scale power gain of each link: "
    "take abs(H).^2, average it over antennas, subcarriers and fading, and declare gain-linear"
)
_MOST_SAMPLED = 200_000

Place = Callable[[tuple[int, ...]], str]
"""Words for where the value at an index came from."""


@dataclass(frozen=True)
class Declared:
    """What the user says the values are."""

    values: str
    missing: Sequence[float] = ()
    """The numbers that stand for a link that is not heard."""
    option: str = "--{} {}"
    """How advice spells an option and its value."""
    mend: str = "Mend them, or leave out what is not a link"

    def __post_init__(self) -> None:
        if self.values not in MEANINGS:
            raise unknown("kind of values", self.values, MEANINGS)


def to_gain_db(values: NDArray[Any], power_dbm: Floats, declared: Declared, place: Place) -> Floats:
    """Gains, −inf where not heard. `power_dbm` broadcasts to each value's transmit power."""
    heard = _heard(values, declared)
    if not heard.any():
        raise InputError("no link is heard: every value is blank or marks a missing link")
    with np.errstate(all="ignore"):
        gain_db = np.array(values, dtype=np.float64)
        if declared.values == "loss-db":
            np.negative(gain_db, out=gain_db)
        elif declared.values == "gain-linear":
            np.log10(gain_db, out=gain_db)
            gain_db *= 10
        elif declared.values == "received-dbm":
            gain_db -= power_dbm
        if declared.values in ("gain-linear", "received-dbm"):
            # Else the last bit of the arithmetic would make the same network another instance.
            gain_db.round(10, out=gain_db)
    impossible = heard & ~((gain_db >= MIN_GAIN_DB) & (gain_db <= 0))
    if impossible.any():
        raise _refusal(values, heard, impossible, declared, place)
    gain_db[~heard] = -np.inf
    sample = values[heard]
    _refuse_linear_as_decibels(sample, declared)
    _warn_of_markers(sample, declared)
    return gain_db


def _heard(values: NDArray[Any], declared: Declared) -> Bools:
    heard: Bools = ~(np.isnan(values) | np.isneginf(values))
    natural = {"gain-linear": [0.0], "loss-db": [np.inf]}.get(declared.values, [])
    with np.errstate(over="ignore"):
        for marker in (*declared.missing, *natural):
            # A Python float is compared in the array's own precision, as single precision needs.
            heard &= values != float(marker)
    return heard


def _refusal(
    values: NDArray[Any], heard: Bools, impossible: Bools, declared: Declared, place: Place
) -> InputError:
    index = tuple(map(int, np.unravel_index(impossible.argmax(), impossible.shape)))
    value, count, total = float(values[index]), int(impossible.sum()), int(heard.sum())
    bad = values[impossible]
    if bad.min() == bad.max() and count < total:
        marker = declared.option.format("missing", repr(value).removesuffix(".0"))
        advice = f"If it marks a link that is not heard, add {marker}"
    elif count < total / 2:
        advice = declared.mend
    else:
        advice = _likely_kind(float(np.median(bad)), declared)
        advice += f". Otherwise: {declared.mend}" * (count < total)
    return InputError(
        f"{place(index)}: {value:g} cannot be {MEANINGS[declared.values]}, since no link has a "
        f"gain above 0 dB or below {MIN_GAIN_DB:g} dB ({count:,} of {total:,} values are like "
        f"this). {advice}"
    )


def _likely_kind(typical: float, declared: Declared) -> str:
    def option(kind: str) -> str:
        return declared.option.format("values", kind)

    if MIN_GAIN_DB <= typical < 0:
        return (
            f"Negative values are gains, whatever the file is called: use {option('gain-db')}, "
            f"or {option('received-dbm')} if they are received powers"
        )
    if 0 < typical <= 1:
        return f"They look like linear gains: use {option('gain-linear')}"
    if 1 < typical <= -MIN_GAIN_DB:
        return f"If they are path losses, use {option('loss-db')}"
    return "Convert them to gains in dB; a linear loss L is a gain of -10*log10(L)"


def _refuse_linear_as_decibels(heard: NDArray[Any], declared: Declared) -> None:
    if declared.values == "gain-linear" or heard.min() < 0 or not 0 < heard.max() <= 1:
        return
    raise InputError(
        f"every value lies between 0 and 1, which cannot be {MEANINGS[declared.values]}. "
        + _likely_kind(1, declared)
    )


def _warn_of_markers(heard: NDArray[Any], declared: Declared) -> None:
    sample = heard
    if heard.size > _MOST_SAMPLED:
        sample = np.random.default_rng(0).choice(heard, _MOST_SAMPLED)
    levels, counts = np.unique(sample.astype(np.float64), return_counts=True)
    if levels.size < 2:
        return
    linear = declared.values == "gain-linear"
    decibels = 10 * np.log10(levels) if linear else levels
    weakest, beside = (-1, -2) if declared.values == "loss-db" else (0, 1)
    apart_db = abs(decibels[weakest] - decibels[beside])
    suspects = set() if linear else set(levels[levels == 0])
    if apart_db >= (20 if counts[weakest] > 1 else 300):
        suspects.add(levels[weakest])
    if counts.max() >= max(5 * np.sort(counts)[-2], 8, sample.size / 500):
        suspects.add(levels[counts.argmax()])
    for suspect in sorted(map(float, suspects)):
        logger.warning(
            "%s of %s values are exactly %g, and are taken as %s. If that marks a link that is "
            "not heard, add %s",
            f"{np.count_nonzero(heard == suspect):,}",
            f"{heard.size:,}",
            suspect,
            MEANINGS[declared.values],
            declared.option.format("missing", repr(suspect).removesuffix(".0")),
        )
