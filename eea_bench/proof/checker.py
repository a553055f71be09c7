"""The bound that a proof proves of a sum. Plain NumPy: it shares nothing with the search."""

import math

import numpy as np

from eea_bench.model.arrays import Bools
from eea_bench.proof.entries import BadProof, Entries
from eea_bench.proof.pricing import OrdinaryPricing, RegionPricing
from eea_bench.proof.proof import Proof
from eea_bench.proof.region import region_bound
from eea_bench.proof.rounding import rounded_down
from eea_bench.proof.statement import Statement
from eea_bench.proof.table import Table
from eea_bench.proof.tariff import Tariff
from eea_bench.proof.tree import Tree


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
    if proof.tree_is_region.size != trees:
        raise BadProof("its arrays differ in length")
    entries, has_units = Entries(proof), proof.region_multipliers.size > 0
    unit = entries.user_unit.take(owner.size if has_units else proof.user_unit.size)
    tariff = Tariff(statement, _in_regions(statement, proof), entries)

    link_tree = owner[statement.user[statement.free]]
    by_tree = statement.free[np.argsort(link_tree, kind="stable")]
    terms, is_in_ordinary_tree = [], np.zeros(statement.slots.size, dtype=bool)
    for links, is_region in zip(
        np.split(by_tree, np.cumsum(np.bincount(link_tree))), proof.tree_is_region, strict=False
    ):
        table, cutoff = Table(statement, links), entries.cutoffs.take(1)[0]
        if not is_region:
            constant = statement.constant[table.slots]
            tree = Tree(table, OrdinaryPricing(table), constant, np.isfinite(constant), cutoff)
            terms.append(rounded_down(tree.bound(entries), table, constant))
            is_in_ordinary_tree[table.stations] = True
            continue
        is_knot, toll = tariff.is_knot[table.slots], tariff.toll[table.slots]
        bonus = tariff.next_bonuses(table.slots)
        if has_units:
            bound = region_bound(table, is_knot, toll, bonus, unit[table.users], entries)
        else:
            bound = Tree(table, RegionPricing(table, toll), bonus, is_knot, cutoff).bound(entries)
        terms.append(max(bound, cutoff))
    entries.require_all_read()
    own = np.maximum.reduceat(tariff.own_brackets(), statement.first_slot)
    return math.fsum(terms + own[~is_in_ordinary_tree].tolist())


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
