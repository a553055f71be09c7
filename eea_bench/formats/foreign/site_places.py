"""A table of places: metres, or latitude and longitude as in an OpenCelliD extract."""

import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.files import reading
from eea_bench.formats.foreign.containers import open_container
from eea_bench.formats.foreign.tables.cells import name_key, tidy
from eea_bench.formats.foreign.tables.layout import Layout, find_layout
from eea_bench.formats.variable import listing
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, shown

logger = logging.getLogger(__name__)

_COLUMNS = {
    **{"xm": "x_m", "ym": "y_m", "tier": "tier", "radio": "radio", "net": "net", "mnc": "net"},
    **dict.fromkeys(("lat", "latitude", "latdeg", "latitudedeg"), "lat"),
    **dict.fromkeys(("lon", "long", "lng", "longitude", "londeg", "longitudedeg"), "lon"),
}
_LIMITS = {"x_m": 1e8, "y_m": 1e8, "lat": 90, "lon": 360}
# OpenCelliD's files for one country have these columns, and no header.
_OPENCELLID = {"radio": 0, "net": 2, "lon": 6, "lat": 7}
_OPENCELLID_WIDTH = 14
_RADIOS = ("GSM", "UMTS", "CDMA", "LTE", "NR")
# WGS 84
_EQUATOR_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


def read_places(path: Path) -> tuple[NDArray[np.complex128], list[str]]:
    """Each row's place in metres, as east + i north, and the tier that it names, if any."""
    with reading(path), open_container(path) as container:
        if not container.tables:
            raise InputError("expected a table of text or a workbook")
        layout = find_layout(container.table(None), is_header=lambda row: bool(_axes(row)))
        columns = _columns(layout)
        axes = _axes(list(columns))
        rows = list(layout.body())
        if rows[1:] and not any(re.search(r"\d", cell) for cell in rows[0][1]):
            logger.info("row %d holds no number, and is left out", rows.pop(0)[0])
        first, second = np.array(
            [
                [_number(layout, row, cells, columns[axis], axis) for axis in axes]
                for row, cells in rows
            ]
        ).T

    def texts(name: str) -> list[str]:
        return [tidy(cells[columns[name]]) if name in columns else "" for _, cells in rows]

    for name in ("radio", "net"):
        if len(kinds := sorted(set(texts(name)))) > 1:
            logger.warning(
                "%s: rows with %s %s are taken as one network", path, name, listing(kinds)
            )
    return (_projected(first, second) if "lat" in axes else first + 1j * second), texts("tier")


def _axes(names: Sequence[str]) -> tuple[str, ...]:
    found = {_COLUMNS.get(name_key(name)) for name in names}
    return next((pair for pair in (("x_m", "y_m"), ("lat", "lon")) if found >= set(pair)), ())


def _columns(layout: Layout) -> dict[str, int]:
    names = layout.names or []
    if not _axes(names):
        if not names and layout.width == _OPENCELLID_WIDTH and layout.sample[0].cells[0] in _RADIOS:
            logger.info("the table has no header, and is read as an export of OpenCelliD")
            return _OPENCELLID
        found = f"it has {listing(names)}" if names else "it has no header"
        raise InputError(f"expected the columns x_m and y_m, or lat and lon; {found}")
    columns: dict[str, int] = {}
    for at, name in enumerate(names):
        if (meant := _COLUMNS.get(name_key(name))) and columns.setdefault(meant, at) != at:
            raise InputError(f"two columns give {meant}")
    if unused := [name for at, name in enumerate(names) if name and at not in columns.values()]:
        logger.info("only the sites' places and tiers are read, and not %s", listing(unused))
    return columns


def _number(layout: Layout, row: int, cells: Sequence[str], column: int, axis: str) -> float:
    number = layout.notation.number(cells[column].strip().removesuffix("°"))
    if number is None:
        raise layout.unreadable(row, column, cells[column])
    if not abs(number) <= _LIMITS[axis]:
        swapped = "; are lat and lon swapped?" * (axis == "lat" and abs(number) <= 180)
        raise InputError(
            f"{layout.place(row, column)}: expected a number within ±{_LIMITS[axis]:g}, "
            f"got {shown(cells[column])}{swapped}"
        )
    return number


def _projected(lat_deg: Floats, lon_deg: Floats) -> NDArray[np.complex128]:
    """In the plane that touches the Earth amid the places, keeping their distance from there."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    lon = lon - np.angle(np.exp(1j * lon).mean())
    radius_m = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    outward, east = radius_m * np.cos(lat) * np.cos(lon), radius_m * np.cos(lat) * np.sin(lon)
    polar = radius_m * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)
    outward, east, polar = (each - each.mean() for each in (outward, east, polar))
    north = polar * math.cos(lat.mean()) - outward * math.sin(lat.mean())
    # The straight distance keeps a stray place on the far side of the Earth far away.
    distance_m = np.sqrt(outward**2 + east**2 + polar**2)
    return np.asarray(distance_m * np.exp(1j * np.arctan2(north, east)))
