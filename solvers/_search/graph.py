"""The sparse links of the users that have a choice."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .._links import Floats, Ints, first_highest


class Graph(NamedTuple):
    """Station n is worth (`base_weight` + its users' weights) / (`base_count` + their number).

    Its links are `start[n]` to `start[n + 1]`. User k sees the same links as its options,
    `first[k]` to `first[k + 1]`. A choice is an option for each user.
    """

    base_weight: Floats
    base_count: Ints
    start: Ints
    link_user: Ints
    link_weight: Floats
    link_option: Ints
    first: Ints
    option_station: Ints
    option_weight: Floats
    inverse: Floats
    """1 / i, and 0 at 0: an empty station is worth nothing."""
    first_slot: Ints
    """Load L of station n has the slot `first_slot[n] + L`."""
    slot_bonus: Floats
    slot_toll: Floats
    """These two are empty but in a region: see `tolls.py`."""


def build_graph(base_weight: Floats, base_count: Ints, weights: csr_array) -> Graph:
    """`weights` has a row for each station, and an entry for each link."""
    links = weights.data.size
    by_user = csr_array((np.arange(links), weights.indices, weights.indptr), weights.shape).tocsc()
    link_option = np.empty(links, dtype=np.int64)
    link_option[by_user.data] = np.arange(links)
    most = int(base_count.max()) + weights.shape[1] + 1
    return Graph(
        base_weight=base_weight,
        base_count=base_count.astype(np.int64),
        start=weights.indptr.astype(np.int64),
        link_user=weights.indices.astype(np.int64),
        link_weight=weights.data,
        link_option=link_option,
        first=by_user.indptr.astype(np.int64),
        option_station=by_user.indices.astype(np.int64),
        option_weight=weights.data[by_user.data],
        inverse=np.concatenate([[0.0], 1 / np.arange(1, most + 1)]),
        first_slot=weights.indptr + np.arange(base_count.size + 1),
        slot_bonus=np.zeros(0),
        slot_toll=np.zeros(0),
    )


def link_stations(graph: Graph) -> Ints:
    return np.repeat(np.arange(graph.base_count.size), np.diff(graph.start))


def best_options(graph: Graph, score: Floats) -> Ints:
    """The choice that gives each user its option with the highest score."""
    return first_highest(score, graph.first[:-1])
