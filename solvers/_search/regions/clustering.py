"""Dividing a large graph's users into compact regions, along its weakest ties."""

import numpy as np

from ..._links import Floats, Ints
from ..graph import Graph, owners

# Only the stations with most links shape the regions, which bounds the eigenproblem.
_MOST_STATIONS = 1500
_DIRECTIONS = np.linspace(0, 2 * np.pi, 24, endpoint=False)


def user_regions(graph: Graph, cover: Floats, stake: Floats, count: int) -> Ints:
    """A region for each user. `cover` is each link's share of its user in the relaxation."""
    from scipy.sparse import csr_array

    degree, station = np.diff(graph.start), owners(graph.start)
    # A user that the relaxation divides among stations ties them most strongly.
    tie = np.sqrt(np.maximum(cover * (1 - cover), 0)) + 0.2 / np.diff(graph.first)[graph.link_user]
    ties = csr_array((tie * np.sqrt(stake)[graph.link_user], graph.link_user, graph.start))
    main = np.sort(np.argsort(-degree, kind="stable")[:_MOST_STATIONS])
    affinity = (ties[main] @ ties[main].T).toarray()
    np.fill_diagonal(affinity, 0)

    region = np.full(degree.size, -1)
    for number, members in enumerate(_divide(np.arange(main.size), affinity, degree[main], count)):
        region[main[members]] = number
    votes = np.zeros((graph.first.size - 1, count))
    voting = region[station] >= 0
    np.add.at(votes, (graph.link_user[voting], region[station[voting]]), cover[voting] + 0.1)
    return np.unique(votes.argmax(axis=1), return_inverse=True)[1]


def _divide(members: Ints, affinity: Floats, size: Ints, count: int) -> list[Ints]:
    """Recursive spectral bisection: the cheapest balanced cut in the plane of two eigenvectors."""
    if count == 1 or members.size < 3:
        return [members]
    within = affinity[np.ix_(members, members)]
    strength = np.sqrt(within.sum(axis=1) + 1e-12 * within.max() + 1e-100)
    plane = np.linalg.eigh(within / np.outer(strength, strength))[1][:, -3:-1] / strength[:, None]
    cuts = []
    for angle in _DIRECTIONS:
        order = np.argsort(plane @ [np.sin(angle), np.cos(angle)], kind="stable")
        ordered = within[np.ix_(order, order)]
        cost = np.cumsum(ordered.sum(axis=1) - 2 * np.tril(ordered).sum(axis=1))[:-1]
        share = np.cumsum(size[members[order]])[:-1] / size[members].sum()
        imbalance = np.maximum(np.abs(share - count // 2 / count) - 0.25 / count, 0)
        last = int(np.lexsort((cost, imbalance))[0])
        cuts.append((imbalance[last], cost[last], order[: last + 1], order[last + 1 :]))
    *_, one, other = min(cuts, key=lambda cut: cut[:2])
    return _divide(members[one], affinity, size, count // 2) + _divide(
        members[other], affinity, size, count - count // 2
    )
