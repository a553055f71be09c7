"""Less of a large network: a sample of its users, or only the links that can be used."""

import logging
from dataclasses import replace

import numpy as np

from eea_bench.model.network.instance import Instance, with_users
from eea_bench.model.network.outage import plan_outage

logger = logging.getLogger(__name__)


def sampled(instance: Instance, count: int, seed: int, outage: str) -> Instance:
    """Users drawn without replacement from those that the outage policy keeps, in their order."""
    pool = np.flatnonzero(plan_outage(instance.links, outage).kept)
    if pool.size < count:
        logger.warning("--sample asks for %d users, but there are only %d", count, pool.size)
    drawn = np.sort(np.random.default_rng(seed).permutation(pool)[:count])
    keep = np.zeros(instance.user_count, dtype=np.bool_)
    keep[drawn] = True
    account = {"seed": seed, "from": pool.size, "users": drawn.tolist()}
    return replace(with_users(instance, keep), origin={**instance.origin, "sample": account})


def with_permitted_links(instance: Instance) -> Instance:
    """A sparse instance of gains whose other links are summed as interference: same SINRs."""
    sparse, settings = instance.sparse, instance.station_arrays
    if sparse is None or sparse.gain_db is None:
        return instance
    kept = instance.links.at(sparse.station, sparse.user).permitted
    station, shape = sparse.station[~kept], (settings.band.max() + 1, sparse.users)
    received_mw = 1000 * settings.transmit_w[station] * 10 ** (sparse.gain_db[~kept] / 10)
    listener = settings.band[station] * sparse.users + sparse.user[~kept]
    with np.errstate(divide="ignore"):
        other_dbm = 10 * np.log10(np.bincount(listener, received_mw, shape[0] * shape[1]))
    links = replace(
        sparse,
        station=sparse.station[kept],
        user=sparse.user[kept],
        gain_db=sparse.gain_db[kept],
        other_interference_dbm=other_dbm.reshape(shape),
    )
    return replace(instance, sparse=links)
