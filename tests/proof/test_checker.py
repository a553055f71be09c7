"""A proof convinces the checker only of what is true, however it is tampered with."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eea_bench
from eea_bench import Scenario, generate
from eea_bench.model.problem.objectives import as_objective
from eea_bench.proof.pricing import OrdinaryPricing
from eea_bench.proof.proof import read_proof
from eea_bench.proof.statement import Statement
from eea_bench.proof.table import Table
from eea_bench.proof.tree import Tree
from eea_bench.proof.verdict import check_proof, proof_fault
from tests.networks import problem_of, proof_of, shipped
from tests.oracle import Enumeration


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
    for _ in range(100):
        instance = eea_bench.Instance.from_rates(rng.random((2, 3)))
        statement = Statement(instance, [(1.0, as_objective("sum-rate"))])
        table, multiplier, every = Table(statement, statement.free), rng.random(3), np.ones(8, bool)
        tree = Tree(table, OrdinaryPricing(table), statement.constant, every, -np.inf)
        bound, _ = tree.apply(every, multiplier)
        left = replace(tree, cutoff=np.nextafter(bound, 0)).apply(every, multiplier)[1]
        assert left[:4].sum() == left[4:].sum() == 1


@pytest.fixture(
    scope="module", params=["log-rate", "served", "network-ee", "total-power", "max-min"]
)
def general(request):
    """A drop with limits, and the proof of its optimum under each form of objective."""
    limits = {"min_rate": 3, "allow_unserved": True} if request.param == "served" else {}
    settings = {"min_rate": 0.5, "macro_sleep_w": 60, "pico_sleep_w": 4.3} | limits
    problem = problem_of(generate(Scenario(cells=3, **settings), seed=3), request.param)
    solution = shipped("bnb")(problem)
    return problem, problem.value(solution.assignment), proof_of(problem, solution)


@given(
    seed=st.integers(0, 10**6),
    size=st.floats(-8, 18),
    level=st.floats(0, 1.1),
    fall=st.floats(0, 50),
)
def test_nothing_forged_proves_too_much_of_a_general_problem(general, seed, size, level, fall):
    problem, optimum, proof = general
    rng, count = np.random.default_rng(seed), proof.multipliers.size
    forged = replace(
        proof,
        multipliers=proof.multipliers
        + 10**size * rng.normal(size=count) * (rng.random(count) < 0.05),
        tree_cutoff=proof.tree_cutoff - fall,
        level=proof.level * level,
        claim="infeasible" if seed % 5 == 0 else "bound",
    )
    shown = check_proof(forged, problem.instance, problem.goal, None)
    assert not shown.infeasible and (shown.bound is None or shown.bound >= optimum)


def test_a_proof_confirms_its_own_bound_and_no_lower_one(general):
    problem, optimum, proof = general
    arguments = proof, problem.instance, problem.goal
    assert proof_fault(*arguments, optimum + 1e-5 * abs(optimum)) is None
    assert "shows a bound of" in proof_fault(*arguments, optimum - 1e-5 * abs(optimum))
    assert "does not show infeasibility" in proof_fault(*arguments, None)


def test_a_proof_of_version_3_with_regions_still_checks():
    folder = Path(__file__).parent / "version3"
    instance, proof = eea_bench.load(folder / "net.json"), read_proof(folder / "proof.npz")
    assert proof.tree_is_region.sum() == 2 and proof.blends.any() and proof.region_multipliers.any()
    assert check_proof(proof, instance, "sum-rate", None).bound == pytest.approx(
        142.055031, rel=1e-6
    )


def test_a_proof_of_version_2_still_checks():
    folder = Path(__file__).parent / "version2"
    instance, proof = eea_bench.load(folder / "net.json"), read_proof(folder / "proof.npz")
    shown = check_proof(proof, instance, "network-ee", None)
    assert shown.bound == pytest.approx(Enumeration(instance).optimum("network-ee"), rel=1e-6)
