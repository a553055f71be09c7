"""A channel file and the user's word on it, turned into instances."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from eea_bench.formats.files import reading
from eea_bench.formats.foreign.containers import open_container
from eea_bench.formats.foreign.tables.cells import Notation, folded
from eea_bench.formats.foreign.tables.long import Measurements, read_long
from eea_bench.formats.importing import source
from eea_bench.formats.importing.averaging import average_links
from eea_bench.formats.importing.station_table import Site, in_order_of, read_sites
from eea_bench.formats.instance_file import name_from
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, located
from eea_bench.model.network.deployment import Deployment, likely_station_axis
from eea_bench.model.network.gains import MEANINGS, Declared, to_levels
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.matrices import link_fields, transmit_dbm
from eea_bench.model.network.station import RADIO_FIELDS
from eea_bench.model.version import __version__

logger = logging.getLogger(__name__)

MAX_STATIONS_OR_DROPS = 1_000_000

_USER_LABEL = re.compile(r"(user|ue)[\W_]*\d+", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Request:
    """The flags of `import` that say how to read a file."""

    values: str
    variable: str | None = None
    stations_in: str | None = None
    drops_in: str | None = None
    columns: str | None = None
    long: Sequence[str] | None = None
    missing: Sequence[str] = ()
    encoding: str | None = None
    stations: Path | None = None
    deployment: Deployment = field(default_factory=Deployment)

    def declared(self) -> Declared:
        numbers = (Notation().number(text) for text in self.missing)
        return Declared(self.values, [number for number in numbers if number is not None])

    def absent_words(self) -> frozenset[str]:
        return frozenset(folded(text) for text in self.missing if Notation().number(text) is None)


@dataclass(frozen=True)
class Channels:
    gain_db: Floats
    """Stations by users by drops."""
    sites: list[Site]
    station_labels: Sequence[str] | None
    user_labels: Sequence[str] | None
    about: str
    orientation: str
    """Where the stations are, and how we know."""
    values: str

    def instances(
        self,
        names: Sequence[str],
        threshold_db: Any,
        origin: dict[str, Any],
        outage: str = "drop",
        **rules: Any,
    ) -> Iterator[Instance]:
        labels: Any = self.station_labels or [site.label for site in self.sites]
        positions: Any = [site.position_m for site in self.sites]
        stations = tuple(site.station for site in self.sites)
        for drop, name in enumerate(names):
            yield Instance(
                name,
                stations,
                **link_fields(
                    stations, self.gain_db[:, :, drop], self.values, threshold_db, outage
                ),
                **rules,
                station_positions_m=None if None in positions else positions,
                station_labels=None if None in labels else labels,
                user_labels=None if self.user_labels is None else tuple(self.user_labels),
                origin=origin | ({"drop": drop + 1} if len(names) > 1 else {}),
            )


def origin_of(path: Path, request: Request, channels: Channels) -> dict[str, Any]:
    return {
        "made_by": f"eea-bench {__version__} import",
        "file": name_from(path.name),
        "values": request.values,
        "missing": [name_from(text) for text in request.missing],
        "read_as": channels.about,
        "stations_in": channels.orientation,
    }


def read_channels(path: Path, request: Request) -> Channels:
    sites = None
    if request.stations:
        sites = read_sites(
            request.stations,
            request.deployment,
            {"rate": (), "sinr": ("streams",)}.get(MEANINGS[request.values].quantity, RADIO_FIELDS),
            request.encoding,
        )
    with reading(path):
        found = _read_values(path, request)
        if isinstance(found, Measurements):
            return _from_measurements(found, request, sites)
        return _from_matrix(found, request, sites)


def _read_values(path: Path, request: Request) -> source.Matrix | Measurements:
    with open_container(path, request.encoding) as container:
        if container.tables:
            table = container.table(request.variable)
        else:
            variable = source.chosen_variable(container, request.variable)
            if request.columns is not None:
                raise InputError("--columns chooses among a table's columns, but this is an array")
            if request.long is None:
                return source.matrix_of_variable(variable, container.form, request.drops_in)
            table = source.table_of_variable(variable, container.form)
        if request.long is None:
            return source.matrix_of_table(table, request.columns, request.absent_words())
        return read_long(table, request.long, request.absent_words())


def _from_matrix(matrix: source.Matrix, request: Request, given: list[Site] | None) -> Channels:
    axis, orientation = _station_axis(matrix, request, given)
    values, labels = matrix.values, [matrix.row_labels, matrix.column_labels]
    if max(values.shape[axis], *values.shape[2:], 1) > MAX_STATIONS_OR_DROPS:
        raise InputError(f"exceeds the limit of {MAX_STATIONS_OR_DROPS:,} stations, or of drops")
    station_labels, user_labels = labels if axis == 0 else labels[::-1]
    if station_labels and all(map(_USER_LABEL.fullmatch, station_labels)):
        logger.warning("the stations are named like users, such as %r", station_labels[0])
    sites = _sites(request, given, station_labels, values.shape[axis])
    shape = [len(sites) if each == axis else 1 for each in range(values.ndim)]
    power_dbm, declared = _power_dbm(sites, request).reshape(shape), request.declared()
    if matrix.column_labels:
        _warn_of_unit(matrix.column_labels[0], request)
    gain_db = to_levels(values, power_dbm, declared, matrix.place)
    gain_db = np.atleast_3d(gain_db).swapaxes(0, axis)
    return Channels(
        gain_db, sites, station_labels, user_labels, matrix.about, orientation, request.values
    )


def _station_axis(
    matrix: source.Matrix, request: Request, given: list[Site] | None
) -> tuple[int, str]:
    if request.stations_in:
        return int(request.stations_in == "columns"), request.stations_in
    rows, columns = matrix.values.shape[:2]
    likely = likely_station_axis(rows, columns, len(given) if given else None)
    if likely is None:
        raise InputError(
            f"the matrix is square ({rows} × {columns}), so no axis is the shorter; "
            "add --stations-in rows or --stations-in columns"
        )
    axis, reason = likely
    return int(axis == "columns"), f"{axis} (assumed: {reason}; --stations-in overrides it)"


def _from_measurements(found: Measurements, request: Request, given: list[Site] | None) -> Channels:
    sites = _sites(request, given, found.station_labels, len(found.station_labels))
    if found.layout.names:
        _warn_of_unit(found.layout.names[found.value_column], request)
    gain_db = to_levels(
        found.values,
        _power_dbm(sites, request)[found.stations],
        request.declared(),
        lambda index: found.layout.place(int(found.rows[index[0]]), found.value_column),
    )
    shape = len(found.station_labels), len(found.user_labels)
    return Channels(
        average_links(found.stations, found.users, gain_db, shape, request.values == "rate")[
            :, :, None
        ],
        sites,
        found.station_labels,
        found.user_labels,
        f"{found.layout.table.form}, {found.values.size:,} measurements",
        "a column of a long table, in order of first appearance",
        request.values,
    )


def _warn_of_unit(name: str, request: Request) -> None:
    """Received powers and gains are both negative, so only the header can tell them apart."""
    if "dbm" in name.lower() and request.values != "received-dbm":
        logger.warning("the header %r says dBm; is --values received-dbm meant?", name)


def _sites(
    request: Request, given: list[Site] | None, labels: Sequence[str] | None, count: int
) -> list[Site]:
    if given is None:
        return [Site(None, station, None) for station in request.deployment.stations(count)]
    with located(f"--stations {request.stations}"):
        return in_order_of(given, labels, count)


def _power_dbm(sites: Sequence[Site], request: Request) -> Floats:
    return transmit_dbm([site.station for site in sites], request.declared())
