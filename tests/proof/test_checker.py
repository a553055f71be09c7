"""A proof convinces the checker only of what is true, however it is tampered with."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eea_bench
from eea_bench import Scenario, generate
from eea_bench.proof import checker
from eea_bench.proof.verdict import check_proof
from tests.networks import problem_of, proof_of, shipped


@pytest.fixture(scope="module")
def solved():
    """A drop whose tree branches, its optimal answer, and the proof."""
    problem = problem_of(generate(seed=8))
    solution = shipped("bnb")(problem)
    proof = proof_of(problem, solution)
    assert (proof.node_station >= 0).any()
    return problem.instance, solution.assignment, proof


def verdict_on(instance, assignment, proof, objective="sum-ee"):
    return check_proof(proof, instance, objective, eea_bench.judge(instance, assignment, objective))


def test_the_true_proof_is_accepted(solved):
    assert verdict_on(*solved).optimal


def _pruned(proof):
    """The root alone, passed off as a leaf."""
    users = (proof.user_tree == 0).sum()
    return {
        "node_station": np.array([-1]),
        "node_load": np.array([-1]),
        "node_vectors": proof.node_vectors[:1],
        "multipliers": proof.multipliers[: users * proof.node_vectors[0]],
    }


TAMPERINGS = {
    "zero multipliers": lambda p: {"multipliers": 0 * p.multipliers},
    "scaled multipliers": lambda p: {"multipliers": 1.3 * p.multipliers},
    "NaN multipliers": lambda p: {"multipliers": np.nan * p.multipliers},
    "huge multipliers": lambda p: {"multipliers": p.multipliers - 1e17},
    "missing multipliers": lambda p: {"multipliers": p.multipliers[:-1]},
    "extra multipliers": lambda p: {"multipliers": np.append(p.multipliers, 0)},
    "no branching": _pruned,
    "a missing leaf": lambda p: {
        name: getattr(p, name)[:-1] for name in ("node_station", "node_load", "node_vectors")
    },
    "other loads": lambda p: {"node_load": p.node_load + 1000},
    "an unknown station": lambda p: {"node_station": np.where(p.node_station < 0, -1, 99)},
    "a negative count": lambda p: {"node_vectors": -p.node_vectors},
    "a user left out": lambda p: {"user_tree": np.where(np.arange(210) < 20, -1, p.user_tree)},
    "a higher cutoff": lambda p: {"tree_cutoff": p.tree_cutoff * 1.01},
    "no tree": lambda p: {"tree_cutoff": p.tree_cutoff[:0], "tree_is_region": p.tree_is_region[:0]},
    "a false region": lambda p: {"tree_is_region": ~p.tree_is_region},
}


@pytest.mark.parametrize("tampering", TAMPERINGS)
def test_a_tampered_proof_is_refused(solved, tampering):
    instance, assignment, proof = solved
    assert not verdict_on(
        instance, assignment, replace(proof, **TAMPERINGS[tampering](proof))
    ).optimal


@given(seed=st.integers(0, 10**6), size=st.floats(-8, 18), cutoff=st.floats(0, 1))
def test_no_multipliers_and_no_cutoff_prove_a_bound_below_the_optimum(solved, seed, size, cutoff):
    instance, assignment, proof = solved
    rng = np.random.default_rng(seed)
    noise = (
        10**size
        * rng.normal(size=proof.multipliers.size)
        * (rng.random(proof.multipliers.size) < 0.05)
    )
    forged = replace(
        proof, multipliers=proof.multipliers + noise, tree_cutoff=proof.tree_cutoff * cutoff
    )
    assert (
        verdict_on(instance, assignment, forged).bound
        >= eea_bench.judge(instance, assignment).value
    )


def test_another_answer_is_refused_but_the_bound_stands(solved):
    instance, assignment, proof = solved
    worse = verdict_on(instance, instance.links.sinr.argmax(axis=0), proof)
    assert not worse.optimal and "below the bound" in worse.reason
    assert worse.bound == pytest.approx(eea_bench.judge(instance, assignment).value, rel=1e-6)
    assert "thresholds" in verdict_on(instance, np.zeros(210, dtype=int), proof).reason


def test_another_instance_is_refused_even_under_a_forged_digest(solved):
    instance, assignment, proof = solved
    stations = [
        replace(each, circuit_power_w=each.circuit_power_w * 5) for each in instance.stations
    ]
    changed = replace(instance, stations=(*stations[:3], *instance.stations[3:]))
    assert "another instance" in verdict_on(changed, assignment, proof).reason
    assert not verdict_on(
        changed, assignment, replace(proof, instance_digest=changed.digest)
    ).optimal


def test_another_objective_is_refused(solved):
    instance, assignment, proof = solved
    assert not verdict_on(*solved, "relaxed-ee").optimal
    assert not verdict_on(
        instance, assignment, replace(proof, objective="relaxed-ee"), "relaxed-ee"
    ).optimal


def test_trees_that_share_a_station_must_be_regions():
    problem = problem_of(generate(Scenario(cells=1, threshold_db=None)))
    solution = shipped("bnb")(problem)
    halves = replace(
        proof_of(problem, solution),
        user_tree=np.arange(30) % 2,
        tree_cutoff=np.zeros(2),
        tree_is_region=np.zeros(2, dtype=bool),
    )
    assert "several trees" in verdict_on(problem.instance, solution.assignment, halves).reason


def test_a_cutoff_a_hair_under_the_bound_leaves_each_station_its_best_load():
    rng = np.random.default_rng(0)
    for _ in range(300):
        station = checker._Station(np.arange(2), rng.random(2), np.ones(3), rng.random(3), None)
        arguments = {0: station, 1: station}, dict.fromkeys((0, 1), np.arange(3)), rng.random(2)
        bound, _ = checker._apply(*arguments, -np.inf)
        assert checker._apply(*arguments, np.nextafter(bound, 0))[1][0].size == 1
