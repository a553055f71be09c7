"""The stations that go with a matrix of gains, which says nothing of them itself."""

from dataclasses import dataclass
from typing import Any, Literal

from eea_bench.model.errors import InputError, located, require_whole
from eea_bench.model.network.station import Station

DEFAULT_THRESHOLD_DB = -10.0
AXES = ("rows", "columns")

_MACRO: Any = Station.macro()
_PICO: Any = Station.pico()


@dataclass(frozen=True, kw_only=True)
class Deployment:
    """The first `macros` stations are macros, and the others picos."""

    macros: int | Literal["all"] = 1
    macro_dbm: float = _MACRO.power_dbm
    pico_dbm: float = _PICO.power_dbm
    antennas: int = _MACRO.antennas
    streams: int = _MACRO.streams
    noise_dbm: float = _MACRO.noise_dbm
    macro_max_users: int | None = None
    pico_max_users: int | None = None
    macro_sleep_w: float | None = None
    pico_sleep_w: float | None = None

    def macro(self) -> Station:
        with located("the macros"):
            return Station.macro(
                power_dbm=self.macro_dbm,
                noise_dbm=self.noise_dbm,
                antennas=self.antennas,
                streams=self.streams,
                max_users=self.macro_max_users,
                sleep_power_w=self.macro_sleep_w,
            )

    def pico(self) -> Station:
        with located("the picos"):
            return Station.pico(
                power_dbm=self.pico_dbm,
                noise_dbm=self.noise_dbm,
                max_users=self.pico_max_users,
                sleep_power_w=self.pico_sleep_w,
            )

    def stations(self, count: int) -> tuple[Station, ...]:
        macros = count if self.macros == "all" else self.macros
        require_whole("macros", macros, 0, 10**9)
        if macros > count:
            raise InputError(f"macros: {macros} were asked for, but there are {count} stations")
        return (self.macro(),) * macros + (self.pico(),) * (count - macros)


def likely_station_axis(rows: int, columns: int, stations: int | None) -> tuple[str, str] | None:
    """The axis that holds the stations, and why we think so. None for a square."""
    if rows == columns:
        return None if rows > 1 else ("rows", "there is one link")
    if stations in (rows, columns):
        return AXES[stations == columns], f"{stations} stations are given"
    return AXES[columns < rows], "the shorter axis"
