"""From the values that people have to a level for each link, refusing what cannot be so."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.arrays import Bools, Floats
from eea_bench.model.errors import InputError, unknown
from eea_bench.model.network.fields import MAX_RATE, MIN_GAIN_DB

logger = logging.getLogger(__name__)

MAX_SINR_DB = 200.0
COMPLEX_ADVICE = (
    "these are complex channels, but the model needs the large-scale power gain of each link: "
    "take abs(H).^2, average it over antennas, subcarriers and fading, and declare gain-linear"
)
_MOST_SAMPLED = 200_000

Place = Callable[[tuple[int, ...]], str]
"""Words for where the value at an index came from."""


@dataclass(frozen=True)
class Meaning:
    """One kind of values."""

    words: str
    quantity: Literal["gain", "loss", "power", "sinr", "rate"]
    usual: tuple[float, float]
    """Where the median of real links lies, in the values' own unit."""
    linear: bool = False
    offset_db: float = 0.0

    @property
    def gives_gains(self) -> bool:
        return self.quantity not in ("sinr", "rate")

    def is_usual(self, value: float) -> bool:
        return self.usual[0] < value <= self.usual[1]


MEANINGS = {
    "gain-db": Meaning("a gain in dB", "gain", (MIN_GAIN_DB, -25)),
    "loss-db": Meaning("a path loss in dB", "loss", (30, 500)),
    "gain-linear": Meaning("a linear gain", "gain", (0, 1e-2), linear=True),
    "received-dbm": Meaning("a received power in dBm", "power", (MIN_GAIN_DB, -15)),
    "received-w": Meaning("a received power in W", "power", (0, 1e-4), linear=True, offset_db=30),
    "received-mw": Meaning("a received power in mW", "power", (0, 1e-1), linear=True),
    "sinr-db": Meaning("a SINR in dB", "sinr", (-60, 50)),
    "sinr-linear": Meaning("a linear SINR", "sinr", (1e-6, 1e5), linear=True),
    "rate": Meaning("a link's rate", "rate", (1e-6, 1e13), linear=True),
}
_POSSIBLE = {
    "sinr": (MIN_GAIN_DB, MAX_SINR_DB, f"a SINR above {MAX_SINR_DB:g} dB, or a negative power"),
    "rate": (0.0, MAX_RATE, f"a rate below 0 or above {MAX_RATE:g}"),
}
_POSSIBLE_GAINS = MIN_GAIN_DB, 0.0, f"a gain above 0 dB or below {MIN_GAIN_DB:g} dB"


@dataclass(frozen=True)
class Declared:
    """What the user says the values are."""

    values: str
    missing: Sequence[float] = ()
    """The numbers that stand for a link that is not heard."""
    option: str = "--{} {}"
    """How advice spells an option and its value."""

    def __post_init__(self) -> None:
        if self.values not in MEANINGS:
            raise unknown("kind of values", self.values, MEANINGS)

    @property
    def meaning(self) -> Meaning:
        return MEANINGS[self.values]

    def heard(self, values: NDArray[Any]) -> Bools:
        heard: Bools = ~(np.isnan(values) | np.isneginf(values))
        natural = [0.0] * self.meaning.linear + [np.inf] * (self.meaning.quantity == "loss")
        with np.errstate(over="ignore"):
            for marker in (*self.missing, *natural):
                # A Python float is compared in the array's own precision, as singles need.
                heard &= values != float(marker)
        return heard

    def spelled(self, marker: float) -> str:
        return self.option.format("missing", repr(marker).removesuffix(".0"))


def to_levels(values: NDArray[Any], power_dbm: Floats, declared: Declared, place: Place) -> Floats:
    """Gains in dB, SINRs in dB or rates; −inf where a link is not heard.

    `power_dbm` broadcasts to each value's transmit power.
    """
    meaning, heard = declared.meaning, declared.heard(values)
    if not heard.any():
        raise InputError("no link is heard: every value is blank or marks a missing link")
    levels = np.array(values, dtype=np.float64)
    with np.errstate(all="ignore"):
        if meaning.quantity == "loss":
            np.negative(levels, out=levels)
        elif meaning.quantity == "power" or (meaning.linear and meaning.quantity != "rate"):
            if meaning.linear:
                np.log10(levels, out=levels)
                levels *= 10
            if meaning.quantity == "power":
                levels -= power_dbm - meaning.offset_db
            # Else the last bit of the arithmetic would make the same network another instance.
            levels.round(10, out=levels)
    low, high, _ = _POSSIBLE.get(meaning.quantity, _POSSIBLE_GAINS)
    impossible = heard & ~((levels >= low) & (levels <= high))
    if impossible.any():
        raise _refusal(values, heard, impossible, declared, place)
    levels[~heard] = -np.inf
    sample = values[heard]
    _refuse_what_is_not_decibels(sample, declared)
    for marker in likely_markers(sample, meaning):
        logger.warning(
            "%s of %s values are exactly %g, and are taken as %s. If that marks a link that is "
            "not heard, add %s",
            f"{np.count_nonzero(sample == marker):,}",
            f"{sample.size:,}",
            marker,
            meaning.words,
            declared.spelled(marker),
        )
    return levels


