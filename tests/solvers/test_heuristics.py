"""The heuristics, against exact optima."""

import numpy as np
import pytest

import eea_bench
from eea_bench import Scenario, generate
from eea_bench.model.problem.objectives import as_objective
from tests.networks import problem_of, shipped
from tests.places import REFERENCE_NAMES, reference_instance, reference_optima


@pytest.mark.parametrize("name", REFERENCE_NAMES)
@pytest.mark.parametrize("solver", ["eeauf", "log-convex"])
def test_the_fair_methods_come_within_a_thousandth_and_bound_the_optimum(solver, name):
    problem = problem_of(eea_bench.load(reference_instance(name)), "log-ee")
    solution, optimum = shipped(solver)(problem), reference_optima(name)["log-ee"]["value"]
    users = problem.instance.user_count
    assert as_objective("log-ee").gap(problem.value(solution.assignment), optimum, users) <= 1e-3
    assert 0 <= as_objective("log-ee").gap(optimum, solution.bound, users) <= 0.03


@pytest.mark.parametrize("solver", ["eeauf", "log-convex"])
def test_a_bound_on_another_objective_is_not_reported(solver):
    assert shipped(solver)(problem_of(generate(Scenario(cells=1)))).bound is None


def test_a_pico_bias_moves_users_to_picos_but_never_below_a_threshold():
    instance = generate()
    plain, biased = (shipped("max-sinr")(problem_of(instance), pico_bias_db=b) for b in (0, 40))
    assert np.array_equal(plain.assignment, instance.links.sinr.argmax(axis=0))
    assert (biased.assignment >= 7).sum() > (plain.assignment >= 7).sum()
    assert eea_bench.judge(instance, biased.assignment).feasible


@pytest.mark.parametrize(("objective", "exact"), [("sum-ee", "bnb"), ("log-ee", "milp")])
def test_local_search_is_within_a_thousandth_on_seven_cells(objective, exact):
    gaps = []
    for drop in range(10):
        problem = problem_of(generate(seed=70, drop=drop), objective)
        value = problem.value(shipped("local-search")(problem).assignment)
        gaps.append(
            as_objective(objective).gap(
                value, shipped(exact)(problem).bound, problem.instance.user_count
            )
        )
    assert 0 <= np.mean(gaps) <= 1e-3


def test_local_search_counts_work_and_not_time():
    instance = generate(Scenario(cells=19))

    def answer(seed, **clock):
        problem = problem_of(instance, seed=seed, **clock)
        return shipped("local-search")(problem, effort=300).assignment.tolist()

    assert answer(1) == answer(1, ticks=True, limit=1e8) != answer(2)
