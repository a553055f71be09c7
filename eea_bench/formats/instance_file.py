"""The instance file: JSON, plain or gzipped, or the same with its gains in binary."""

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
from eea_bench.formats.gain_rows import MAX_OTHER_BYTES, gain_matrix, parse_instance_json
from eea_bench.formats.json_size import read_json_bytes, within_json_limits
from eea_bench.formats.npz import read_npz
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, located
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.station import Station

FORMAT = "eea-instance"
VERSION = 1
BINARY_ENDING = ".eea.npz"
ENDINGS = (".json", ".json.gz", BINARY_ENDING)

_CHANNEL_ENDINGS = (".mat", ".npy", ".npz", ".csv", ".tsv", ".xlsx")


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
        if _is_binary(path):
            document, gain_db = _read_binary(path)
        elif path.suffix.lower() in _CHANNEL_ENDINGS and path.exists():
            raise InputError(
                f"not an instance file ({', '.join(ENDINGS)}); `eea-bench import` makes one from it"
            )
        else:
            document, gain_db = parse_instance_json(read_json_bytes(path)), None
        require_format(document, FORMAT, VERSION)
        given: dict[str, Any] = msgspec.structs.asdict(convert(document, _InstanceFields))
        stations = [_station(n, each) for n, each in enumerate(given.pop("base_stations"))]
        given["gain_db"] = gain_matrix(given["gain_db"]) if gain_db is None else gain_db
        del document, given["format"], given["version"]  # The rows hold on to the file's bytes.
        given["name"] = given["name"] or name_from(instance_stem(path) or path.stem)
        return Instance(stations=tuple(stations), **given)


def name_from(stem: str) -> str:
    """A file's name need not be valid Unicode, but an instance's must."""
    return os.fsencode(stem).decode(errors="replace")


def save(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance as `.json`, `.json.gz` or `.eea.npz`, whole or not at all."""
    path = Path(path)
    if instance_stem(path) is None:
        raise InputError(f"{path}: an instance file's name ends in {' or '.join(ENDINGS)}")
    with replacing(path) as scratch:
        write_instance(instance, scratch)


def write_instance(instance: Instance, scratch: Path) -> None:
    """Write in the form that the last suffix stands for."""
    with scratch.open("wb") as file:
        if scratch.suffix.lower() == ".npz":
            header = np.frombuffer(b"".join(_json_pieces(instance, ())), dtype=np.uint8)
            np.savez(file, header=header, gain_db=instance.gain_db)
        elif scratch.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0) as packed:
                packed.writelines(_json_pieces(instance, instance.gain_db))
        else:
            file.writelines(_json_pieces(instance, instance.gain_db))


def _json_pieces(instance: Instance, gain_rows: Iterable[Floats]) -> Iterator[bytes]:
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
    stations = b",\n".join(encode(asdict(station)) for station in instance.stations)
    lines += [b'"base_stations": [\n%b\n]' % stations, b'"gain_db": [']
    yield (piece := within_json_limits(b"{\n" + b",\n".join(lines)))
    size = len(piece)
    for station, row in enumerate(gain_rows):
        yield (piece := (b",\n" if station else b"\n") + encode(row))
        if (size := size + len(piece)) > MAX_FILE_BYTES - 8:
            raise InputError(f"too large to be read back as JSON; write it as {BINARY_ENDING}")
    yield b"\n]\n}\n"


def _is_binary(path: Path) -> bool:
    return path.name.lower().endswith(BINARY_ENDING)


def _read_binary(path: Path) -> tuple[Any, Floats]:
    arrays = read_npz(path)
    header, gain_db = arrays.get("header"), arrays.get("gain_db")
    if header is None or header.dtype != np.uint8 or header.size > MAX_OTHER_BYTES:
        raise InputError("header: missing or not JSON; `eea-bench import` reads other archives")
    document = parse_json(within_json_limits(header.tobytes()))
    require_format(document, FORMAT, VERSION)
    if gain_db is None or gain_db.dtype.kind != "f":
        raise InputError("gain_db: expected an array of floating-point numbers")
    return document, gain_db


def _station(index: int, fields: _StationFields) -> Station:
    given = msgspec.structs.asdict(fields)
    for count in ("antennas", "streams"):
        # Many writers cannot tell 100 from 100.0.
        if isinstance(given[count], float) and given[count].is_integer():
            given[count] = int(given[count])
    with located(f"base_stations[{index}]"):
        return Station(**given)
