"""From the measurements of links to one level for each."""

import logging

import numpy as np

from eea_bench.model.arrays import Floats, Ints

logger = logging.getLogger(__name__)


def one_for_each_link(
    links: Ints, levels: Floats, *, best: bool, in_decibels: bool
) -> tuple[Ints, Floats]:
    """The links that are heard, in order, and the best or the mean of what heard each."""
    heard = np.isfinite(levels)
    unheard, levels = links[~heard], levels[heard]
    links, which, repeats = np.unique(links[heard], return_inverse=True, return_counts=True)
    result, repeated = np.full(links.size, -np.inf), repeats > 1
    np.maximum.at(result, which, levels)
    if best:
        return links, result
    if repeated.any():
        total = np.bincount(which, 10 ** (levels / 10) if in_decibels else levels)
        mean = total[repeated] / repeats[repeated]
        result[repeated] = (10 * np.log10(mean)).round(10) if in_decibels else mean
        logger.info(
            "%s of the links were measured more than once (up to %d times), and are averaged%s",
            f"{repeated.sum():,}",
            repeats.max(),
            " in linear power" * in_decibels,
        )
    if ignored := np.isin(unheard, links).sum():
        logger.info(
            "%s of the measurements missed a link that others heard, and are left out of its "
            "average",
            f"{ignored:,}",
        )
    return links, result
