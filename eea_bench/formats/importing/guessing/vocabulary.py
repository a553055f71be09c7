"""What a name hints at. A name is never the whole case: `Room 4` may well be a station."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from eea_bench.formats.foreign.tables.cells import folded

STRENGTHS = ("power", "gain", "loss")
"""Quantities that give gains. Files often call one by the name of another."""

# The first that matches counts. These may be part of a word, as in `NRxLev1`.
_QUANTITIES = {
    "setting": r"\b(tx|transmit\w*) ?(power|pwr|gain|dbm)|noise|eirp|antenna gain|threshold",
    "quality": r"rsrq|ec ?[in]o|cqi|qual|\bmcs|bler|\b(std\w*|var|variance)\b",
    "sinr": r"sinr|snir|cinr|snr|\bsir\b",
    "rate": r"(\b|bit|data)rate|throughput|bps|tput",
    "loss": r"loss|\bpl\b|attenuation",
    "gain": r"gain",
    "power": r"rsrp|rscp|rss|rx ?lev|level|signal|power|pwr|dbm|\bprx\b|strength",
}
_ROLES = {
    "a distance": r"dist|distance|range|rtt|radius|km|mm",
    "an angle": r"angle|tilt|downtilt|azimuth|az|phase|deg|degrees|rad|bearing|heading|ao[ad]",
    "a coordinate": r"(tx|rx|ue|bs|pos|loc|coord)?[xyz]|lat|latitude|lon|lng|long|longitude|alt|"
    r"altitude|elevation|height|easting|northing|coords?|coordinate|utm",
    "a time": r"time|timestamp|stamp|datetime|date|epoch|t|ts|frame|tti|seconds?|ms",
    "another quantity": r"speed|velocity|freq|frequency|[mg]hz|bandwidth|temp|temperature|delay|"
    r"accuracy|count|samples|ta",
    "a summary of the links": r"best|max|min|mean|avg|average|median|sum",
    "a class": r"label|class|category|target|room|floor|building|zone|area|n?los|type|indoor",
    "an identifier": r"(user|ue|phone|device|building|space|n?cell|node|site|bs|tx|rx)?id|idx|"
    r"index|no|num|number|n?pci|psc|imsi|imei|rnti|\w?arfcn|channel|mcc|mnc|n?lac|tac|seq",
}
_FILLERS = r"m|s|d|ue|user|rx|gps|pos|position|relative|to|of|in"
# Each from the most telling to the least.
_STATIONS = (
    r"n?pci|physical cell|psc|bssid|mac",
    r"w?ap|(bs|cell|tx)(id)?|\w{0,9}cell(id)?|station|transmitter|beacon|[en]?ci|[en]?cgi|cid",
    r"sector|macro|pico|femto|gateway|anchor",
)
_PARENTS = r"nodeid|[eg]nb(id)?|[egn]?nodeb?|site(id)?|n?lac|tac|\w?arfcn"
_USERS = (
    r"imsi|(user|ue)(id)?|entry",
    r"point|location|loc|rx(id)?|receiver|sample|position|device|phone(id)?|client|rp",
    r"rnti|imei",
)
_KEY = rf"({'|'.join([*_STATIONS[:2], _PARENTS, 'sector', *_USERS])})( id| no| index| number)?"
_SURE_STATION = re.compile(r"(w?ap|bs|[eg]nb|macro|pico)\b")
_MAC = re.compile(r"([\da-f]{2}[:-]){5}[\da-f]{2}")


@dataclass(frozen=True)
class Hints:
    words: str
    quantity: str | None
    role: str | None
    """What it is, if it is no link."""
    only_role: bool
    """Whether the name says nothing else, as `Distance (m)` does and `Long Street` does not."""
    station_rank: int | None
    user_rank: int | None
    only_key: bool
    """Whether it is one word for a user or a station, with no number: `cell`, but not `cell 3`."""
    part_of_cell: str | None
    """Which part of a cell's identity it may be, such as a site, a sector or a carrier."""
    unit: str | None

    @property
    def names_station(self) -> bool:
        return self.station_rank is not None and self.user_rank is None

    @property
    def names_user(self) -> bool:
        return self.user_rank is not None and self.station_rank is None

    @property
    def rest(self) -> str:
        """What pairs a neighbour's identity with its level: `n1` of `NCellid1` and `NRxLev1`."""
        known = rf"{_QUANTITIES.get(self.quantity or '', 'pci|psc|bssid|mac|id')}|cell|\bdbm?\b| "
        return re.sub(known, "", self.words)


@lru_cache(maxsize=4096)
def hints(name: str) -> Hints:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:100])
    tokens = re.findall(r"[^\W\d_]+|\d+", folded(spaced))
    words = " ".join(tokens)

    def has(pattern: str) -> bool:
        return bool(re.search(rf"\b({pattern})\b", words))

    def rank(patterns: tuple[str, ...]) -> int | None:
        return next((at for at, pattern in enumerate(patterns) if has(pattern)), None)

    quantity = next((key for key, each in _QUANTITIES.items() if re.search(each, words)), None)
    role = None if quantity else next((key for key, each in _ROLES.items() if has(each)), None)
    only_role = all(re.fullmatch("|".join([*_ROLES.values(), _FILLERS]), each) for each in tokens)
    unit = re.search(r"dbm|\b(db|mw|w|watts?|lin|linear)$", words)
    part = re.search(rf"\b({_PARENTS}|sector)\b", words)
    return Hints(
        words,
        quantity,
        role,
        bool(role) and only_role,
        station_rank=rank((*_STATIONS, _PARENTS)),
        user_rank=rank(_USERS),
        only_key=bool(re.fullmatch(_KEY, words)),
        # By its end, since a neighbour's `NLAC` is the serving cell's `LAC`.
        part_of_cell=part[0][-3:] if part and rank(_STATIONS[:2]) is None else None,
        unit=unit[0] if unit else None,
    )


def named_as(labels: Sequence[str]) -> tuple[str, bool] | None:
    """Whether labels are those of `stations` or of `users`, and whether that is beyond doubt."""
    found = {folded(each): hints(each) for each in labels[:50]}
    if not found:
        return None
    if all(each.names_user for each in found.values()):
        return "users", all(each.user_rank == 0 for each in found.values())
    if all(_MAC.fullmatch(name) or _SURE_STATION.match(x.words) for name, x in found.items()):
        return "stations", not any(each.user_rank is not None for each in found.values())
    return ("stations", False) if all(each.names_station for each in found.values()) else None
