"""A problem's independent parts: the connected components of the users that have a choice."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from eea_bench import Problem

from .._links import Ints
from .._ratios import divisor_offset
from .graph import Graph, build_graph

# Making the graphs and a first answer cannot be interrupted, and takes about this long.
_SET_UP_S_PER_LINK = 2e-7
_OVERRUN_S = 0.5


@dataclass(frozen=True)
class Part:
    """A graph, with the problem's numbers for its stations and users."""

    graph: Graph
    stations: Ints
    users: Ints

    def place(self, choice: Ints, assignment: Ints) -> None:
        assignment[self.users] = self.stations[self.graph.option_station[choice]]


def time_to_split(problem: Problem) -> bool:
    links = np.count_nonzero(problem.permitted)
    return bool(links * _SET_UP_S_PER_LINK < max(problem.time_left_s(), 0) + _OVERRUN_S)


def split(problem: Problem) -> tuple[list[Part], float]:
    """The parts, smallest first, and the value of the stations that are in none."""
    permitted, station_count = problem.permitted, problem.permitted.shape[0]
    has_choice = permitted.sum(axis=0) > 1
    first_station = permitted.argmax(axis=0)
    forced = np.flatnonzero(~has_choice)
    home = first_station[forced]
    base_weight = np.bincount(home, problem.weight[home, forced], station_count).astype(np.float64)
    base_count = np.bincount(home, minlength=station_count) + divisor_offset(problem)

    usable = permitted & has_choice
    start = np.concatenate([[0], np.cumsum(usable.sum(axis=1))])
    link_user = np.broadcast_to(np.arange(has_choice.size), usable.shape)[usable]
    weights = csr_array((problem.weight[usable], link_user, start), usable.shape)
    parts = []
    for stations in _components(weights, first_station):
        rows = weights[stations] if stations.size < station_count else weights
        present = np.bincount(rows.indices) > 0
        users, own_number = np.flatnonzero(present), np.cumsum(present) - 1
        rows = csr_array((rows.data, own_number[rows.indices], rows.indptr))
        graph = build_graph(base_weight[stations], base_count[stations], rows)
        parts.append(Part(graph, stations, users))
    alone = np.diff(start) == 0
    settled = float((base_weight[alone] / np.maximum(base_count[alone], 1)).sum())
    return sorted(parts, key=lambda part: part.graph.link_user.size), settled


def _components(weights: csr_array, first_station: Ints) -> Iterator[Ints]:
    # Two stations that share a user are both tied to that user's first station.
    stations = weights.shape[0]
    ties = csr_array(
        (weights.data, first_station[weights.indices], weights.indptr), (stations,) * 2
    )
    _, label = connected_components(ties, directed=False)
    for each in np.flatnonzero(np.bincount(label) > 1):
        yield np.flatnonzero(label == each)
