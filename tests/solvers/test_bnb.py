"""The branch and bound, against brute force, `milp` and the reference optima."""

from dataclasses import replace

import numpy as np
import pytest

import eea_bench
from eea_bench import Scenario, generate
from eea_bench.loading.importing import shipped_module
from eea_bench.proof.verdict import check_proof
from tests.networks import QUIRKS, awkward_network, problem_of, proof_of, shipped, tiny_network
from tests.places import REFERENCE_NAMES, reference_instance, reference_optima

RATIOS = ("sum-ee", "relaxed-ee")


def solve_and_check(problem, optimum):
    """Whatever its ending, the answer is feasible, and both bounds are at least the optimum."""
    solution = shipped("bnb")(problem)
    verdict = eea_bench.judge(problem.instance, solution.assignment, problem.objective)
    proof = check_proof(proof_of(problem, solution), problem.instance, problem.objective, verdict)
    assert verdict.feasible
    assert min(solution.bound, proof.bound) >= optimum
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
def no_local_search(monkeypatch):
    """Local search finds most optima by itself, which would hide a tree that loses them."""
    incumbent = shipped_module("_search.incumbent")
    monkeypatch.setattr(incumbent.Incumbent, "anneal", lambda *_: None)
    monkeypatch.setattr(incumbent, "_WORK_AT_ONCE", 0)


@pytest.mark.parametrize("first", range(0, 2000, 500))
def test_it_agrees_with_brute_force(first):
    for seed in range(first, first + 500):
        instance, objective = tiny_network(seed), RATIOS[seed // 8 % 2]
        optimum = optimum_by("brute-force", instance, objective)
        assert not solve_and_check(problem_of(instance, objective), optimum).timed_out


@pytest.mark.usefixtures("no_local_search")
def test_the_tree_finds_the_optimum_unaided():
    for seed in range(2000, 2600):
        instance, objective = tiny_network(seed), RATIOS[seed // 8 % 2]
        optimum = optimum_by("brute-force", instance, objective)
        assert not solve_and_check(problem_of(instance, objective), optimum).timed_out


@pytest.mark.usefixtures("no_local_search")
def test_leaves_close_by_transportation_when_the_multipliers_do_not(monkeypatch):
    monkeypatch.setattr(shipped_module("_search.relaxation").Relaxation, "solve", lambda *_: None)
    monkeypatch.setattr(shipped_module("_search.exact").ExactSearch, "_round", lambda _: None)
    for seed in range(3000, 3040):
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
@pytest.mark.parametrize("readings", [0, 1, 3, 10, 30, 100, 300, 1000])
def test_a_search_that_is_cut_off_has_a_valid_bound(readings):
    instance = generate(seed=8)
    optimum = optimum_by("bnb", instance, "sum-ee")
    solution = solve_and_check(problem_of(instance, ticks=True, limit=readings), optimum)
    assert solution.timed_out or readings > 30


def test_pricing_that_runs_out_of_work_still_bounds(monkeypatch):
    instance = generate(Scenario(threshold_db=-20), seed=8)
    optimum = optimum_by("bnb", instance, "sum-ee")
    monkeypatch.setattr(shipped_module("_search.relaxation"), "_WORK_AT_ONCE", 1)
    assert shipped("bnb")(problem_of(instance, ticks=True, limit=2000)).bound >= optimum


def test_with_no_time_to_set_up_it_gives_max_sinr_and_a_simple_bound(monkeypatch):
    instance = generate(seed=8)
    optimum = optimum_by("bnb", instance, "sum-ee")
    monkeypatch.setattr(shipped_module("_search.parts"), "_SET_UP_S_PER_LINK", 1.0)
    solution = shipped("bnb")(problem_of(instance))
    assert solution.timed_out and solution.bound >= optimum
    assert eea_bench.judge(instance, solution.assignment).feasible


def test_a_station_with_thousands_of_users_is_proven():
    problem = problem_of(generate(Scenario(cells=1, users=1500, threshold_db=-20)))
    found = problem.value(shipped("local-search")(problem).assignment)
    assert not solve_and_check(problem, found).timed_out


@pytest.mark.parametrize("wants_proof", [False, True])
def test_finished_nodes_are_kept_only_for_a_proof(wants_proof):
    problem = replace(problem_of(generate(seed=8)), wants_proof=wants_proof)
    part = shipped_module("_search.parts").split(problem)[0][-1]
    search = shipped_module("_search.schedule").begin(problem, part).search
    search.step()
    assert search.tree.nodes == 1
    assert bool(search.root.account.children) == wants_proof


def test_depth_first_when_memory_is_full_gives_the_same_optimum(monkeypatch):
    instance = generate(Scenario(cells=12), seed=8)
    optimum = optimum_by("bnb", instance, "sum-ee")
    monkeypatch.setattr(shipped_module("_search.tree"), "_MEMORY_BYTES", 1)
    assert not solve_and_check(problem_of(instance), optimum).timed_out


@pytest.mark.parametrize("objective", RATIOS)
@pytest.mark.parametrize("seed", range(3))
def test_regions_tighten_the_root_and_still_bound_the_optimum(objective, seed):
    instance = generate(Scenario(cells=12), seed=seed)
    optimum, problem = optimum_by("bnb", instance, objective), problem_of(instance, objective)
    parts, settled = shipped_module("_search.parts").split(problem)
    started = [shipped_module("_search.schedule").begin(problem, part) for part in parts]
    largest, steps = started[-1], iter(range(60, -1, -1))
    largest.regions = shipped_module("_search.regions").divide(
        largest.search, 2, lambda: True, True
    )
    largest.regions.grow(steps.__next__)
    assert largest.regions_lead

    arrays = shipped_module("_search.certificate").proof_arrays(started, instance.user_count)
    proof = proof_of(problem, eea_bench.Solution(None, proof=arrays))
    any_answer = eea_bench.judge(instance, np.argmax(instance.links.sinr, axis=0), objective)
    proven = check_proof(proof, instance, objective, any_answer).bound
    assert proven >= optimum
    assert proven == pytest.approx(settled + sum(each.bound for each in started), rel=1e-6)


@pytest.mark.parametrize("objective", RATIOS)
@pytest.mark.parametrize("name", REFERENCE_NAMES)
def test_it_reproduces_the_reference_optima(name, objective):
    problem = problem_of(eea_bench.load(reference_instance(name)), objective)
    known = reference_optima(name)[objective]
    solution = solve_and_check(problem, known["value"])
    assert not solution.timed_out
    assert problem.value(solution.assignment) <= known.get("bound", known["value"]) * (1 + 1e-6)
