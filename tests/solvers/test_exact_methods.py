"""`brute-force`, `milp`, `dinkelbach` and `exact` on every kind of problem, against the oracle."""

from dataclasses import replace

import highspy
import numpy as np
import pytest

from eea_bench import Instance, NotApplicable, Problem, Scenario, Station, generate, load
from eea_bench.loading.importing import shipped_module
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.model.problem.objectives import OwnObjective
from tests.networks import shipped
from tests.oracle import Enumeration, Own
from tests.places import general_references
from tests.tiny import OWN, Case, cases


def unaided_milp(problem):
    """A good start would hide a model that cannot find the optimum."""
    return shipped("milp")(problem, start="max-sinr")


def case_of(rates, objective, **fields):
    instance = Instance.from_rates(rates, **fields)
    return Case(instance, objective, Enumeration(instance))


def exported_optimum(problem, path):
    shipped_module("milp").build_model(problem).write(str(path))
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    return highs.getInfo().objective_function_value


def test_brute_force_finds_the_oracles_optimum():
    for case in cases(range(120), each=3):
        case.require_solved(shipped("brute-force")(case.problem()))


def test_milp_proves_the_oracles_optimum():
    for case in cases(range(100, 190), each=2):
        case.require_solved(unaided_milp(case.problem()))


def test_dinkelbach_is_right_or_declines():
    solved = set()
    for case in cases(range(100), ["equal"]):
        if case.objective == "network-ee" or why_infeasible(case.instance):
            continue
        try:
            case.require_solved(shipped("dinkelbach")(case.problem()))
            solved.add(case.goal.name)
        except NotApplicable as reason:
            assert "milp does" in str(reason)
    assert {"sum-ee", "relaxed-ee", "sum-rate"} <= solved


@pytest.mark.parametrize(("name", "objective", "optimum"), general_references("*-2.json.gz"))
def test_milp_proves_the_references_on_two_cells(name, objective, optimum):
    goal = OwnObjective("video", OWN[0].user_value) if objective == "video" else objective
    problem = Problem(instance=load(name), objective=goal)
    solution = unaided_milp(problem)
    if optimum is None:
        assert solution.infeasible
    else:
        assert problem.feasible(solution.assignment)
        assert problem.value(solution.assignment) == pytest.approx(optimum, rel=1e-6)
        assert optimum - 1e-12 * abs(optimum) <= solution.bound <= optimum + 1e-6 * abs(optimum)


@pytest.mark.parametrize(("excess", "served"), [(0, 20), (5e-10, 20), (3e-9, 18), (5e-8, 18)])
def test_a_station_that_is_overfull_within_the_tolerance_of_highs_does_not_pass(excess, served):
    fields = {"min_rate": 1 + excess, "sharing": "demand", "allow_unserved": True}
    problem = Problem(
        instance=Instance.from_rates(np.full((2, 24), 10.0), **fields), objective="served"
    )
    solution = unaided_milp(problem)
    assert problem.feasible(solution.assignment)
    assert problem.value(solution.assignment) == solution.bound == served


@pytest.mark.parametrize("size", [1e-30, 1.0, 1e30])
@pytest.mark.parametrize("rent", [0.1, 0.7, 2.3])
def test_a_bound_is_valid_and_tight_for_optima_of_any_sign_and_size(size, rent):
    """At the highest rent it is best to serve nobody, which is worth exactly 0."""
    rates = np.random.default_rng(1).uniform(1, 2, (3, 5))
    goal = Own("rent", lambda link: size * link.rate, lambda n, load: -size * rent * (load > 0))
    for allow_unserved in (False, True):
        case = case_of(rates, goal, allow_unserved=allow_unserved)
        case.require_solved(unaided_milp(case.problem()))


def test_a_hopeless_link_does_not_drown_the_others():
    rates = np.random.default_rng(2).uniform(1, 3, (3, 6))
    rates[0, :3] = 1e-9
    for min_users in (0, [4, 0, 0]):
        case = case_of(rates, "alpha-fair[alpha=5]", min_users=min_users)
        case.require_solved(unaided_milp(case.problem()))


def test_proven_infeasibility_says_how_many_users_are_too_many():
    """Each station has room for the light user and one other, so counting cannot tell."""
    fields = {"min_rate": [0.1, 0.6, 0.6, 0.6], "sharing": "demand"}
    instance = Instance.from_rates(np.ones((2, 4)), **fields)
    assert not why_infeasible(instance)
    reason = unaided_milp(Problem(instance=instance, objective="served")).infeasible
    assert "the users' demands: at most 3 of the 4 users" in reason and "all but user " in reason


@pytest.mark.parametrize("objective", ["sum-rate", "network-ee", "max-min", "total-power"])
def test_cut_off_at_any_moment_every_answer_handed_in_is_sound(objective):
    scenario = Scenario(cells=1, picos=3, users=9, min_rate=0.5, pico_sleep_w=2.0)
    whole = Problem(instance=generate(scenario, seed=3), objective=objective)
    optimum = whole.value(shipped("brute-force")(whole).assignment)
    for readings in range(5):
        handed_in, clock = [], iter([0.0] * readings)
        problem = replace(whole, elapsed_s=lambda c=clock: next(c, 60), checkpoint=handed_in.append)
        last = unaided_milp(problem)
        assert last.timed_out or problem.value(last.assignment) == pytest.approx(optimum)
        for each in [*handed_in, last]:
            assert each.assignment is None or problem.feasible(each.assignment)
            assert each.bound is None or each.bound >= optimum


def test_the_exported_model_has_the_oracles_optimum(tmp_path):
    """Rates of an ordinary size, off the limits: the reader's own tolerances apply."""
    rng, kinds = np.random.default_rng(0), set()
    for case in [*cases(range(30), each=3), *cases(range(12), ["demand"])]:
        rate = case.instance.links.listed.rate
        if case.optimum is None or not 1e-2 < rate.min(initial=1) <= rate.max(initial=1) < 1e3:
            continue
        path = tmp_path / f"model.{rng.choice(['lp', 'mps'])}"
        if case.instance.sharing == "demand" and (abs(case.truth.utilisation - 1) < 1e-5).any():
            continue
        kinds.add(case.problem().form.kind)
        assert exported_optimum(case.problem(), path) == pytest.approx(case.optimum, 1e-5, 1e-5), (
            case
        )
    assert kinds == {"sum", "ratio", "least", "peak"}


def test_a_network_that_draws_nothing_asleep_has_a_ratio(tmp_path):
    stations = [Station.pico(sleep_power_w=0.0)] * 2
    case = case_of([[3, 1, 2], [1, 4, 2]], "network-ee", stations=stations, allow_unserved=True)
    case.require_solved(unaided_milp(case.problem()))
    assert exported_optimum(case.problem(), tmp_path / "m.lp") == pytest.approx(case.optimum)
