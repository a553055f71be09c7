"""An instance with its links worked out, as `.mat`, `.npz` or CSV.

An export has the version of its instance, so the paper's model is still written as version 1.
"""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from eea_bench.model.arrays import Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.station import RADIO_FIELDS

FORMAT = "eea-export"

_NOT_GIVEN = {"band": "", "max_users": np.inf}
_NEW_STATION_FIELDS = ("band", "bandwidth_hz", "min_users", "max_users", "sleep_power_w")
_ROWS_AT_A_TIME = 50_000

Arrays = dict[str, Any]


def _by_link(instance: Instance, station: Ints, user: Ints) -> Arrays:
    """What the instance can give of these links."""
    links, settings = instance.links.at(station, user), instance.station_arrays
    gain_db = None if instance.gain_db is None else instance.gain_db[links.station, links.user]
    if (sparse := instance.sparse) and sparse.gain_db is not None:
        listed, wanted = (x.station * sparse.users + x.user for x in (sparse, links))
        gain_db = np.append(sparse.gain_db, 0)[np.searchsorted(listed, wanted)]
        gain_db[~links.heard] = -np.inf
    arrays = {
        "gain_db": gain_db,
        "sinr": links.sinr,
        "rate": links.rate,
        "weight": links.rate / settings.drawn_power_w[links.station]
        if settings.has_power
        else None,
        "permitted": links.permitted,
    }
    return {key: each for key, each in arrays.items() if each is not None}


def _by_station(instance: Instance) -> Arrays:
    settings = instance.station_arrays
    arrays = {"drawn_power_w": settings.drawn_power_w} if settings.has_power else {}
    for key in ("tier", *RADIO_FIELDS, *_NEW_STATION_FIELDS * (instance.format_version > 1)):
        given = (getattr(station, key) for station in instance.stations)
        arrays[key] = np.array([_NOT_GIVEN.get(key, np.nan) if x is None else x for x in given])
    return arrays


def _by_user(instance: Instance) -> Arrays:
    arrays = {"sinr_threshold_db": instance.sinr_threshold_db} if instance.has_gains else {}
    if instance.format_version > 1:
        given = instance.min_rate
        arrays["min_rate"] = np.zeros(instance.user_count) if given is None else given
    return arrays


def _rules(instance: Instance) -> Arrays:
    rules = {"sharing": instance.sharing, "allow_unserved": instance.allow_unserved}
    return {} if instance.format_version == 1 else rules | {"rate_unit": instance.rate_unit or ""}


def _all_but_links(instance: Instance) -> Arrays:
    optional = ("station_labels", "user_labels", "station_positions_m", "user_positions_m")
    arrays = {key: getattr(instance, key) for key in optional}
    arrays["other_interference_dbm"] = instance.sparse and instance.sparse.other_interference_dbm
    given = {key: np.array(each) for key, each in arrays.items() if each is not None}
    return _by_user(instance) | _by_station(instance) | given


def _heading(instance: Instance) -> Arrays:
    # MATLAB's `load` with no output would hide its own `format` and `version` behind these.
    version = float(instance.format_version)
    return {"eea_format": FORMAT, "eea_version": version, "name": instance.name} | _rules(instance)


def _matrices(instance: Instance) -> Arrays:
    links = instance.links
    names = ["sinr"] * links.has_sinr + ["rate"] + ["weight"] * instance.station_arrays.has_power
    gains = {"gain_db": instance.gain_db} if instance.has_gains else {}
    return gains | {name: getattr(links, name) for name in (*names, "permitted")}


def write_npz(instance: Instance, path: Path) -> None:
    if sparse := instance.sparse:
        places: Arrays = {"station": sparse.station, "user": sparse.user}
        links = {f"link_{k}": v for k, v in (places | _by_link(instance, **places)).items()}
    else:
        links = _matrices(instance)
    with path.open("wb") as file:
        np.savez(file, **_heading(instance), **links, **_all_but_links(instance))


def write_mat(instance: Instance, path: Path) -> None:
    """Stations' values are columns and users' values rows, so both broadcast over a matrix."""
    import scipy.io
    import scipy.sparse

    arrays = _all_but_links(instance)
    for key, array in arrays.items():
        # Text becomes a cell array. Integers become doubles, or MATLAB's arithmetic would round.
        array = array.astype(object if array.dtype.kind == "U" else float, copy=False)
        per_user = key in ("sinr_threshold_db", "min_rate", "user_labels")
        arrays[key] = array[None, :] if per_user else array
    if sparse := instance.sparse:
        places, shape = (sparse.station, sparse.user), instance.links.shape
        links = _by_link(instance, *places)
        if "gain_db" in links:  # A sparse matrix's zeros would be gains of 0 dB.
            links["gain_linear"] = np.power(10.0, links.pop("gain_db") / 10)
        for key, values in links.items():
            links[key] = scipy.sparse.csc_array((values, places), shape)
            links[key].eliminate_zeros()
    else:
        links = _matrices(instance)
    with path.open("wb") as file:
        scipy.io.savemat(file, _heading(instance) | links | arrays, oned_as="column")


def write_csv(instance: Instance, path: Path) -> None:
    """A row for each link, which also carries the settings of its station and of its user."""
    by_user, by_station = _by_user(instance), _by_station(instance)
    if instance.user_labels:
        by_user["user_label"] = instance.user_labels
    if instance.station_labels:
        by_station["station_label"] = instance.station_labels
    for arrays in (by_user, by_station):
        arrays.update({key: np.array(_cells(each), dtype=object) for key, each in arrays.items()})
    rules = _rules(instance) and _rules(instance) | {"eea_version": instance.format_version}
    other = instance.sparse.other_interference_dbm if instance.sparse else None
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        for batch, (station, user) in enumerate(_rows(instance)):
            links = {"user": user, "station": station} | _by_link(instance, station, user)
            if other is not None:
                links["other_interference_dbm"] = other[instance.station_arrays.band[station], user]
            columns = {
                **{key: _cells(each) for key, each in links.items()},
                **{key: each[user] for key, each in by_user.items()},
                **{key: each[station] for key, each in by_station.items()},
                **{key: _cells([each]) * user.size for key, each in rules.items()},
            }
            if batch == 0:
                writer.writerow(columns)
            writer.writerows(zip(*columns.values(), strict=True))


def _rows(instance: Instance) -> Iterator[tuple[Ints, Ints]]:
    """The stations and the users of the rows, a batch at a time."""
    stations, users = instance.links.shape
    keys: Any = range(stations * users)
    if sparse := instance.sparse:
        # The first station has a row for every user, and the first user one for every station,
        # so that those with no link appear, and all appear in their order.
        edges = np.append(np.arange(users), np.arange(stations) * users)
        keys = np.union1d(sparse.station * users + sparse.user, edges)
    for start in range(0, len(keys), _ROWS_AT_A_TIME):
        yield np.divmod(np.asarray(keys[start : start + _ROWS_AT_A_TIME]), users)


def _cells(values: Any) -> list[Any]:
    """Blank for what is not finite, which a spreadsheet would misread; 0 and 1 for truth values."""
    if isinstance(values[0], str):
        return [_inert(str(each)) for each in values]
    numbers = np.asarray(values) + 0
    return np.where(np.isfinite(numbers), numbers.astype(object), "").tolist()


def _inert(label: str) -> str:
    return f"'{label}" if label.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else label
