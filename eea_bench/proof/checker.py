"""The bound that a proof proves of a sum. Plain NumPy: it shares nothing with the search."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools, Floats
from eea_bench.proof.pricing import ROUNDING, Pricing
from eea_bench.proof.proof import Proof
from eea_bench.proof.rounding import rounded_down
from eea_bench.proof.statement import Statement, runs

_LARGEST_ENTRY = 1e100


class BadProof(Exception):
    """The proof does not fit the instance, or is not a forest."""


class _Stream:
    """Hands out a flat array piece by piece."""

    def __init__(self, name: str, values: Floats) -> None:
        if not -_LARGEST_ENTRY < values.min(initial=0) <= values.max(initial=0) < _LARGEST_ENTRY:
            raise BadProof(f"its {name} are not all finite")
        self.name, self.rest = name, values

    def take(self, count: int) -> Floats:
        if count > self.rest.size:
            raise BadProof(f"it has too few {self.name}")
        piece, self.rest = self.rest[:count], self.rest[count:]
        return piece


@dataclass(frozen=True)
class _Tree:
    pricing: Pricing
    constant: Floats
    cutoff: float
    allows_unserved: bool

    def apply(self, allowed: Bools, multiplier: Floats) -> tuple[float, Bools]:
        """B(u) = Σ u + Σ_n max_L V_n(L), and the loads with which it can still beat the cutoff."""
        pricing = self.pricing
        values = self.constant + pricing.takings(allowed, multiplier)
        best = np.maximum.reduceat(values, pricing.first_slot)
        if np.isneginf(best).any():
            return -math.inf, allowed
        paid = np.maximum(multiplier, 0) if self.allows_unserved else multiplier
        # Huge multipliers could lower the bound by rounding alone, so that rounding is added.
        size = np.abs(paid).sum() + np.abs(best).sum()
        bound = paid.sum() + best.sum() + ROUNDING * (paid.size + best.size + 4) * size
        return bound, bound - (best[pricing.slot_station] - values) > self.cutoff


def proven_bound(statement: Statement, proof: Proof) -> float:
    """An upper bound on the statement's sum, −inf if no answer is feasible; or BadProof."""
    if statement.is_hopeless:
        return -math.inf
    owner, trees = proof.user_tree, proof.tree_cutoff.size
    if (
        owner.shape != statement.has_choice.shape
        or ((owner >= 0) != statement.has_choice).any()
        or not np.array_equal(np.unique(owner[owner >= 0]), np.arange(trees))
    ):
        raise BadProof("its trees do not cover exactly the users that have a choice")
    sizes = {proof.node_station.size, proof.node_load.size, proof.node_vectors.size}
    if len(sizes) > 1 or proof.tree_is_region.size != trees:
        raise BadProof("its arrays differ in length")
    names = "tree_cutoff", "multipliers", "tolls", "bonuses"
    cutoffs, multipliers, tolls, bonuses = streams = [_Stream(n, getattr(proof, n)) for n in names]

    # What is left to each station: its constant, and with tolls its own bracket.
    tolled, load = (
        np.repeat(_in_regions(statement, proof), statement.slots),
        runs(statement.slots)[1],
    )
    toll = np.zeros(load.size)
    toll[tolled] = tolls.take(tolled.sum())
    own = statement.constant + load * toll

    columns = proof.node_station, proof.node_load, proof.node_vectors
    nodes = zip(*(each.tolist() for each in columns), strict=True)
    link_tree = owner[statement.user[statement.free]]
    by_tree = statement.free[np.argsort(link_tree, kind="stable")]
    terms = []
    for links, is_region in zip(
        np.split(by_tree, np.cumsum(np.bincount(link_tree))), proof.tree_is_region, strict=False
    ):
        pricing = Pricing(statement, links, toll if is_region else None)
        slots, possible = pricing.slots, np.isfinite(own[pricing.slots])
        constant = bonuses.take(slots.size) if is_region else own[slots]
        own[slots[possible]] -= constant[possible]
        tree = _Tree(pricing, constant, cutoffs.take(1)[0], statement.allows_unserved)
        bound = _tree_bound(tree, possible, nodes, multipliers)
        terms.append(bound if is_region else rounded_down(bound, pricing, constant))
    if next(nodes, None) or any(stream.rest.size for stream in streams):
        raise BadProof("it has entries that belong to no tree")
    terms += np.maximum.reduceat(own, statement.first_slot).tolist()
    # Tolls and bonuses cancel between the terms, so their rounding is added to the bound.
    cancelled = np.maximum.reduceat(np.abs(load * toll), statement.first_slot).sum()
    return math.fsum(terms) + ROUNDING * (trees + 2) * (cancelled + np.abs(proof.bonuses).sum())


def _in_regions(statement: Statement, proof: Proof) -> Bools:
    """The stations whose trees are all regions. Any other must be in one tree at most."""
    station, tree = (
        statement.station[statement.free],
        proof.user_tree[statement.user[statement.free]],
    )
    trees, count = max(proof.tree_cutoff.size, 1), statement.slots.size
    station, tree = np.divmod(np.unique(station * trees + tree), trees)
    its_trees = np.bincount(station, minlength=count)
    its_regions = np.bincount(station[proof.tree_is_region[tree]], minlength=count)
    if (shared := (its_trees > 1) & (its_regions < its_trees)).any():
        raise BadProof(f"station {shared.argmax()} is in several trees that are not all regions")
    return its_regions > 0


def _tree_bound(
    tree: _Tree, possible: Bools, nodes: Iterator[tuple[int, int, int]], multipliers: _Stream
) -> float:
    """The larger of the cutoff and the bounds of the leaves that stay above it."""
    pricing, proven = tree.pricing, tree.cutoff
    slot_station = pricing.stations[pricing.slot_station]
    pending = [(possible, math.inf)]
    while pending:
        allowed, bound = pending.pop()
        branched, last_low, vectors = next(nodes, (-1, -1, -1))
        if not 0 <= vectors <= multipliers.rest.size:
            raise BadProof("a tree is cut short")
        for _ in range(vectors):
            multiplier = multipliers.take(pricing.users.size)
            if bound > tree.cutoff:
                new_bound, allowed = tree.apply(allowed, multiplier)
                bound = min(bound, new_bound)
        if branched == -1:
            proven = max(proven, bound)
            continue
        if not (its_slots := slot_station == branched).any():
            raise BadProof(f"a tree branches on station {branched}, which is not in it")
        # The two children share out the parent's loads, so together they always cover it.
        for barred in (pricing.load <= last_low, pricing.load > last_low):
            kept = allowed & ~(its_slots & barred)
            pending.append((kept, bound if kept[its_slots].any() else -math.inf))
    return proven
