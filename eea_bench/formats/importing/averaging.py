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
    unheard = links[~heard]
    order = np.argsort(links, kind="stable")
    order = order[heard[order]]
    links, levels = links[order], levels[order]
    del order
    if (links[1:] == links[:-1]).any():
        starts = np.flatnonzero(np.diff(links, prepend=-1))
        strongest = np.maximum.reduceat(levels, starts)
        links, levels = links[starts], strongest if best else _means(levels, starts, in_decibels)
    ignored = np.count_nonzero(links.take(links.searchsorted(unheard), mode="clip") == unheard)
    if ignored and not best:
        logger.info(
            "%s of the measurements missed a link that others heard, and are left out of its "
            "average",
            f"{ignored:,}",
        )
    return links, levels


def _means(levels: Floats, starts: Ints, in_decibels: bool) -> Floats:
    repeats = np.diff(starts, append=levels.size)
    mean = np.add.reduceat(10 ** (levels / 10) if in_decibels else levels, starts) / repeats
    logger.info(
        "%s of the links were measured more than once (up to %d times), and are averaged%s",
        f"{np.count_nonzero(repeats > 1):,}",
        repeats.max(),
        " in linear power" * in_decibels,
    )
    mean = (10 * np.log10(mean)).round(10) if in_decibels else mean
    return np.where(repeats > 1, mean, levels[starts])
