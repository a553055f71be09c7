"""The judge and the form agree with an enumeration that shares no code with them."""

import numpy as np
import pytest

from eea_bench.model.problem.judge import judge
from eea_bench.model.problem.objectives import OBJECTIVES, as_objective
from tests.oracle import Enumeration
from tests.tiny import cases, fitting_objectives, tiny_instance


def require_judged_alike(case):
    truth, rng = case.truth, np.random.default_rng(0)
    values = truth.values(case.objective)
    for kind in (truth.feasible, ~truth.feasible):
        for row in rng.permutation(np.flatnonzero(kind))[:2]:
            verdict = judge(case.instance, truth.assignments[row], case.goal)
            assert verdict.feasible == truth.feasible[row], (case, row)
            assert verdict.value == pytest.approx(values[row], rel=1e-10, abs=1e-14), (case, row)


def require_same_feasible_set(instance):
    """The usable links and the quotas describe the feasible answers, no more and no fewer."""
    truth, links = Enumeration(instance), as_objective("served").form(instance).links
    most_load = np.zeros((instance.station_count, instance.user_count))
    most_load[links.station, links.user] = links.most_load
    borne = truth.company <= most_load[truth.assignments, np.arange(instance.user_count)]
    within = (truth.load >= instance.station_arrays.min_users) & (truth.utilisation <= 1 + 1e-9)
    allowed = (borne | ~truth.served).all(axis=1) & within.all(axis=1)
    assert (allowed == truth.feasible).all(), instance


def test_the_judge_gives_the_oracles_values_and_feasibility():
    for case in cases(range(80), each=4):
        require_judged_alike(case)


def test_the_form_allows_exactly_the_feasible_answers():
    for seed in range(150):
        require_same_feasible_set(tiny_instance(seed))


def test_an_objective_is_refused_exactly_where_it_makes_no_sense():
    for instance in map(tiny_instance, range(80)):
        fitting = fitting_objectives(instance)
        for goal in map(as_objective, OBJECTIVES):
            assert (goal.misfit(instance) is None) == (goal.name in fitting), (instance, goal)
