"""The instance file: JSON, plain or gzipped, or the same with its links in binary."""

import gzip
import os
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from eea_bench.formats.documents import convert, parse_json, require_format
from eea_bench.formats.files import MAX_FILE_BYTES, reading, replacing
from eea_bench.formats.json_size import read_json_bytes, within_json_limits
from eea_bench.formats.matrix_rows import MAX_OTHER_BYTES, link_matrix, parse_instance_json
from eea_bench.formats.npz import read_npz
from eea_bench.model.errors import InputError, located, unknown
from eea_bench.model.network.fields import numbers
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.sparse import SparseLinks
from eea_bench.model.network.station import RADIO_FIELDS, TIERS, Station

FORMAT = "eea-instance"
VERSION = 2
BINARY_ENDING = ".eea.npz"
ENDINGS = (".json", ".json.gz", BINARY_ENDING)

_CHANNEL_ENDINGS = (".mat", ".npy", ".npz", ".csv", ".tsv", ".xlsx")


_MATRICES = ("gain_db", "rate")
_LISTS = ("station", "user", "rate", "gain_db", "other_interference_dbm")


class _StationFields(msgspec.Struct, forbid_unknown_fields=True):
    tier: str | None = None
    power_dbm: float | None = None
    noise_dbm: float | None = None
    antennas: int | float | None = None
    streams: int | float | None = None
    amplifier: float | None = None
    circuit_power_w: float | None = None
    band: str | int | float | None = None
    bandwidth_hz: float | None = None
    min_users: int | float | None = None
    max_users: int | float | None = None
    sleep_power_w: float | None = None


class _LinkFields(msgspec.Struct, forbid_unknown_fields=True):
    station: list[float]
    user: list[float]
    rate: list[float | None] | None = None
    gain_db: list[float | None] | None = None
    other_interference_dbm: list[list[float | None]] | None = None


class _InstanceFields(msgspec.Struct, forbid_unknown_fields=True):
    format: str
    version: float
    base_stations: list[_StationFields]
    sinr_threshold_db: float | list[float | None] | None = None
    gain_db: list[Any] | None = None
    rate: list[Any] | None = None
    links: _LinkFields | None = None
    users: int | float | None = None
    min_rate: float | list[float | None] | None = None
    sharing: str = "equal"
    allow_unserved: bool = False
    name: str | None = None
    station_positions_m: list[tuple[float, float]] | None = None
    user_positions_m: list[tuple[float, float]] | None = None
    station_labels: tuple[str, ...] | None = None
    user_labels: tuple[str, ...] | None = None
    origin: dict[str, Any] = {}


def instance_stem(path: Path) -> str | None:
    """The file's name less an instance file's ending, or None if it has another."""
    for ending in ENDINGS:
        if path.name.lower().endswith(ending):
            return path.name[: -len(ending)]
    return None


def read_instance(path: Path) -> Instance:
    with reading(path):
        if _is_binary(path):
            document, arrays = _read_binary(path)
        elif path.suffix.lower() in _CHANNEL_ENDINGS and path.exists():
            raise InputError(
                f"not an instance file ({', '.join(ENDINGS)}); `eea-bench import` makes one from it"
            )
        else:
            document, arrays = parse_instance_json(read_json_bytes(path)), {}
        require_format(document, FORMAT, VERSION)
        given: dict[str, Any] = msgspec.structs.asdict(convert(document, _InstanceFields))
        states_threshold, version = "sinr_threshold_db" in document, given.pop("version")
        stations = [_station(n, s, version) for n, s in enumerate(given.pop("base_stations"))]
        for name in _MATRICES:
            if given[name] is not None:
                given[name] = _stored(arrays, name) if arrays else link_matrix(name, given[name])
        del document, given["format"]  # The rows hold on to the file's bytes.
        users = _whole(given.pop("users"))
        given["sparse"] = _sparse(given.pop("links"), users, arrays)
        given["name"] = given["name"] or name_from(instance_stem(path) or path.stem)
        instance = Instance(stations=tuple(stations), **given)
        if instance.has_gains and not states_threshold:
            raise InputError("sinr_threshold_db: missing; give a number, or null for none")
        if users not in (None, instance.user_count):
            raise InputError(f"users: {users}, but the matrix has {instance.user_count} columns")
        return instance


def name_from(stem: str) -> str:
    """A file's name need not be valid Unicode, but an instance's must."""
    return os.fsencode(stem).decode(errors="replace")


