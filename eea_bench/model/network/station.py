"""A base station and its power model."""

from dataclasses import dataclass

from eea_bench.model.errors import InputError, require_number, require_whole, unknown

TIERS = ("macro", "pico")
MAX_ANTENNAS = 1_000_000


def watts(power_dbm: float) -> float:
    return float(10 ** ((power_dbm - 30) / 10))


def macro_circuit_power_w(antennas: int, streams: int) -> float:
    """Equation (4), with the paper's coefficients."""
    per_antenna = 1 + 9.5e-8 * streams + 6.25e-8 * streams**2
    return 4 + 4.8 * streams + 2.08e-8 * streams**3 + antennas * per_antenna


def _require_array(antennas: int, streams: int) -> None:
    require_whole("antennas", antennas, 1, MAX_ANTENNAS)
    require_whole("streams", streams, 1, MAX_ANTENNAS)
    if streams > antennas:
        raise InputError(f"streams: more streams ({streams}) than antennas ({antennas})")


@dataclass(frozen=True)
class Station:
    """One base station. `amplifier` is ρ, `antennas` is M and `streams` is S."""

    tier: str
    power_dbm: float
    noise_dbm: float
    antennas: int
    streams: int
    amplifier: float
    circuit_power_w: float

    def __post_init__(self) -> None:
        if self.tier not in TIERS:
            raise unknown("tier", self.tier, TIERS)
        # The ranges are far wider than any radio, and keep every formula within a double.
        require_number("power_dbm", self.power_dbm, -200, 200)
        require_number("noise_dbm", self.noise_dbm, -400, 200)
        _require_array(self.antennas, self.streams)
        require_number("amplifier", self.amplifier, 0, 1e30)
        require_number("circuit_power_w", self.circuit_power_w, 0, 1e30)
        if self.drawn_power_w < 1e-30:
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
    ) -> "Station":
        """A macro with the paper's settings; its circuit power follows (4) unless given."""
        _require_array(antennas, streams)
        if circuit_power_w is None:
            circuit_power_w = round(macro_circuit_power_w(antennas, streams), 10)
        return cls("macro", power_dbm, noise_dbm, antennas, streams, amplifier, circuit_power_w)

    @classmethod
    def pico(
        cls,
        *,
        power_dbm: float = 30.0,
        noise_dbm: float = -104.0,
        amplifier: float = 2.0,
        circuit_power_w: float = 13.6,
    ) -> "Station":
        """A single-antenna pico with the paper's settings."""
        return cls("pico", power_dbm, noise_dbm, 1, 1, amplifier, circuit_power_w)

    @property
    def array_gain(self) -> float:
        """κ of equation (1)."""
        return (self.antennas - self.streams + 1) / self.streams

    @property
    def drawn_power_w(self) -> float:
        """α of equation (6)."""
        return self.amplifier * watts(self.power_dbm) + self.circuit_power_w
