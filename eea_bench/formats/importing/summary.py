"""What an import understood, in figures that a user can hold against what they expect."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from eea_bench.model.network.instance import Instance
from eea_bench.model.network.station import Station

_MOST_KINDS_LISTED = 6


@dataclass
class Summary:
    """Over all drops, before any user is dropped."""

    links: int = 0
    not_heard: int = 0
    gain_ends_db: list[float] = field(default_factory=list)
    sinr_ends_db: list[float] = field(default_factory=list)

    def add(self, instance: Instance) -> None:
        heard = instance.links.heard
        self.links += heard.size
        self.not_heard += heard.size - int(heard.sum())
        if heard.any() and instance.gain_db is not None:
            gain_db = instance.gain_db
            best_db = 10 * np.log10(instance.links.sinr.max(axis=0)[heard.any(axis=0)])
            self.gain_ends_db += [gain_db.min(where=heard, initial=np.inf), gain_db.max()]
            self.sinr_ends_db += [best_db.min(), best_db.max()]

    def fields(self) -> list[tuple[str, str]]:
        return [
            ("gains", f"{min(self.gain_ends_db):.1f} to {max(self.gain_ends_db):.1f} dB"),
            ("best SINR", f"{min(self.sinr_ends_db):.1f} to {max(self.sinr_ends_db):.1f} dB"),
            ("not heard", f"{self.not_heard} of {self.links} links"),
        ]


def describe_stations(stations: Sequence[Station]) -> list[str]:
    """A line for each kind of station."""
    kinds = Counter(stations)
    lines = [
        f"{count} {each.tier}{'s' * (count > 1)}: {each.power_dbm:g} dBm, M = {each.antennas}, "
        f"S = {each.streams}, noise {each.noise_dbm:g} dBm, drawing {each.drawn_power_w:.4g} W"
        for each, count in kinds.items()
    ]
    if len(lines) > _MOST_KINDS_LISTED:
        lines[_MOST_KINDS_LISTED:] = [f"and {len(lines) - _MOST_KINDS_LISTED} more kinds"]
    return lines
