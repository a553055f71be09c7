"""A table with a row for each station."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from eea_bench.formats.files import reading
from eea_bench.formats.foreign.containers import Container, open_container
from eea_bench.formats.foreign.tables.cells import Notation, folded, name_key, tidy
from eea_bench.formats.foreign.tables.layout import Layout, find_layout
from eea_bench.formats.foreign.tables.probe import probe
from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.variable import listing
from eea_bench.model.errors import InputError, located, shown, unknown
from eea_bench.model.network.deployment import Deployment
from eea_bench.model.network.station import TIERS, Station

logger = logging.getLogger(__name__)

SETTINGS = tuple(each.name for each in fields(Station))
_WHOLE = ("antennas", "streams", "min_users", "max_users")
_FIELDS = {name_key(field): field for field in (*SETTINGS, "x_m", "y_m")} | {
    **dict.fromkeys(("txpowerdbm", "txdbm", "transmitpowerdbm"), "power_dbm"),
    **dict.fromkeys(("sleepw", "sleeppower"), "sleep_power_w"),
    "type": "tier",
}
_LABEL_KEYS = ("station", "name", "label", "cell", "bs", "ap", "id", "stationid", "cellid")
# Left out, these would look like settings that took effect.
_SETTING_WORDS = ("power", "noise", "antenna", "stream", "amplif", "circuit", "dbm", "watt")
_LIMIT_WORDS = ("band", "freq", "carrier", "quota", "capacity", "users", "sleep")
_EXPORTED = ("drawnpowerw", "otherinterferencedbm")


@dataclass(frozen=True)
class Site:
    label: str | None
    station: Station
    position_m: tuple[float, float] | None


def read_sites(
    path: Path, deployment: Deployment, needed: Sequence[str], encoding: str | None = None
) -> list[Site]:
    """What the table leaves out comes from `deployment`.

    A tier with no defaults of its own takes the `needed` settings from a pico.
    """
    with reading(path), open_container(path, encoding) as container:
        layout = find_layout(_station_table(container), is_header=_is_header)
        if layout.names is None or not _is_header(layout.names):
            raise InputError(f"expected a header with some of {', '.join(SETTINGS)}")
        columns = _columns(layout.names)
        sites: list[Site] = []
        bands: dict[str, str] = {}
        borrowed: dict[str, set[str]] = {}
        for number, cells in _distinct_rows(layout, columns):
            given = {field: _value(layout, number, at, cells[at], field) for field, at in columns}
            blank = [field for field in ("tier", *needed) if given.get(field, "") is None]
            given = {field: value for field, value in given.items() if value is not None}
            if "band" in given:
                given["band"] = bands.setdefault(folded(given["band"]), given["band"])
            with located(f"row {number}"):
                sites.append(site := _site(given, len(sites), deployment, needed))
            if site.station.tier not in TIERS:
                lacking = [field for field in needed if field not in given and field != "noise_dbm"]
                borrowed.setdefault(site.station.tier, set()).update(lacking)
            elif blank:
                logger.info("%s: row %d takes the default %s", path, number, ", ".join(blank))
    for tier, lacking_fields in borrowed.items():
        if listed := ", ".join(sorted(lacking_fields)):
            logger.warning(
                "the tier %s has no defaults, and takes a pico's %s", shown(tier), listed
            )
    if any((site.station.bandwidth_hz or math.inf) < 1000 for site in sites):
        logger.warning("%s: a bandwidth_hz is below 1,000; is it in MHz?", path)
    return sites


def in_order_of(sites: list[Site], labels: Sequence[str] | None, count: int) -> list[Site]:
    """One for each station of the gains: by name if both have names, else by position."""
    by_label = {folded(site.label): site for site in sites if site.label}
    keys = [folded(label) for label in labels or ()]
    lacking = [label for label in labels or () if folded(label) not in by_label]
    if keys and not lacking and len(set(keys)) == count:
        logger.info("the table of stations is matched to the gains by name")
        return [by_label[key] for key in keys]
    if 0 < len(lacking) < len(keys):
        raise InputError(f"has no row for the stations {listing(lacking)}")
    if len(sites) != count:
        raise InputError(f"has {len(sites)} stations, but the gains have {count}")
    if keys and by_label:
        logger.warning("the stations' names differ from those of the gains; matching by order")
    return sites


def _is_header(cells: Sequence[str]) -> bool:
    known = sum(name_key(cell) in _FIELDS for cell in cells)
    return known > 1 or (known == 1 and all(Notation().kind(c) != "number" for c in cells))


def _station_table(container: Container) -> Table:
    tables = list(container.tables.values())
    if len(tables) > 1:
        tables = [t for t in tables if any(_is_header(row.cells) for row in probe(t, Notation()))]
    if len(tables) != 1:
        raise InputError(f"expected one table of text or one sheet headed {', '.join(SETTINGS)}")
    return tables[0]


def _columns(names: Sequence[str]) -> list[tuple[str, int]]:
    keys = [name_key(name) for name in names]
    columns = [("label", keys.index(key)) for key in _LABEL_KEYS if key in keys][:1]
    for at, (name, key) in enumerate(zip(names, keys, strict=True)):
        if key in _FIELDS:
            if _FIELDS[key] in dict(columns):
                raise InputError(f"two columns give {_FIELDS[key]}")
            columns.append((_FIELDS[key], at))
        elif key and ("label", at) not in columns:
            long_names = (name_key(each) for each in SETTINGS if each != "band")
            alike = get_close_matches(key, long_names, cutoff=0.75) and key not in _LIMIT_WORDS
            if (alike or any(word in key for word in _SETTING_WORDS)) and key not in _EXPORTED:
                raise unknown("column", name, SETTINGS)
            level = logging.WARNING if any(word in key for word in _LIMIT_WORDS) else logging.INFO
            logger.log(
                level, "column %s of the stations is no setting, and is left out", shown(name)
            )
    return columns


def _distinct_rows(
    layout: Layout, columns: list[tuple[str, int]]
) -> Iterator[tuple[int, list[str]]]:
    """An exported table repeats a station's settings on each of its links."""
    label_at = dict(columns).get("label")
    seen: dict[object, list[str]] = {}
    for number, cells in layout.body():
        label = "" if label_at is None else folded(cells[label_at])
        settings = [cells[at] for _, at in columns]
        if (label or number) not in seen:
            seen[label or number] = settings
            yield number, cells
        elif seen[label] != settings:
            raise InputError(f"row {number}: station {shown(label)} is given twice, differently")


