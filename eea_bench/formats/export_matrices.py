"""An instance with its links worked out, as `.mat`, `.npz` or CSV."""

import csv
from dataclasses import asdict
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from eea_bench.model.network.instance import Instance
from eea_bench.model.network.station import RADIO_FIELDS

FORMAT = "eea-export"
VERSION = 1

_STATION_FIELDS = ("tier", *RADIO_FIELDS)
_LINK_FIELDS = ("gain_db", "sinr", "rate", "weight", "permitted")


def _arrays(instance: Instance) -> dict[str, Any]:
    links, stations = instance.links, [asdict(station) for station in instance.stations]
    arrays = {
        "gain_db": instance.gain_db,
        "sinr": links.sinr,
        "rate": links.rate,
        "weight": links.weight,
        "permitted": links.permitted,
        "sinr_threshold_db": instance.sinr_threshold_db,
        "drawn_power_w": links.drawn_power_w,
        **{key: np.array([station[key] for station in stations]) for key in _STATION_FIELDS},
    }
    for key in ("station_labels", "user_labels", "station_positions_m", "user_positions_m"):
        if (value := getattr(instance, key)) is not None:
            arrays[key] = np.array(value)
    return arrays


def _heading(instance: Instance) -> dict[str, Any]:
    # MATLAB's `load` with no output would hide its own `format` and `version` behind these.
    return {"eea_format": FORMAT, "eea_version": float(VERSION), "name": instance.name}


def write_npz(instance: Instance, path: Path) -> None:
    with path.open("wb") as file:
        np.savez(file, **_heading(instance), **_arrays(instance))


def write_mat(instance: Instance, path: Path) -> None:
    """Stations' values are columns and users' values rows, so both broadcast over a matrix."""
    import scipy.io

    arrays = _arrays(instance)
    for key, array in arrays.items():
        # Text becomes a cell array. Integers become doubles, or MATLAB's arithmetic would round.
        array = array.astype({"U": object, "b": bool}.get(array.dtype.kind, float), copy=False)
        per_user = key in ("sinr_threshold_db", "user_labels")
        arrays[key] = array[None, :] if per_user else array
    with path.open("wb") as file:
        scipy.io.savemat(file, _heading(instance) | arrays, oned_as="column")


def write_csv(instance: Instance, path: Path) -> None:
    """A row for each link, which also carries its station's settings and its user's threshold."""
    arrays = _arrays(instance)
    station_fields = ["drawn_power_w", *_STATION_FIELDS]
    user_columns = {"sinr_threshold_db": _cells(instance.sinr_threshold_db)}
    if instance.user_labels:
        user_columns["user_label"] = list(map(_inert, instance.user_labels))
    station_columns = {key: arrays[key].tolist() for key in station_fields}
    if instance.station_labels:
        station_columns["station_label"] = list(map(_inert, instance.station_labels))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["user", "station", *_LINK_FIELDS, *user_columns, *station_columns])
        for station in range(instance.station_count):
            columns = (
                range(instance.user_count),
                repeat(station),
                *(_cells(arrays[key][station]) for key in _LINK_FIELDS),
                *user_columns.values(),
                *(repeat(column[station]) for column in station_columns.values()),
            )
            writer.writerows(zip(*columns, strict=False))


def _cells(values: Any) -> list[Any]:
    """Blank for −inf, which a spreadsheet would take for a formula; 0 and 1 for truth values."""
    return ["" if value == -np.inf else value for value in (values + 0).tolist()]


def _inert(label: str) -> str:
    return f"'{label}" if label.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else label
