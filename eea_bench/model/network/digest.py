"""The SHA-256 that identifies an instance's content."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import astuple

import numpy as np
from numpy.typing import ArrayLike

from eea_bench.model.arrays import Floats
from eea_bench.model.network.station import RADIO_FIELDS, Station

_BLOCK_NUMBERS = 1 << 17


def version_1_digest(stations: Sequence[Station], threshold_db: Floats, gain_db: Floats) -> str:
    """Stored results, proofs and seeds depend on these very bytes."""
    table = [[s.tier == "pico", *(getattr(s, name) for name in RADIO_FIELDS)] for s in stations]
    blocks = np.array_split(gain_db, gain_db.size // _BLOCK_NUMBERS + 1)
    return _digest(f"{len(stations)}x{threshold_db.size}", (table, threshold_db, *blocks))


def general_digest(
    stations: Sequence[Station], rules: Sequence[object], arrays: dict[str, ArrayLike | None]
) -> str:
    given = {name: np.asarray(array) for name, array in arrays.items() if array is not None}
    table = [
        [
            each if each is None or isinstance(each, str) else float(each) + 0.0
            for each in astuple(s)
        ]
        for s in stations
    ]
    shapes = {name: array.shape for name, array in given.items()}
    rows = (row for array in given.values() for row in np.atleast_2d(array))
    return _digest(json.dumps([table, rules, shapes]), rows)


def _digest(heading: str, parts: Iterable[ArrayLike]) -> str:
    content = hashlib.sha256(heading.encode())
    for part in parts:
        # Adding zero makes −0.0 and 0.0 the same bytes.
        content.update((np.asarray(part, dtype=np.float64) + 0.0).astype("<f8").data)
    return content.hexdigest()
