"""The instance file: JSON, plain or gzipped."""

import gzip
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from eea_bench.formats.documents import convert, parse_json, require_format
from eea_bench.formats.files import read_bytes, reading, write_bytes
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, located, shown
from eea_bench.model.instance import Instance
from eea_bench.model.station import Station

FORMAT = "eea-instance"
VERSION = 1
ENDINGS = (".json", ".json.gz")


class _StationFields(msgspec.Struct, forbid_unknown_fields=True):
    tier: str
    power_dbm: float
    noise_dbm: float
    antennas: int | float
    streams: int | float
    amplifier: float
    circuit_power_w: float


class _InstanceFields(msgspec.Struct, forbid_unknown_fields=True):
    format: str
    version: float
    base_stations: list[_StationFields]
    sinr_threshold_db: float | list[float | None] | None
    gain_db: list[Any]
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
        document = parse_json(read_bytes(path))
        require_format(document, FORMAT, VERSION)
        fields = convert(document, _InstanceFields)
        stem = os.fsencode(instance_stem(path) or path.stem).decode(errors="replace")
        given: dict[str, Any] = msgspec.structs.asdict(fields)
        del given["format"], given["version"], given["base_stations"]
        given["name"] = fields.name or stem
        given["stations"] = [_station(n, each) for n, each in enumerate(fields.base_stations)]
        given["gain_db"] = _gain_matrix(fields.gain_db)
        return Instance(**given)


def save(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance as `.json` or `.json.gz`, whole or not at all."""
    path = Path(path)
    if instance_stem(path) is None:
        raise InputError(f"{path}: an instance file's name ends in {' or '.join(ENDINGS)}")
    thresholds = instance.sinr_threshold_db
    uniform = (thresholds == thresholds[0]).all()
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        "origin": dict(instance.origin) or None,
        "station_labels": instance.station_labels,
        "user_labels": instance.user_labels,
        "station_positions_m": instance.station_positions_m,
        "user_positions_m": instance.user_positions_m,
        "sinr_threshold_db": thresholds[0] if uniform else thresholds,
    }
    # msgspec writes −inf as null, which is what the format wants.
    encode = msgspec.json.Encoder(enc_hook=lambda array: array.tolist()).encode
    lines = [b'"%b": %b' % (k.encode(), encode(v)) for k, v in fields.items() if v is not None]
    for key, rows in (
        (b"base_stations", map(asdict, instance.stations)),
        (b"gain_db", instance.gain_db),
    ):
        lines.append(b'"%b": [\n%b\n]' % (key, b",\n".join(map(encode, rows))))
    data = b"{\n%b\n}\n" % b",\n".join(lines)
    if path.suffix.lower() == ".gz":
        data = gzip.compress(data, compresslevel=6, mtime=0)
    write_bytes(path, data)


def _station(index: int, fields: _StationFields) -> Station:
    given = msgspec.structs.asdict(fields)
    for count in ("antennas", "streams"):
        # Many writers cannot tell 100 from 100.0.
        if isinstance(given[count], float) and given[count].is_integer():
            given[count] = int(given[count])
    with located(f"base_stations[{index}]"):
        return Station(**given)


def _gain_matrix(rows: list[Any]) -> Floats:
    for station, row in enumerate(rows):
        if not isinstance(row, list):
            raise InputError(f"gain_db[{station}]: expected a list of gains, got {shown(row)}")
        if len(row) != len(rows[0]):
            raise InputError(
                f"gain_db[{station}]: this row has {len(row)} gains, but row 0 has {len(rows[0])}"
            )
    gain_db = np.empty((len(rows), len(rows[0]) if rows else 0))
    for station, row in enumerate(rows):
        try:
            checked = msgspec.convert(row, list[float | None])
        except msgspec.ValidationError as error:
            user = int(str(error).rpartition("[")[2].rstrip("]`"))
            raise InputError(
                f"gain_db[{station}][{user}]: expected a number or null, got {shown(row[user])}"
            ) from None
        gain_db[station] = checked
        for user in np.flatnonzero(~np.isfinite(gain_db[station])).tolist():
            if row[user] is not None:
                raise InputError(
                    f"gain_db[{station}][{user}]: expected a finite number, or null for a link "
                    "that is not heard; got NaN or an infinite value"
                )
    gain_db[np.isnan(gain_db)] = -np.inf
    return gain_db