def _value(layout: Layout, row: int, column: int, cell: str, field: str) -> Any:
    if field in ("label", "tier", "band"):
        text = folded(cell) if field == "tier" and folded(cell) in TIERS else tidy(cell)
        return (
            None if field == "band" and layout.notation.kind(cell) == "absent" else text
        ) or None
    number = layout.notation.number(cell)
    if number is None:
        raise layout.unreadable(row, column, cell)
    if math.isnan(number) or (field, number) == ("max_users", math.inf):
        return None
    return int(number) if field in _WHOLE and number.is_integer() else number


def _site(given: dict[str, Any], index: int, deployment: Deployment, needed: Sequence[str]) -> Site:
    by_flag = deployment.macros == "all" or index < deployment.macros
    is_macro = given["antennas"] > 1 if "antennas" in given else by_flag
    tier = given.get("tier", "macro" if is_macro else "pico")
    settings = {field: given[field] for field in SETTINGS if field in given}
    default = deployment.macro() if tier == "macro" else deployment.pico()
    if tier not in TIERS:
        default = Station(**{field: getattr(default, field) for field in needed})
    station = replace(default, **settings)
    if tier == "macro" and "circuit_power_w" not in given:
        usual = Station.macro(antennas=station.antennas or 1, streams=station.streams or 1)
        station = replace(station, circuit_power_w=usual.circuit_power_w)
    position = (given["x_m"], given["y_m"]) if {"x_m", "y_m"} <= given.keys() else None
    return Site(given.get("label"), station, position)
