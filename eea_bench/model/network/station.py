"""A base station: its radio, its power model and its quotas."""

import unicodedata
from dataclasses import KW_ONLY, dataclass
from typing import Any

from eea_bench.model.errors import InputError, require_number, require_text, require_whole

TIERS = ("macro", "pico")
"""The tiers that have default settings. A station's tier may be any name."""
MAX_ANTENNAS = 1_000_000
MAX_QUOTA = 1_000_000_000

POWER_FIELDS = ("power_dbm", "amplifier", "circuit_power_w")
RADIO_FIELDS = ("power_dbm", "noise_dbm", "antennas", "streams", "amplifier", "circuit_power_w")

# The ranges are far wider than any radio, and keep every formula within a double.
_RANGES = {
    "power_dbm": (-200, 200),
    "noise_dbm": (-400, 200),
    "amplifier": (0, 1e30),
    "circuit_power_w": (0, 1e30),
    "bandwidth_hz": (1e-3, 1e15),
    "sleep_power_w": (0, 1e30),
}


def watts(power_dbm: float) -> float:
    return float(10 ** ((power_dbm - 30) / 10))


def macro_circuit_power_w(antennas: int, streams: int) -> float:
    """Equation (4), with the paper's coefficients."""
    per_antenna = 1 + 9.5e-8 * streams + 6.25e-8 * streams**2
    return 4 + 4.8 * streams + 2.08e-8 * streams**3 + antennas * per_antenna


def _require_array(antennas: int | None, streams: int | None) -> None:
    for name, count in (("antennas", antennas), ("streams", streams)):
        if count is not None:
            require_whole(name, count, 1, MAX_ANTENNAS)
    if streams and antennas and streams > antennas:
        raise InputError(f"streams: more streams ({streams}) than antennas ({antennas})")


@dataclass(frozen=True)
class Station:
    """One base station. `amplifier` is ρ, `antennas` is M and `streams` is S.

    An instance of gains needs the six settings after `tier`. An instance of rates needs only
    those that its objective and its sharing use.
    """

    tier: str = "cell"
    power_dbm: float | None = None
    noise_dbm: float | None = None
    antennas: int | None = None
    streams: int | None = None
    amplifier: float | None = None
    circuit_power_w: float | None = None
    _: KW_ONLY
    band: str | None = None
    """Only stations with the same label interfere. Those with none share one band."""
    bandwidth_hz: float | None = None
    """For all stations or none. With it, rates are in Mbit/s."""
    min_users: int = 0
    max_users: int | None = None
    sleep_power_w: float | None = None
    """What it draws when it has no user. Without this it never sleeps."""

    def __post_init__(self) -> None:
        require_text("tier", self.tier)
        if not self.tier.strip():
            raise InputError("tier: expected a name, such as macro or pico")
        if self.band is not None:
            require_text("band", self.band)
        for name in ("tier", "band"):  # Two encodings of one accent must not make two bands.
            if label := getattr(self, name):
                object.__setattr__(self, name, unicodedata.normalize("NFC", label))
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None:
                require_number(name, value, low, high)
        _require_array(self.antennas, self.streams)
        require_whole("min_users", self.min_users, 0, MAX_QUOTA)
        if self.max_users is not None:
            require_whole("max_users", self.max_users, 0, MAX_QUOTA)
            if self.min_users > self.max_users:
                raise InputError(
                    f"min_users ({self.min_users}) is above max_users ({self.max_users}), "
                    "so the quota contradicts itself"
                )
        if not self.lacks(POWER_FIELDS) and self.drawn_power_w < 1e-30:
            raise InputError("amplifier and circuit_power_w: a station must draw some power")

    @classmethod
    def macro(
        cls,
        *,
        power_dbm: float = 46.0,
        noise_dbm: float = -104.0,
        antennas: int = 100,
        streams: int = 10,
        amplifier: float = 4.0,
        circuit_power_w: float | None = None,
        **others: Any,
    ) -> "Station":
        """A macro with the paper's settings.

        It sends at `power_dbm` on `antennas` to `streams` users at once, whose noise is
        `noise_dbm`. It draws `amplifier` times its power plus `circuit_power_w`, which follows
        equation (4) unless given. `others` are the keyword fields, such as `max_users`.
        """
        _require_array(antennas, streams)
        if circuit_power_w is None:
            circuit_power_w = round(macro_circuit_power_w(antennas, streams), 10)
        radio = power_dbm, noise_dbm, antennas, streams, amplifier, circuit_power_w
        return cls("macro", *radio, **others)

    @classmethod
    def pico(
        cls,
        *,
        power_dbm: float = 30.0,
        noise_dbm: float = -104.0,
        amplifier: float = 2.0,
        circuit_power_w: float = 13.6,
        **others: Any,
    ) -> "Station":
        """A single-antenna pico with the paper's settings.

        It sends at `power_dbm` to users whose noise is `noise_dbm`, and draws `amplifier` times its
        power plus `circuit_power_w`. `others` are the keyword fields, such as `max_users`.
        """
        return cls("pico", power_dbm, noise_dbm, 1, 1, amplifier, circuit_power_w, **others)

    def lacks(self, names: tuple[str, ...]) -> list[str]:
        """Those of the fields `names` that it was not given."""
        return [name for name in names if getattr(self, name) is None]

    @property
    def array_gain(self) -> float:
        """κ of equation (1)."""
        antennas, streams = self._given("antennas", "streams")
        return (antennas - streams + 1) / streams

    @property
    def drawn_power_w(self) -> float:
        """α of equation (6): what it draws at full power."""
        power_dbm, amplifier, circuit_power_w = self._given(*POWER_FIELDS)
        return amplifier * watts(power_dbm) + circuit_power_w

    def _given(self, *names: str) -> list[float]:
        if lacking := self.lacks(names):
            raise InputError(f"the station has no {' or '.join(lacking)}")
        return [getattr(self, name) for name in names]
