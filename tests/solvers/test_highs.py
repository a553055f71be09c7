"""The two MILPs, against brute force and the reference optima."""

from dataclasses import replace

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eea_bench
from eea_bench import NotApplicable, Scenario, generate
from eea_bench.loading.importing import shipped_module
from eea_bench.model.problem.objectives import as_objective
from tests.networks import problem_of, shipped, tiny_network
from tests.places import REFERENCE_NAMES, reference_instance, reference_optima

MODELS = [("dinkelbach", "sum-ee"), ("dinkelbach", "relaxed-ee")]
MODELS += [("milp", objective) for objective in ("sum-ee", "relaxed-ee", "log-ee")]


def assert_proves(solver, problem, optimum):
    solution = shipped(solver)(problem)
    verdict = eea_bench.judge(problem.instance, solution.assignment, problem.objective)
    users = problem.instance.user_count
    assert verdict.feasible and not solution.timed_out
    assert as_objective(problem.objective).gap(optimum, solution.bound, users) >= -1e-12
    assert abs(as_objective(problem.objective).gap(verdict.value, solution.bound, users)) <= 1e-6
    assert abs(as_objective(problem.objective).gap(verdict.value, optimum, users)) <= 1e-6


@pytest.mark.parametrize(("solver", "objective"), MODELS)
@given(seed=st.integers(0, 10**6))
def test_it_proves_what_brute_force_finds(solver, objective, seed):
    problem = problem_of(tiny_network(seed), objective)
    assert_proves(solver, problem, problem.value(shipped("brute-force")(problem).assignment))


@pytest.mark.parametrize(("solver", "objective"), MODELS[:4])
@pytest.mark.parametrize("name", ["tiny.json", "one-cell.json", "hetnet-mat.json"])
def test_it_proves_the_small_references(solver, objective, name):
    problem = problem_of(eea_bench.load(reference_instance(name)), objective)
    assert_proves(solver, problem, reference_optima(name)[objective]["value"])


@pytest.mark.parametrize("name", REFERENCE_NAMES)
def test_milp_proves_log_ee_at_every_size(name):
    problem = problem_of(eea_bench.load(reference_instance(name)), "log-ee")
    assert_proves("milp", problem, reference_optima(name)["log-ee"]["value"])


@pytest.mark.parametrize("solver", ["dinkelbach", "milp"])
def test_cut_off_it_gives_a_feasible_answer_and_a_valid_bound(solver):
    instance = generate(Scenario(cells=3, users=20), seed=2)
    readings = iter([9.9])  # This clock leaves HiGHS a few hundredths of a second.
    problem = replace(problem_of(instance, limit=10), elapsed_s=lambda: next(readings, 10))
    solution = shipped(solver)(problem)
    assert solution.timed_out and eea_bench.judge(instance, solution.assignment).feasible
    assert solution.bound >= problem.value(shipped("bnb")(problem_of(instance)).assignment)


@pytest.mark.parametrize("solver", ["dinkelbach", "milp"])
def test_a_model_too_large_to_build_is_skipped_with_its_size(solver):
    problem = problem_of(generate(), limit=0.01)
    with pytest.raises(
        NotApplicable, match=f"{shipped_module(solver).model_size(problem):,} variables"
    ):
        shipped(solver)(problem)


@pytest.mark.parametrize("solver", ["dinkelbach", "milp"])
def test_every_checkpoint_is_feasible_with_a_valid_bound(solver):
    instance, handed_in = generate(Scenario(cells=3, picos=2, users=10), seed=2), []
    problem = replace(problem_of(instance), checkpoint=handed_in.append)
    optimum = problem.value(shipped("bnb")(problem).assignment)
    shipped(solver)(problem)
    assert all(eea_bench.judge(instance, each.assignment).feasible for each in handed_in)
    assert optimum <= handed_in[-1].bound
    bounds = [each.bound for each in handed_in if each.bound is not None]
    assert bounds[-1] < bounds[0]
    assert problem.value(handed_in[-1].assignment) == pytest.approx(optimum, rel=1e-6)


def test_it_runs_after_the_process_has_used_highs_with_more_threads():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.minimize(other.addVariable())
    problem = problem_of(generate(Scenario(cells=1, users=10)))
    assert_proves("milp", problem, problem.value(shipped("bnb")(problem).assignment))
