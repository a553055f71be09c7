"""Every setting of the simulated network."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from eea_bench.model.errors import (
    InputError,
    located,
    require_number,
    require_whole,
    shown,
    unknown,
)
from eea_bench.model.network.fields import MAX_GAINS
from eea_bench.model.network.outage import OUTAGE_POLICIES
from eea_bench.model.network.station import MAX_ANTENNAS, Station
from eea_bench.scenario.layout import cluster_shift


def _setting(default: Any, meaning: str, unit: str = "", **accepts: Any) -> Any:
    """`accepts` holds `span`, `choices` or neither, and `optional` if None is a value."""
    return field(default=default, metadata={"meaning": meaning, "unit": unit, **accepts})


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The paper's scenario. The counts, M, S, threshold and least distances are ours."""

    cells: int = _setting(7, "hexagonal cells", span=(1, 10_000))
    picos: int = _setting(4, "picos in each cell", span=(0, 1_000))
    users: int = _setting(30, "users in each cell", span=(1, 1_000_000))
    threshold_db: float | None = _setting(
        -10.0, "SINR threshold", "dB", span=(-1000, 1000), optional=True
    )
    outage: str = _setting("drop", "what to do with users in outage", choices=OUTAGE_POLICIES)
    wrap_around: bool = _setting(False, "wrap the network round, so that it has no edge")
    placement: str = _setting("uniform", "how users are placed", choices=("uniform", "hotspot"))
    hotspot_share: float = _setting(2 / 3, "share of users in hotspots", span=(0, 1))
    hotspot_radius_m: float = _setting(40.0, "hotspot radius round a pico", "m", span=(0, 1e6))
    site_distance_m: float = _setting(1000.0, "distance between macros", "m", span=(1, 1e6))
    macro_dbm: float = _setting(46.0, "macro transmit power", "dBm", span=(-200, 200))
    pico_dbm: float = _setting(30.0, "pico transmit power", "dBm", span=(-200, 200))
    antennas: int = _setting(100, "macro antennas M", span=(1, MAX_ANTENNAS))
    streams: int = _setting(10, "macro streams S", span=(1, MAX_ANTENNAS))
    macro_amplifier: float = _setting(4.0, "macro amplifier coefficient", span=(0, 1e6))
    pico_amplifier: float = _setting(2.0, "pico amplifier coefficient", span=(0, 1e6))
    macro_circuit_w: float | None = _setting(
        None, "macro circuit power, if not by equation (4)", "W", span=(0, 1e9), optional=True
    )
    pico_circuit_w: float = _setting(13.6, "pico circuit power", "W", span=(0, 1e9))
    noise_dbm_per_hz: float = _setting(-174.0, "noise density", "dBm/Hz", span=(-300, 0))
    bandwidth_hz: float = _setting(1e7, "bandwidth", "Hz", span=(1, 1e13))
    macro_loss_db: float = _setting(128.1, "macro path loss at 1 km", "dB", span=(0, 400))
    macro_slope_db: float = _setting(37.6, "macro path loss per decade", "dB", span=(0, 100))
    pico_loss_db: float = _setting(140.7, "pico path loss at 1 km", "dB", span=(0, 400))
    pico_slope_db: float = _setting(36.7, "pico path loss per decade", "dB", span=(0, 100))
    shadowing_db: float = _setting(8.0, "standard deviation of shadowing", "dB", span=(0, 50))
    min_macro_pico_m: float = _setting(75.0, "least macro-pico distance", "m", span=(0, 1e6))
    min_pico_pico_m: float = _setting(40.0, "least pico-pico distance", "m", span=(0, 1e6))
    min_macro_user_m: float = _setting(35.0, "least macro-user distance", "m", span=(0, 1e6))
    min_pico_user_m: float = _setting(10.0, "least pico-user distance", "m", span=(0, 1e6))

    def __post_init__(self) -> None:
        for setting in fields(self):
            value, accepts = getattr(self, setting.name), setting.metadata
            if value is None and accepts.get("optional"):
                continue
            if "choices" in accepts:
                if value not in accepts["choices"]:
                    raise unknown(setting.name, value, accepts["choices"])
            elif setting.type is bool:
                if not isinstance(value, bool):
                    raise InputError(f"{setting.name}: expected true or false, got {shown(value)}")
            else:
                whole = setting.type is int
                (require_whole if whole else require_number)(setting.name, value, *accepts["span"])
                object.__setattr__(self, setting.name, int(value) if whole else float(value))
        self._require_consistent()

    def _require_consistent(self) -> None:
        gains = self.cells**2 * (1 + self.picos) * self.users
        if gains > MAX_GAINS:
            raise InputError(f"cells, picos, users: {gains:,} gains; the limit is {MAX_GAINS:,}")
        if self.placement == "hotspot" and self.picos == 0:
            raise InputError("placement: hotspots lie round picos, and there are none")
        if self.wrap_around:
            with located("wrap_around"):
                cluster_shift(self.cells)
        self.macro()
        self.pico()

    @property
    def noise_dbm(self) -> float:
        return self.noise_dbm_per_hz + 10 * math.log10(self.bandwidth_hz)

    def macro(self) -> Station:
        return Station.macro(
            power_dbm=self.macro_dbm,
            noise_dbm=self.noise_dbm,
            antennas=self.antennas,
            streams=self.streams,
            amplifier=self.macro_amplifier,
            circuit_power_w=self.macro_circuit_w,
        )

    def pico(self) -> Station:
        return Station.pico(
            power_dbm=self.pico_dbm,
            noise_dbm=self.noise_dbm,
            amplifier=self.pico_amplifier,
            circuit_power_w=self.pico_circuit_w,
        )
