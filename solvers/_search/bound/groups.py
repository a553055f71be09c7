"""Groups of users whose multipliers must move together.

Where hundreds of users compete for one seat too few, the bound falls only if all their multipliers
move alike, and far. The bundle method would need many thousands of steps for that.
"""

from collections.abc import Iterator

import numpy as np

from ..._links import Floats
from ..graph import Graph, component_labels, owners
from .bundle import PATTERNS
from .node import Mixes

_LEAST_EXCESS = 1e-3


def group_directions(graph: Graph, mixes: Mixes, most: int) -> Iterator[Floats]:
    """For the groups that the mixes cover worst: each user's share of its group's excess cover.

    A group is users and stations that the patterns in use connect.
    """
    stations, users = graph.base_count.size, graph.first.size - 1
    station, pattern = np.divmod(mixes.place, PATTERNS)
    in_use = np.bincount(station, 1 << pattern, stations).astype(np.int64)
    link_station = owners(graph.start)
    links = np.flatnonzero(mixes.member & in_use[link_station])
    label = component_labels(link_station[links], graph.link_user[links], stations)
    group = np.full(users, stations)
    group[graph.link_user[links]] = label[link_station[links]]
    size = np.bincount(group, minlength=stations)[:stations]
    excess = np.bincount(label[station], mixes.mix * mixes.load, stations) - size
    for each in np.argsort(-np.abs(excess), kind="stable")[:most]:
        if abs(excess[each]) > _LEAST_EXCESS:
            yield (group == each) * (excess[each] / size[each])