def likely_kinds(typical: float, quantity: str) -> list[str]:
    """The kinds of which `typical` is a usual value, those of `quantity` first."""
    kinds = [kind for kind, meaning in MEANINGS.items() if meaning.is_usual(typical)]
    if abs(typical) < 1e-2:  # Decibels do not crowd so close to 0.
        kinds = [kind for kind in kinds if MEANINGS[kind].linear]
    return sorted(kinds, key=lambda kind: MEANINGS[kind].quantity != quantity)


def likely_markers(heard: NDArray[Any], meaning: Meaning, piles: bool = True) -> list[float]:
    """Values that may stand for "not heard": far from all others, or else far too frequent."""
    if heard.size > _MOST_SAMPLED:
        heard = np.random.default_rng(0).choice(heard, _MOST_SAMPLED)
    levels, counts = np.unique(heard.astype(np.float64), return_counts=True)
    if meaning.quantity == "loss":
        levels, counts = levels[::-1], counts[::-1]
    if levels.size < 2 or meaning.quantity == "rate":
        return []
    with np.errstate(all="ignore"):
        steps_db = abs(np.diff(10 * np.log10(levels) if meaning.linear else levels))
    suspects = set(levels[levels == 0]) if meaning.gives_gains else set()
    if steps_db[0] >= (20 if counts[0] > 1 else 300):
        suspects.add(levels[0])
    pile = int(counts.argmax())
    # A pile just above all other values is a receiver's cap, or a minimum coupling loss.
    is_cap = pile == levels.size - 1 and steps_db[-1] < 20
    if piles and not is_cap and counts[pile] >= max(5 * np.sort(counts)[-2], 8, heard.size / 500):
        suspects.add(levels[pile])
    return sorted(map(float, suspects))


def _refusal(
    values: NDArray[Any], heard: Bools, impossible: Bools, declared: Declared, place: Place
) -> InputError:
    index = tuple(map(int, np.unravel_index(impossible.argmax(), impossible.shape)))
    value, count, total = float(values[index]), int(impossible.sum()), int(heard.sum())
    bad, rest = values[impossible], values[heard & ~impossible]
    if rest.size and bad.min() == bad.max():
        advice = f"If it marks a link that is not heard, add {declared.spelled(value)}"
    elif count < total / 2 and declared.meaning.is_usual(float(np.median(rest))):
        advice = "Mend them, or leave out what is not a link"
    else:
        advice = _other_kinds(float(np.median(values[heard])), declared)
    limits = _POSSIBLE.get(declared.meaning.quantity, _POSSIBLE_GAINS)[2]
    return InputError(
        f"{place(index)}: {value:g} cannot be {declared.meaning.words}, since no link has "
        f"{limits} ({count:,} of {total:,} values are like this). {advice}"
    )


def _other_kinds(typical: float, declared: Declared) -> str:
    kinds = [k for k in likely_kinds(typical, declared.meaning.quantity) if k != declared.values]
    if not kinds:
        return "Convert them to gains in dB; a linear loss L is a gain of -10*log10(L)"
    options = (f"{MEANINGS[k].words} ({declared.option.format('values', k)})" for k in kinds[:3])
    return f"Whatever the file is called, {typical:.3g} looks like {', or '.join(options)}"


def _refuse_what_is_not_decibels(heard: NDArray[Any], declared: Declared) -> None:
    meaning = declared.meaning
    if meaning.linear or heard.min() < 0 or heard.max() > 1:
        return
    if heard.max() == 0:
        raise InputError("every value is 0, so nothing was measured")
    if meaning.gives_gains or heard.max() < 1e-2:
        raise InputError(
            f"every value lies between 0 and 1, which cannot be {meaning.words}. "
            + _other_kinds(float(np.median(heard[heard > 0])), declared)
        )
