"""The bound of regions: true, confirmed by the checker, and better than the root's."""

from dataclasses import replace

import numpy as np
import pytest

import eea_bench
from eea_bench import Instance, Scenario, generate
from eea_bench.loading.importing import shipped_module
from eea_bench.proof.verdict import check_proof
from tests.networks import QUIRKS, awkward_network, problem_of, proof_of, searches_of, shipped


@pytest.fixture
def small_regions(tune):
    tune("regions", large_stations=1.5)


def by_regions(problem, span_s=0.03):
    """The largest part after work on its regions, and the bounds claimed and proven for all."""
    instance, (settled, started) = problem.instance, searches_of(problem)
    largest = started[-1] if started else None
    if largest and largest.can_grow:
        shipped_module("_search.drivers.schedule").try_regions(largest, span_s, lambda: True)
    certificate = shipped_module("_search.drivers.certificate").Certificate(instance.user_count)
    for progress in started:
        certificate.add(progress)
    proof = proof_of(problem, eea_bench.Solution(None, proof=certificate.arrays()))
    proven = check_proof(proof, instance, problem.objective, None).bound
    return largest, settled + sum(each.bound for each in started), proven


def optimum_of(problem):
    solution = shipped("bnb")(problem)
    assert not solution.timed_out
    return problem.value(solution.assignment)


@pytest.mark.parametrize(
    ("objective", "limits"),
    [
        ("sum-ee", {}),
        ("relaxed-ee", {}),
        ("sum-rate", {"macro_max_users": 50, "min_rate": 0.05}),
        ("sum-rate", {"sharing": "streams"}),
    ],
)
def test_regions_tighten_the_root_and_still_bound_the_optimum(objective, limits, tune):
    problem = problem_of(generate(Scenario(cells=12, **limits), seed=1), objective)
    optimum = optimum_of(problem)
    tune("regions", large_stations=4)
    largest, claimed, proven = by_regions(problem, 0.3)
    assert len(largest.leading_settlement.trees) > 1
    assert optimum <= proven <= claimed and proven == pytest.approx(claimed, rel=1e-4)


@pytest.mark.usefixtures("small_regions")
def test_regions_bound_awkward_networks(tune):
    tune("tree", root_rounds=1, root_iterations=2)  # A weak root leaves the work to them.
    settled = 0
    for seed in range(42):
        instance = awkward_network(seed, 8, 60, QUIRKS[seed % len(QUIRKS)])
        problem = problem_of(instance, ("sum-ee", "sum-rate", "alpha-fair[alpha=2]")[seed % 3])
        largest, claimed, proven = by_regions(problem, 0.002)
        found = problem.value(shipped("local-search")(problem).assignment)
        assert found - 1e-12 * abs(found) <= proven <= claimed + 5e-7 * abs(claimed)
        settled += bool(largest and largest.leading_settlement)
    assert settled >= 20


@pytest.mark.usefixtures("small_regions")
@pytest.mark.parametrize("alpha", [8, 20])
def test_regions_claim_no_more_than_rounding_lets_the_checker_confirm(alpha):
    rng = np.random.default_rng(2)
    rates = rng.lognormal(1, 1, (8, 50)) * (rng.random((8, 50)) < 0.7)
    problem = problem_of(Instance.from_rates(rates), f"alpha-fair[alpha={alpha}]")
    _, claimed, proven = by_regions(problem)
    assert proven <= claimed


def test_knots_keep_up_with_tolls_that_fall_steeply_at_the_highest_loads():
    search = searches_of(problem_of(generate(Scenario(cells=12, users=80), seed=1)))[1][-1].search
    graph, multiplier = search.graph, search.root.multiplier
    tolerance = 0.1 * (search.root.bound - search.incumbent.value) / 12
    knots = shipped_module("_search.regions.knots").choose_knots(
        graph, multiplier, 1.4, tolerance, lambda: True
    )
    load = shipped_module("_search.graph").places(graph.first_slot)
    at_knots = graph.slot_base[knots.slot] + knots.load * knots.toll
    between = graph.slot_base[knots.between] + load[knots.between] * knots.blended(knots.toll)
    assert knots.between.size > 3 * knots.slot.size
    assert ((between - knots.blended(at_knots)) / knots.blended(knots.allowance)).max() < 5


def test_full_memory_stops_the_trees_and_leaves_a_bound(tune):
    problem = problem_of(generate(Scenario(cells=12), seed=1))
    optimum = optimum_of(problem)
    tune("regions", memory_bytes=20_000)
    largest, claimed, proven = by_regions(problem, 0.3)
    assert 0 < sum(tree.multipliers.nbytes for tree in largest.settlement.trees) < 40_000
    assert optimum <= proven <= claimed


def test_a_target_gap_ends_a_large_search_early_and_it_repeats():
    instance = generate(Scenario(cells=61), seed=1, drop=1)
    first, second = (shipped("bnb")(problem_of(instance), gap=0.009) for _ in range(2))
    verdict = eea_bench.judge(instance, first.assignment)
    shown = check_proof(proof_of(problem_of(instance), first), instance, "sum-ee", verdict)
    assert first.proof["tree_is_region"].any() and not first.timed_out
    assert verdict.value < shown.bound <= first.bound <= verdict.value / (1 - 0.009)
    assert (first.bound, first.trace["nodes"][-1]) == (second.bound, second.trace["nodes"][-1])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_search_that_is_cut_off_traces_the_fall_of_its_regions(threads, tune):
    instance = generate(Scenario(cells=19, wrap_around=True), seed=1)
    tune("heuristic", work_per_second=1000)
    tune("regions", work_per_second=1e5, trials=((0.03, 9.0),), large_stations=6)
    problem = replace(problem_of(instance, ticks=True, limit=400), threads=threads)
    solution = shipped("bnb")(problem)
    bounds = solution.trace["bound"]
    assert solution.timed_out and solution.proof["tree_is_region"].any()
    assert np.diff(bounds).max() < 1e-8 and bounds[-1] == solution.bound < bounds[-3] < bounds[0]
    proven = check_proof(proof_of(problem, solution), instance, "sum-ee", None).bound
    assert problem.value(solution.assignment) < proven <= solution.bound
