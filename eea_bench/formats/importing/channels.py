"""Readings and the user's word on them, turned into instances."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eea_bench.formats.importing.averaging import one_for_each_link
from eea_bench.formats.importing.readings import Readings
from eea_bench.formats.importing.request import Request
from eea_bench.formats.importing.source import read_files
from eea_bench.formats.importing.station_table import Site, in_order_of, read_sites
from eea_bench.formats.importing.thinning import sampled, with_permitted_links
from eea_bench.formats.instance_file import name_from
from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.errors import InputError, located
from eea_bench.model.network.fields import MAX_GAINS
from eea_bench.model.network.gains import to_levels
from eea_bench.model.network.instance import Instance, apply_outage_policy
from eea_bench.model.network.matrices import link_fields, transmit_dbm
from eea_bench.model.network.sparse import MAX_USERS
from eea_bench.model.network.station import RADIO_FIELDS, Station
from eea_bench.model.version import __version__

MAX_STATIONS_OR_DROPS = 1_000_000

_NEEDED_SETTINGS = {"rate": (), "sinr": ("streams",)}


@dataclass(frozen=True)
class Channels:
    request: Request
    readings: Readings
    """For their labels and words. Their values are let go."""
    sites: list[Site]
    levels: Floats
    """Stations × users × drops; or in the sparse form, links × 1."""
    places: tuple[Ints, Ints, int] | None

    @property
    def stations(self) -> tuple[Station, ...]:
        return tuple(site.station for site in self.sites)

    @property
    def drops(self) -> int:
        return self.levels.shape[-1]

    def whole(self, name: str, drop: int) -> Instance:
        """With every user and link of the file."""
        request, readings, stations = self.request, self.readings, self.stations
        labels: Any = readings.station_labels or [site.label for site in self.sites]
        positions: Any = [site.position_m for site in self.sites]
        levels, limits = self.levels[..., drop], (request.threshold_db, request.outage)
        return Instance(
            name,
            stations,
            **link_fields(stations, levels, request.values, *limits, self.places),
            station_positions_m=None if None in positions else positions,
            user_positions_m=readings.positions_m,
            station_labels=None if None in labels else labels,
            user_labels=None if readings.user_labels is None else tuple(readings.user_labels),
            origin=self._origin() | ({"drop": drop + 1} if self.drops > 1 else {}),
            min_rate=request.min_rate,  # type: ignore[arg-type]
            sharing=request.sharing,
            allow_unserved=request.allow_unserved,
        )

    def finished(self, whole: Instance) -> Instance:
        request = self.request
        if request.sample:
            whole = sampled(whole, request.sample, request.seed, request.outage)
        return with_permitted_links(apply_outage_policy(whole, request.outage))

    def _origin(self) -> dict[str, Any]:
        return {
            "made_by": f"eea-bench {__version__} import",
            "file": ", ".join(name_from(path.name) for path in self.request.files),
            "values": self.request.values,
            "missing": [name_from(text) for text in self.request.missing],
            "read_as": name_from(self.readings.about),
            "stations_in": name_from(self.readings.orientation),
        }


def in_the_file(request: Request) -> AbstractContextManager[None]:
    """Names the file in an error. Among several, each value's place does so itself."""
    return located(request.files[0]) if len(request.files) == 1 else nullcontext()


def read_channels(request: Request) -> Channels:
    given = None
    if request.stations:
        needed = _NEEDED_SETTINGS.get(request.declared.meaning.quantity, RADIO_FIELDS)
        given = read_sites(request.stations, request.deployment, needed, request.encoding)
    readings = read_files(request, len(given) if given else None)
    with in_the_file(request):
        _require_sizes(readings)
        sites = _sites(request, given, readings.station_labels, readings.shape[0])
        power_dbm = transmit_dbm([site.station for site in sites], request.declared)
        power_dbm = power_dbm[readings.listed[0]] if readings.listed else power_dbm[:, None, None]
        levels = to_levels(readings.values, power_dbm, request.declared, readings.place)
        levels, places = _by_link(levels, readings, request)
    words = replace(readings, values=np.empty(0), listed=None, place=str)
    return Channels(request, words, sites, levels, places)


def _require_sizes(readings: Readings) -> None:
    stations, users = readings.shape
    if max(stations, *readings.values.shape[2:], 1) > MAX_STATIONS_OR_DROPS:
        raise InputError(f"exceeds the limit of {MAX_STATIONS_OR_DROPS:,} stations, or of drops")
    if users > MAX_USERS and stations * users > MAX_GAINS:
        raise InputError(f"exceeds the limit of {MAX_USERS:,} users")
    if readings.values.size == 0:
        raise InputError("holds no measurement")
    if readings.positions_m is not None and len(readings.positions_m) != users:
        raise InputError(
            f"--positions: has {len(readings.positions_m)}, but there are {users} users"
        )


def _by_link(
    levels: Floats, readings: Readings, request: Request
) -> tuple[Floats, tuple[Ints, Ints, int] | None]:
    stations, users = readings.shape
    if readings.listed:
        links = readings.listed[0].astype(np.int64) * users + readings.listed[1]
        in_decibels = request.declared.meaning.quantity != "rate"
        links, levels = one_for_each_link(
            links, levels, best=request.best_beam, in_decibels=in_decibels
        )
    else:
        levels = levels.max(axis=2, keepdims=True) if request.best_beam else levels
        if not request.sparse:
            return levels, None
        links = np.flatnonzero(np.isfinite(levels).any(axis=2))
        return levels.reshape(stations * users, -1)[links], (*np.divmod(links, users), users)
    if request.sparse or stations * users > MAX_GAINS:
        return levels[:, None], (*np.divmod(links, users), users)
    matrix = np.full(stations * users, -np.inf)
    matrix[links] = levels
    return matrix.reshape(stations, users, 1), None


def _sites(
    request: Request, given: list[Site] | None, labels: Sequence[str] | None, count: int
) -> list[Site]:
    if given is None:
        return [Site(None, station, None) for station in request.deployment.stations(count)]
    with located(f"--stations {request.stations}"):
        return in_order_of(given, labels, count)
