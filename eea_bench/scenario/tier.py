"""A tier: the stations of one kind, with their radio, antenna, propagation and limits."""

import math
from dataclasses import dataclass

from eea_bench.model.errors import require_text
from eea_bench.model.network.station import MAX_ANTENNAS, MAX_QUOTA, Station
from eea_bench.scenario.channel.tr38901 import CARRIERS_GHZ, STATION_HEIGHT_M
from eea_bench.scenario.declaration import QUOTA, WATTS, setting, settle

LOG_DISTANCE = "log-distance"
PROPAGATIONS = (LOG_DISTANCE, *STATION_HEIGHT_M)


@dataclass(frozen=True, kw_only=True)
class Tier:
    """The defaults are the paper's pico."""

    name: str
    count: int = setting(1, "stations in each cell", span=(0, 1_000))
    power_dbm: float = setting(30.0, "transmit power", "dBm", span=(-200, 200))
    antennas: int = setting(1, "antennas", span=(1, MAX_ANTENNAS))
    streams: int = setting(1, "streams", span=(1, MAX_ANTENNAS))
    amplifier: float = setting(2.0, "amplifier coefficient", span=(0, 1e6))
    circuit_power_w: float | None = setting(13.6, "circuit power", "W", **WATTS)
    """None for equation (4)."""
    sleep_power_w: float | None = setting(None, "sleep power", "W", **WATTS)
    min_users: int = setting(0, "least load", "users", span=(0, MAX_QUOTA))
    max_users: int | None = setting(None, "quota", "users", **QUOTA)
    band: str | None = setting(None, "band", optional=True)
    bandwidth_hz: float = setting(1e7, "bandwidth", "Hz", span=(1, 1e13))
    propagation: str = setting(LOG_DISTANCE, "propagation model", choices=PROPAGATIONS)
    carrier_ghz: float = setting(3.5, "carrier frequency", "GHz", span=CARRIERS_GHZ)
    loss_db: float = setting(140.7, "path loss at 1 km", "dB", span=(0, 400))
    slope_db: float = setting(36.7, "path loss per decade", "dB", span=(0, 100))
    shadowing_db: float | None = setting(None, "shadowing", "dB", span=(0, 50), optional=True)
    """None for that of TR 38.901."""
    height_m: float | None = setting(None, "height", "m", span=(1.5, 1000), optional=True)
    sectors: int = setting(1, "sectors", span=(1, 6))
    elements: int | None = setting(None, "elements in a column", span=(1, 1000), optional=True)
    downtilt_deg: float = setting(12.0, "downtilt", "degrees", span=(-60, 60))
    min_user_m: float = setting(10.0, "least distance to a user", "m", span=(0, 1e6))
    min_site_m: float = setting(75.0, "least distance to a site", "m", span=(0, 1e6))
    min_spacing_m: float = setting(40.0, "least distance to a small cell", "m", span=(0, 1e6))

    def __post_init__(self) -> None:
        settle(self)
        if self.band is not None:
            require_text("band", self.band)

    @property
    def is_urban(self) -> bool:
        """Whether it follows TR 38.901."""
        return self.propagation != LOG_DISTANCE

    @property
    def mast_m(self) -> float:
        return self.height_m or STATION_HEIGHT_M.get(self.propagation, STATION_HEIGHT_M["uma"])

    @property
    def column(self) -> int:
        """The elements in each antenna: ten in a sector, as in 3GPP's calibration."""
        return self.elements or (10 if self.sectors > 1 else 1)

    def station(self, noise_dbm_per_hz: float, in_mbps: bool) -> Station:
        circuit_power_w = self.circuit_power_w
        if circuit_power_w is None:
            usual = Station.macro(antennas=self.antennas, streams=self.streams)
            circuit_power_w = usual.circuit_power_w
        return Station(
            tier=self.name,
            power_dbm=self.power_dbm,
            noise_dbm=noise_dbm_per_hz + 10 * math.log10(self.bandwidth_hz),
            antennas=self.antennas,
            streams=self.streams,
            amplifier=self.amplifier,
            circuit_power_w=circuit_power_w,
            band=self.band,
            bandwidth_hz=self.bandwidth_hz if in_mbps else None,
            min_users=self.min_users,
            max_users=self.max_users,
            sleep_power_w=self.sleep_power_w,
        )