def save(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write `instance` to `path` as `.json`, `.json.gz` or `.eea.npz`, whole or not at all."""
    path = Path(path)
    if instance_stem(path) is None:
        raise InputError(f"{path}: an instance file's name ends in {' or '.join(ENDINGS)}")
    with replacing(path) as scratch:
        write_instance(instance, scratch)


def write_instance(instance: Instance, scratch: Path) -> None:
    """Write in the form that the last suffix stands for."""
    with scratch.open("wb") as file:
        if scratch.suffix.lower() == ".npz":
            header = np.frombuffer(b"".join(_json_pieces(instance, False)), dtype=np.uint8)
            np.savez(file, header=header, **_link_arrays(instance))
        elif scratch.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0) as packed:
                packed.writelines(_json_pieces(instance, True))
        else:
            file.writelines(_json_pieces(instance, True))


def _link_arrays(instance: Instance) -> dict[str, Any]:
    holder, names = (instance.sparse, _LISTS) if instance.sparse else (instance, _MATRICES)
    return {name: array for name in names if (array := getattr(holder, name)) is not None}


def _json_pieces(instance: Instance, with_links: bool) -> Iterator[bytes]:
    fields = {
        "format": FORMAT,
        "version": instance.format_version,
        "name": instance.name,
        "origin": dict(instance.origin) or None,
        "station_labels": instance.station_labels,
        "user_labels": instance.user_labels,
        "station_positions_m": instance.station_positions_m,
        "user_positions_m": instance.user_positions_m,
        "sinr_threshold_db": _briefly(instance.sinr_threshold_db) if instance.has_gains else None,
        "min_rate": _briefly(instance.min_rate),
        "sharing": None if instance.sharing == "equal" else instance.sharing,
        "allow_unserved": instance.allow_unserved or None,
        "users": instance.sparse and instance.user_count,
    }
    # msgspec writes −inf as null, which is what the format wants.
    encode = msgspec.json.Encoder(enc_hook=lambda array: array.tolist()).encode
    lines = [b'"%b": %b' % (k.encode(), encode(v)) for k, v in fields.items() if v is not None]
    stations = b",\n".join(encode(_stated(station)) for station in instance.stations)
    lines.append(b'"base_stations": [\n%b\n]' % stations)
    arrays = {k: v if with_links else v[:0] for k, v in _link_arrays(instance).items()}
    rows: Iterable[Any] = ()
    if instance.sparse:
        lines.append(b'"links": %b' % encode(arrays))
    else:
        [(name, rows)] = arrays.items()
        lines.append(b'"%b": [' % name.encode())
    yield (piece := within_json_limits(b"{\n" + b",\n".join(lines)))
    size, limit = len(piece), MAX_OTHER_BYTES if instance.sparse else MAX_FILE_BYTES
    for station, row in enumerate(rows):
        yield (piece := (b",\n" if station else b"\n") + encode(row))
        if (size := size + len(piece)) > limit - 8:
            break
    if size > limit - 8:
        raise InputError(f"too large to be read back as JSON; write it as {BINARY_ENDING}")
    yield b"\n}\n" if instance.sparse else b"\n]\n}\n"


def _briefly(by_user: Any) -> Any:
    return by_user[0] if by_user is not None and (by_user == by_user[0]).all() else by_user


def _stated(station: Station) -> dict[str, Any]:
    fields = asdict(station) | {"min_users": station.min_users or None}
    return {name: value for name, value in fields.items() if value is not None}


def _is_binary(path: Path) -> bool:
    return path.name.lower().endswith(BINARY_ENDING)


def _read_binary(path: Path) -> tuple[Any, dict[str, Any]]:
    arrays = read_npz(path)
    header = arrays.get("header")
    if header is None or header.dtype != np.uint8 or header.size > MAX_OTHER_BYTES:
        raise InputError("header: missing or not JSON; `eea-bench import` reads other archives")
    return parse_json(within_json_limits(header.tobytes())), arrays


def _stored(arrays: dict[str, Any], name: str) -> Any:
    kind, words = ("i", "whole") if name in ("station", "user") else ("f", "floating-point")
    if name not in arrays or arrays[name].dtype.kind != kind:
        raise InputError(f"{name}: expected an array of {words} numbers")
    return arrays[name]


def _sparse(links: _LinkFields | None, users: Any, arrays: dict[str, Any]) -> SparseLinks | None:
    if links is None:
        return None
    if users is None:
        raise InputError("users: missing; `links` needs the number of users")
    lists: dict[str, Any] = {}
    for name in _LISTS:
        if (values := getattr(links, name)) is not None:
            values = _stored(arrays, name) if arrays else numbers(f"links.{name}", values)
            lists[name] = np.where(np.isnan(values), -np.inf, values) if "_db" in name else values
    return SparseLinks(users=users, **lists)


def _whole(number: Any) -> Any:
    """Many writers cannot tell 100 from 100.0."""
    return int(number) if isinstance(number, float) and number.is_integer() else number


def _station(index: int, fields: _StationFields, version: float) -> Station:
    given = {k: v for k, v in msgspec.structs.asdict(fields).items() if v is not None}
    for name in given.keys() & {"antennas", "streams", "min_users", "max_users", "band"}:
        given[name] = _whole(given[name])
    if "band" in given:
        given["band"] = str(given["band"])
    with located(f"base_stations[{index}]"):
        if version < 2 and (lacking := [k for k in ("tier", *RADIO_FIELDS) if k not in given]):
            raise InputError(f"object missing required field {lacking[0]}")
        if version < 2 and given["tier"] not in TIERS:
            raise InputError(f"{unknown('tier', given['tier'], TIERS)}; version 2 takes any name")
        return Station(**given)
