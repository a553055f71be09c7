"""The branch and bound, against brute force, `milp` and the reference optima."""

from dataclasses import replace
from functools import cache

import pytest

import eea_bench
from eea_bench import Scenario, generate
from eea_bench.loading.importing import shipped_module
from eea_bench.proof.verdict import check_proof
from tests.networks import (
    QUIRKS,
    awkward_network,
    problem_of,
    proof_of,
    searches_of,
    shipped,
    tiny_network,
)
from tests.places import REFERENCE_NAMES, reference_instance, reference_optima

RATIOS = ("sum-ee", "relaxed-ee")


def solve_and_check(problem, optimum):
    """Whatever its ending, the answer is feasible, and both bounds are at least the optimum."""
    solution = shipped("bnb")(problem)
    verdict = eea_bench.judge(problem.instance, solution.assignment, problem.objective)
    proof = check_proof(proof_of(problem, solution), problem.instance, problem.objective, verdict)
    assert verdict.feasible
    assert min(solution.bound, proof.bound) >= optimum * (1 - 1e-14)
    assert proof.bound <= solution.bound * (1 + 5e-7)
    if not solution.timed_out:
        assert proof.optimal and solution.bound <= verdict.value * (1 + 2e-7)
    return solution


def optimum_by(solver, instance, objective):
    problem = problem_of(instance, objective)
    solution = shipped(solver)(problem)
    assert not solution.timed_out
    return problem.value(solution.assignment)


@pytest.fixture
def no_local_search(tune):
    """Local search finds most optima by itself, which would hide a tree that loses them."""
    tune("heuristic", first_effort=0, work_at_once=0)


@cache
def drop_and_optimum():
    """Seven cells, with an optimum that was computed apart from the product."""
    name = "seven-cell-1.json.gz"
    return eea_bench.load(reference_instance(name)), reference_optima(name)["sum-ee"]["value"]


@pytest.mark.parametrize("first", range(0, 1000, 500))
def test_it_agrees_with_brute_force(first):
    for seed in range(first, first + 500):
        instance, objective = tiny_network(seed), RATIOS[seed // 8 % 2]
        optimum = optimum_by("brute-force", instance, objective)
        assert not solve_and_check(problem_of(instance, objective), optimum).timed_out


@pytest.mark.usefixtures("no_local_search")
def test_the_tree_finds_the_optimum_unaided():
    for seed in range(2000, 2400):
        instance, objective = tiny_network(seed), RATIOS[seed // 8 % 2]
        optimum = optimum_by("brute-force", instance, objective)
        assert not solve_and_check(problem_of(instance, objective), optimum).timed_out


@pytest.mark.usefixtures("no_local_search")
def test_leaves_close_by_transportation_when_the_multipliers_do_not(monkeypatch):
    monkeypatch.setattr(
        shipped_module("_search.bound.relaxation").Relaxation, "solve", lambda *_: None
    )
    monkeypatch.setattr(
        shipped_module("_search.tree.search").ExactSearch, "_round", lambda *_, **__: None
    )
    for seed in range(3003, 3019):
        instance, objective = tiny_network(seed), RATIOS[seed // 8 % 2]
        optimum = optimum_by("brute-force", instance, objective)
        assert not solve_and_check(problem_of(instance, objective), optimum).timed_out


@pytest.mark.usefixtures("no_local_search")
@pytest.mark.parametrize("quirk", QUIRKS)
def test_it_agrees_with_milp_on_mid_sized_networks(quirk):
    for seed in range(4):
        instance, objective = awkward_network(seed, 5 + seed, 22, quirk), RATIOS[seed % 2]
        optimum = optimum_by("milp", instance, objective)
        assert not solve_and_check(problem_of(instance, objective), optimum).timed_out


@pytest.mark.usefixtures("no_local_search")
@pytest.mark.parametrize("readings", [0, 1, 2, 3, 5, 10, 30, 100])
def test_a_search_that_is_cut_off_has_a_valid_bound(readings):
    instance, optimum = drop_and_optimum()
    solution = solve_and_check(problem_of(instance, ticks=True, limit=readings), optimum)
    assert solution.timed_out or readings > 3


def test_pricing_that_runs_out_of_work_still_bounds(tune):
    instance = generate(Scenario(cells=1, users=900, threshold_db=None))
    problem = problem_of(instance)
    found = problem.value(shipped("local-search")(problem, effort=1000).assignment)
    tune("bound", work_at_once=1)
    assert shipped("bnb")(problem_of(instance, ticks=True, limit=300)).bound >= found


def test_with_no_time_to_set_up_it_gives_max_sinr_and_a_simple_bound(monkeypatch):
    instance, optimum = drop_and_optimum()
    monkeypatch.setattr(shipped_module("_set_up"), "_SET_UP_S_PER_LINK", 1.0)
    solution = shipped("bnb")(problem_of(instance))
    assert solution.timed_out and optimum <= solution.bound < 5 * optimum
    assert eea_bench.judge(instance, solution.assignment).feasible


def test_a_station_with_thousands_of_users_is_proven():
    problem = problem_of(generate(Scenario(cells=1, users=1500, threshold_db=-20)))
    found = problem.value(shipped("local-search")(problem).assignment)
    assert not solve_and_check(problem, found).timed_out


@pytest.mark.parametrize("wants_proof", [False, True])
def test_finished_nodes_are_kept_only_for_a_proof(wants_proof):
    problem = replace(problem_of(generate(seed=8)), wants_proof=wants_proof)
    search = searches_of(problem)[1][-1].search
    search.grow(lambda: search.tree.nodes < 1)
    assert search.tree.nodes == 1
    assert bool(search.root.account.children) == wants_proof


def test_a_bound_that_no_split_lowers_is_solved_further():
    """Scarce seats need multipliers far from the first. Splits alone took over 12,000 nodes."""
    problem = problem_of(generate(Scenario(cells=19, min_rate=0.6), seed=7, drop=7))
    tree = (search := searches_of(problem)[1][-1].search).tree
    search.grow(lambda: tree.nodes < 1000)
    assert tree.closed


def test_depth_first_when_memory_is_full_gives_the_same_optimum(tune):
    instance, optimum = drop_and_optimum()
    tune("tree", memory_bytes=1)
    assert not solve_and_check(problem_of(instance), optimum).timed_out


@pytest.mark.parametrize("objective", RATIOS)
@pytest.mark.parametrize("name", REFERENCE_NAMES)
def test_it_reproduces_the_reference_optima(name, objective):
    problem = problem_of(eea_bench.load(reference_instance(name)), objective)
    known = reference_optima(name)[objective]
    solution = solve_and_check(problem, known["value"])
    assert not solution.timed_out
    assert problem.value(solution.assignment) <= known.get("bound", known["value"]) * (1 + 1e-6)
