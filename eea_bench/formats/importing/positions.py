"""Users' positions in metres, from two columns or from the points of a map."""

import logging
import re
from collections.abc import Sequence

import numpy as np

from eea_bench.formats.foreign.tables.cells import Notation, folded
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, shown

logger = logging.getLogger(__name__)

_METRES_PER_DEGREE = 111_195.0


def in_metres(pairs: Floats, names: Sequence[str]) -> Floats:
    """Columns named for latitude and longitude become metres east and north of their middle."""
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError("--positions: expected two numbers for each user")
    if (lacking := ~np.isfinite(pairs).all(axis=1)).any():
        raise InputError(f"--positions: user {lacking.argmax() + 1}, counted from 1, has none")
    north = [bool(re.search(r"lat(itude)?(?![a-z])", folded(name))) for name in names]
    if sum(north) != 1:
        return pairs
    longitude, latitude = pairs.T if north[1] else pairs.T[::-1]
    if abs(latitude).max() > 90 or abs(longitude).max() > 360:
        logger.info("the positions are too large for degrees, and are taken as metres")
        return np.column_stack([longitude, latitude])
    middle = latitude.mean(), longitude[0] + ((longitude - longitude[0] + 180) % 360 - 180).mean()
    logger.info("positions are in metres east and north of latitude %.6f, longitude %.6f", *middle)
    east = ((longitude - middle[1] + 180) % 360 - 180) * np.cos(np.radians(middle[0]))
    return np.column_stack([east, latitude - middle[0]]) * _METRES_PER_DEGREE


def on_grid(grid: Sequence[int], spacing: str) -> Floats:
    """x follows a map's columns and y its rows, from 0."""
    spacing_m = Notation().number(spacing)
    if spacing_m is None or not 0 < spacing_m < 1e9:
        raise InputError(
            f"--positions: for a map, give the metres between its points; got {shown(spacing)}"
        )
    return np.indices(grid).reshape(2, -1)[::-1].T.astype(np.float64) * spacing_m
