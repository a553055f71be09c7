"""Gaps, broken rules and reasons for infeasibility, on cases small enough to work out by hand."""

import math

import numpy as np
import pytest

from eea_bench import InputError, Instance, NotApplicable, Problem, Station, judge, objective
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.model.problem.objectives import OBJECTIVES, as_objective, described

RATES = [[6, 4, 2], [0, 3, 9]]


@pytest.mark.parametrize(
    ("name", "value", "reference", "gap"),
    [
        ("sum-rate", 3, 4, 0.25),
        ("served", 0, 0, 0),
        ("served", 0, 5, 1),
        ("total-power", -125, -100, 0.2),
        ("max-load", -0.5, -0.4, 0.2),
        ("log-rate", -3 + 10 * math.log(0.9), -3, 0.1),
        ("alpha-fair[alpha=0.5]", 9, 10, 0.19),
        ("alpha-fair[alpha=3]", -4, -1, 0.5),
        ("alpha-fair[alpha=1]", 10 * math.log(0.9), 0, 0.1),
        ("mine", -5, -4, 0.2),
        ("mine", -1, 3, 1),
        ("mine", 0, 0, 0),
    ],
)
def test_gaps_follow_their_formulas_for_values_of_any_sign(name, value, reference, gap):
    goal = described(name)
    assert goal.gap(value, reference, 10) == pytest.approx(gap)
    assert (goal.gap(reference, value, 10) < 0) == (gap > 0)


@pytest.mark.parametrize("name", [*OBJECTIVES, "alpha-fair[alpha=0.99]", "mine"])
def test_a_reference_within_the_margin_is_within_the_gap(name):
    goal = described(name)
    value = -7.0 if goal.is_cost or name == "alpha-fair" else 7.0
    reference = value + goal.gap_rule.margin(value, 0.01, 10)
    assert 0.0099 <= goal.gap(value, reference, 10) <= 0.01 + 1e-12


def test_the_judge_names_each_broken_rule_and_who_breaks_it():
    instance = Instance.from_rates(RATES, max_users=[1, 3], min_users=[0, 2], min_rate=[1, 2.5, 1])
    verdict = judge(instance, [1, 0, 0], "sum-rate")
    assert [(each.rule, each.station, each.user) for each in verdict.breaches] == [
        ("link", 1, 0),
        ("min-rate", 0, 1),
        ("min-users", 1, None),
        ("max-users", 0, None),
    ]
    assert str(verdict.breaches[1]) == "user 1 gets 2 at station 0, below its minimum rate of 2.5"
    assert (verdict.violations, verdict.feasible, verdict.repaired_value) == (4, False, None)


def test_a_station_a_hair_too_full_is_told_from_a_full_one():
    instance = Instance.from_rates([[2, 2]], sharing="demand", min_rate=[1, 1 + 2e-8])
    assert "100.000001%" in str(judge(instance, [0, 0], "sum-rate").breaches[0])


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        (
            {"max_users": 1},
            "these 3 users (users 0, 1 and 2) can reach only stations 0 and 1, which hold",
        ),
        ({"min_rate": 5}, "no station can serve user 1 within the minimum rates"),
        ({"min_users": [0, 3]}, "at least 3 users at station 1, but only 2 can be served there"),
    ],
)
def test_infeasibility_is_explained(limits, reason):
    assert reason in why_infeasible(Instance.from_rates(RATES, **limits)).reason


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("sum-ee", {}, "station 0 has no power_dbm"),
        ("log-rate", {"allow_unserved": True}, "unserved"),
        ("max-load", {}, "needs `demand`"),
        ("max-min", {"sharing": "demand", "min_rate": 1}, "scores alike"),
        ("relaxed-ee", {"sharing": "none", "stations": [Station.pico()] * 2}, "`equal` sharing"),
        ("alpha-fair[alpha=-1]", {}, "alpha: expected a number from 0"),
        ("alpha-fair[beta=1]", {}, "unknown parameter"),
        ("sum-rates", {}, "did you mean 'sum-rate'"),
    ],
)
def test_an_objective_that_does_not_fit_is_refused(name, settings, cause):
    with pytest.raises(InputError, match=cause):
        judge(Instance.from_rates(RATES, **settings), [0, 0, 1], name)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda link: np.sqrt(link.rate - 1), r"NaN for user 2 at station 0 \(load 3"),
        (lambda link: link.rate[:2], "returned shape"),
        (lambda link: link.rate.sum(), "among others"),
        (lambda link: link.rate / link.rate.max(), "among others"),
        (lambda link: None, "expected real numbers"),
        (lambda link: link.sinr, "raised AttributeError"),
    ],
)
def test_an_unsound_objective_of_ones_own_is_refused(function, cause):
    with pytest.raises(InputError, match=cause):
        as_objective(objective("mine")(function)).require_sound(Instance.from_rates(RATES))


def test_a_problem_gives_its_limits_and_tests_an_answer():
    problem = Problem(instance=Instance.from_rates(RATES, max_users=[1, None]), objective="max-min")
    assert problem.max_users.tolist() == [1, 3]
    assert problem.effective_rates([0, 1, 1]).tolist() == [6, 1.5, 4.5]
    assert problem.feasible([0, 1, 1]) and problem.breaches([0, 0, 1])[0].rule == "max-users"
    with pytest.raises(NotApplicable, match="only rates"):
        problem.sinr  # noqa: B018
