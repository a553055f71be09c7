"""Every setting of the simulated network."""

import math
from dataclasses import dataclass, fields
from typing import Any

from eea_bench.model.errors import InputError, located
from eea_bench.model.network.fields import MAX_GAINS
from eea_bench.model.network.instance import SHARINGS
from eea_bench.model.network.outage import OUTAGE_POLICIES
from eea_bench.model.network.station import MAX_ANTENNAS, Station
from eea_bench.scenario.declaration import QUOTA, WATTS, setting, settle
from eea_bench.scenario.demands import require_classes
from eea_bench.scenario.layout import cluster_shift


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The paper's scenario. The counts, M, S, threshold and least distances are ours."""

    cells: int = setting(7, "hexagonal cells", span=(1, 10_000))
    picos: int = setting(4, "picos in each cell", span=(0, 1_000))
    users: int = setting(30, "users in each cell", span=(1, 1_000_000))
    threshold_db: float | None = setting(
        -10.0, "SINR threshold", "dB", span=(-1000, 1000), optional=True
    )
    outage: str = setting("drop", "what to do with users in outage", choices=OUTAGE_POLICIES)
    wrap_around: bool = setting(False, "wrap the network round, so that it has no edge")
    placement: str = setting("uniform", "how users are placed", choices=("uniform", "hotspot"))
    hotspot_share: float = setting(2 / 3, "share of users in hotspots", span=(0, 1))
    hotspot_radius_m: float = setting(40.0, "hotspot radius round a pico", "m", span=(0, 1e6))
    site_distance_m: float = setting(1000.0, "distance between macros", "m", span=(1, 1e6))
    macro_dbm: float = setting(46.0, "macro transmit power", "dBm", span=(-200, 200))
    pico_dbm: float = setting(30.0, "pico transmit power", "dBm", span=(-200, 200))
    antennas: int = setting(100, "macro antennas M", span=(1, MAX_ANTENNAS))
    streams: int = setting(10, "macro streams S", span=(1, MAX_ANTENNAS))
    macro_amplifier: float = setting(4.0, "macro amplifier coefficient", span=(0, 1e6))
    pico_amplifier: float = setting(2.0, "pico amplifier coefficient", span=(0, 1e6))
    macro_circuit_w: float | None = setting(
        None, "macro circuit power, if not by equation (4)", "W", span=(0, 1e9), optional=True
    )
    pico_circuit_w: float = setting(13.6, "pico circuit power", "W", span=(0, 1e9))
    noise_dbm_per_hz: float = setting(-174.0, "noise density", "dBm/Hz", span=(-300, 0))
    bandwidth_hz: float = setting(1e7, "bandwidth", "Hz", span=(1, 1e13))
    macro_loss_db: float = setting(128.1, "macro path loss at 1 km", "dB", span=(0, 400))
    macro_slope_db: float = setting(37.6, "macro path loss per decade", "dB", span=(0, 100))
    pico_loss_db: float = setting(140.7, "pico path loss at 1 km", "dB", span=(0, 400))
    pico_slope_db: float = setting(36.7, "pico path loss per decade", "dB", span=(0, 100))
    shadowing_db: float = setting(8.0, "standard deviation of shadowing", "dB", span=(0, 50))
    min_macro_pico_m: float = setting(75.0, "least macro-pico distance", "m", span=(0, 1e6))
    min_pico_pico_m: float = setting(40.0, "least pico-pico distance", "m", span=(0, 1e6))
    min_macro_user_m: float = setting(35.0, "least macro-user distance", "m", span=(0, 1e6))
    min_pico_user_m: float = setting(10.0, "least pico-user distance", "m", span=(0, 1e6))
    macro_max_users: int | None = setting(None, "macro quota", "users", **QUOTA)
    pico_max_users: int | None = setting(None, "pico quota", "users", **QUOTA)
    min_rate: float | tuple[float, ...] | None = setting(
        None, "minimum rate or demand", span=(0, 1e12), optional=True, many=True
    )
    class_shares: float | tuple[float, ...] | None = setting(
        None, "share of users in each class", span=(0, 1e12), optional=True, many=True
    )
    demand_scale: float = setting(1.0, "factor on every demand", span=(0, 1e12))
    sharing: str = setting("equal", "how a station is shared", choices=SHARINGS)
    allow_unserved: bool = setting(False, "let users go unserved")
    macro_sleep_w: float | None = setting(None, "macro sleep power", "W", **WATTS)
    pico_sleep_w: float | None = setting(None, "pico sleep power", "W", **WATTS)
    pico_bandwidth_hz: float | None = setting(
        None, "bandwidth of the picos' own band", "Hz", span=(1, 1e13), optional=True
    )
    mbps: bool = setting(False, "give rates in Mbit/s, as they are with several bands")

    def __post_init__(self) -> None:
        settle(self)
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
        require_classes(self.min_rate, self.class_shares, self.demand_scale, self.sharing)
        self.macro()
        self.pico()

    def recorded(self) -> dict[str, Any]:
        """The paper's settings, and the others where they are in use: enough to make it again."""
        names = [each.name for each in fields(self)]
        papers = names[: names.index("min_pico_user_m") + 1]
        return {
            each.name: value
            for each in fields(self)
            if (value := getattr(self, each.name)) != each.default or each.name in papers
        }

    @property
    def in_mbps(self) -> bool:
        return self.mbps or self.pico_bandwidth_hz is not None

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
            bandwidth_hz=self.bandwidth_hz if self.in_mbps else None,
            max_users=self.macro_max_users,
            sleep_power_w=self.macro_sleep_w,
        )

    def pico(self) -> Station:
        bandwidth_hz = self.pico_bandwidth_hz or self.bandwidth_hz
        return Station.pico(
            power_dbm=self.pico_dbm,
            noise_dbm=self.noise_dbm_per_hz + 10 * math.log10(bandwidth_hz),
            amplifier=self.pico_amplifier,
            circuit_power_w=self.pico_circuit_w,
            band=None if self.pico_bandwidth_hz is None else "pico",
            bandwidth_hz=bandwidth_hz if self.in_mbps else None,
            max_users=self.pico_max_users,
            sleep_power_w=self.pico_sleep_w,
        )
