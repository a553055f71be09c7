"""The bound that a proof proves. Plain NumPy: it shares nothing with the search.

A user with one permitted link is folded into its station. A station's load counts the others.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.proof.proof import Proof

# A sum of n doubles is off by less than n · 2.3e-16 of the sum of its terms' sizes.
_ROUNDING = 2.3e-16
_LARGEST_ENTRY = 1e100
_CELLS_AT_ONCE = 4_000_000


class BadProof(Exception):
    """The proof does not fit the instance, or is not a forest."""


@dataclass(frozen=True)
class _Station:
    """One station as one tree sees it. The last three have an entry for each load."""

    users: Ints
    weight: Floats
    share: Floats
    constant: Floats
    toll: Floats | None
    """Only in a region."""

    def values(self, loads: Ints, multiplier: Floats) -> Floats:
        """V(L): the most that the station can make at each load, its users charged u."""
        profit = np.outer(self.share[loads], self.weight) - multiplier[self.users]
        if self.toll is None:
            best_first = np.sort(profit, axis=1)[:, ::-1]
            taken = np.where(np.arange(self.users.size) < loads[:, None], best_first, 0)
        else:
            taken = np.maximum(profit - self.toll[loads, None], 0)
        return self.constant[loads] + taken.sum(axis=1)


class _Stream:
    """Hands out a flat array piece by piece."""

    def __init__(self, name: str, values: Floats) -> None:
        if not (np.abs(values) < _LARGEST_ENTRY).all():
            raise BadProof(f"its {name} are not all finite")
        self.name, self.rest = name, values

    def take(self, count: int) -> Floats:
        if count > self.rest.size:
            raise BadProof(f"it has too few {self.name}")
        piece, self.rest = self.rest[:count], self.rest[count:]
        return piece


def proven_bound(weight: Floats, permitted: Bools, offset: int, proof: Proof) -> float:
    """An upper bound on Σ_n (weights at n) / (`offset` + users at n), or BadProof."""
    has_choice, trees = permitted.sum(axis=0) > 1, proof.tree_cutoff.size
    owner = proof.user_tree
    if (
        owner.shape != has_choice.shape
        or ((owner >= 0) != has_choice).any()
        or owner.max() >= trees
    ):
        raise BadProof("its trees do not cover exactly the users that have a choice")
    sizes = {proof.node_station.size, proof.node_load.size, proof.node_vectors.size}
    if len(sizes) > 1 or proof.tree_is_region.size != trees:
        raise BadProof("its arrays differ in length")
    streams = [
        _Stream(name, getattr(proof, name))
        for name in ("tree_cutoff", "multipliers", "tolls", "bonuses")
    ]
    cutoffs, multipliers, tolls, bonuses = streams

    # What is left to each station: its forced users' share, and with tolls its own bracket.
    share, own, toll = [], [], {}
    for n, links in enumerate(permitted):
        forced, loads = links & ~has_choice, np.arange((links & has_choice).sum() + 1)
        share.append(1 / np.maximum(offset + forced.sum() + loads, 1))
        own.append(weight[n, forced].sum() * share[n])
        its_trees = np.unique(owner[links & has_choice])
        if its_trees.size and proof.tree_is_region[its_trees].all():
            toll[n] = tolls.take(loads.size)
            own[n] = own[n] + loads * toll[n]
        elif its_trees.size > 1:
            raise BadProof(f"station {n} is in several trees that are not all regions")

    nodes = zip(
        *(each.tolist() for each in (proof.node_station, proof.node_load, proof.node_vectors)),
        strict=True,
    )
    terms = []
    for tree in range(trees):
        users = np.flatnonzero(owner == tree)
        stations = {}
        for n in np.flatnonzero(permitted[:, users].any(axis=1)).tolist():
            constant = bonuses.take(own[n].size) if n in toll else own[n]
            own[n] = own[n] - constant
            linked = np.flatnonzero(permitted[n, users])
            stations[n] = _Station(
                linked, weight[n, users[linked]], share[n], constant, toll.get(n)
            )
        terms.append(_tree_bound(stations, users.size, cutoffs.take(1)[0], nodes, multipliers))
    if next(nodes, None) or any(stream.rest.size for stream in streams):
        raise BadProof("it has entries that belong to no tree")
    terms += [each.max() for each in own]
    # Tolls and bonuses cancel between the terms, so their rounding is added to the bound.
    cancelled = sum(np.abs(each).max() * each.size for each in toll.values())
    cancelled += np.abs(proof.bonuses).sum() + np.abs(terms).sum()
    return float(np.sum(terms) + _ROUNDING * (len(terms) + owner.size) * cancelled)


def _tree_bound(
    stations: dict[int, _Station],
    users: int,
    cutoff: float,
    nodes: Iterator[tuple[int, int, int]],
    multipliers: _Stream,
) -> float:
    """The larger of the cutoff and the bounds of the leaves that stay above it."""
    proven = cutoff
    pending = [({n: np.arange(station.share.size) for n, station in stations.items()}, np.inf)]
    while pending:
        loads, bound = pending.pop()
        branched, last_low, vectors = next(nodes, (-1, -1, -1))
        if not 0 <= vectors <= multipliers.rest.size:
            raise BadProof("a tree is cut short")
        for _ in range(vectors):
            multiplier = multipliers.take(users)
            if bound > cutoff:
                new_bound, loads = _apply(stations, loads, multiplier, cutoff)
                bound = min(bound, new_bound)
        if branched == -1:
            proven = max(proven, bound)
            continue
        if branched not in stations:
            raise BadProof(f"a tree branches on station {branched}, which is not in it")
        # The two children share out the parent's loads, so together they always cover it.
        low = loads[branched] <= last_low
        for kept in (loads[branched][~low], loads[branched][low]):
            pending.append(({**loads, branched: kept}, bound if kept.size else -np.inf))
    return proven


def _apply(
    stations: dict[int, _Station], loads: dict[int, Ints], multiplier: Floats, cutoff: float
) -> tuple[float, dict[int, Ints]]:
    """B(u) = Σ u + Σ_n max_L V_n(L), and the loads with which it can still beat the cutoff."""
    values = {}
    for n, station in stations.items():
        pieces = np.array_split(loads[n], loads[n].size * station.users.size // _CELLS_AT_ONCE + 1)
        values[n] = np.concatenate([station.values(piece, multiplier) for piece in pieces])
    best = {n: each.max() for n, each in values.items()}
    # Huge multipliers could lower the bound by rounding alone, so that rounding is added.
    size = len(stations) * np.abs(multiplier).sum() + np.abs(list(best.values())).sum()
    bound = multiplier.sum() + sum(best.values()) + _ROUNDING * (multiplier.size + len(best)) * size
    return bound, {n: loads[n][bound - (best[n] - each) > cutoff] for n, each in values.items()}
