"""From measurements of links to one gain for each."""

import logging

import numpy as np

from eea_bench.model.arrays import Floats, Ints

logger = logging.getLogger(__name__)


def average_links(
    stations: Ints, users: Ints, gain_db: Floats, shape: tuple[int, int], linear: bool
) -> Floats:
    """The mean in linear power of the measurements that heard a link; −inf if none did."""
    links = np.ravel_multi_index((stations, users), shape)
    heard = np.isfinite(gain_db)
    unheard, links, gain_db = links[~heard], links[heard], gain_db[heard]
    matrix = np.full(shape[0] * shape[1], -np.inf)
    matrix[links] = gain_db
    if np.isfinite(matrix).sum() < links.size:
        repeats = np.bincount(links, minlength=matrix.size)
        power = np.bincount(
            links, gain_db if linear else 10 ** (gain_db / 10), minlength=matrix.size
        )
        repeated = repeats > 1
        mean = power[repeated] / repeats[repeated]
        matrix[repeated] = mean if linear else (10 * np.log10(mean)).round(10)
        logger.info(
            "%s of the links were measured more than once (up to %d times), and are averaged in "
            "linear power",
            f"{repeated.sum():,}",
            repeats.max(),
        )
    if ignored := np.isfinite(matrix[unheard]).sum():
        logger.info(
            "%s of the measurements missed a link that others heard, and are left out of its "
            "average",
            f"{ignored:,}",
        )
    return matrix.reshape(shape)
