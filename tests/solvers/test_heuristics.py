"""The heuristics, against exact optima."""

import sys
from dataclasses import replace

import numpy as np
import pytest

import eea_bench
from eea_bench import Instance, NotApplicable, Scenario, Station, generate
from eea_bench.model.network import links
from eea_bench.model.network.sparse import SparseLinks
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.model.problem.objectives import as_objective
from tests.networks import problem_of, shipped
from tests.places import REFERENCE_NAMES, reference_instance, reference_optima
from tests.tiny import cases

HEURISTICS = (
    *("max-sinr", "eea", "eea-stable", "eeauf", "log-convex", "best-bias", "dual-pricing"),
    *("dual-descent", "best-response", "deferred-acceptance", "early-acceptance", "greedy-off"),
)


@pytest.mark.parametrize("name", REFERENCE_NAMES)
@pytest.mark.parametrize("solver", ["eeauf", "log-convex"])
def test_the_log_ee_methods_come_within_a_thousandth_and_bound_the_optimum(solver, name):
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


@pytest.fixture(scope="module")
def tiny_cases():
    """Those that the suite would start a solver on."""
    return [case for case in cases(range(120), each=3) if not why_infeasible(case.instance)]


@pytest.mark.parametrize("name", HEURISTICS)
def test_on_any_problem_a_heuristic_declines_or_answers_with_no_false_bound(name, tiny_cases):
    answered = 0
    for case in tiny_cases[:: 6 if name in ("log-convex", "eea") else 2]:
        quick = {"eeauf": {"iterations": 20}, "dual-pricing": {"iterations": 20}}
        quick |= {"eea": {"max_outer": 3}, "best-bias": {"step_db": 10.0}}
        try:
            solution = shipped(name)(case.problem(), **quick.get(name, {}))
        except NotApplicable as reason:
            assert str(reason)
            continue
        answered += 1
        verdict = eea_bench.judge(case.instance, solution.assignment, case.goal)
        assert not verdict.violators or name == "eea", case
        assert not solution.timed_out and not solution.infeasible, case
        if solution.bound is not None and case.optimum is not None:
            assert solution.bound >= case.optimum - 1e-9, case
    assert answered > 20


@pytest.mark.parametrize("sharing", ["equal", "streams", "none"])
@pytest.mark.parametrize(
    ("name", "objective"),
    [*(("eeauf", "log-ee"), ("log-convex", "log-ee")), ("dual-pricing", "log-rate")],
)
def test_a_dual_bound_is_given_only_where_no_user_gets_more_than_its_share(
    name, objective, sharing
):
    instance = generate(Scenario(cells=1, sharing=sharing))
    assert (shipped(name)(problem_of(instance, objective)).bound is None) == (sharing == "none")


def sleepy_rates(**rules):
    """The rates of a drop, as a matrix and as a list."""
    drop = generate(Scenario(cells=3, pico_sleep_w=1, pico_max_users=4))
    rate = drop.links.rate * drop.links.permitted
    rate[:, [0, 17, -1]] *= not rules.get("allow_unserved")
    listed = SparseLinks(*np.nonzero(rate), drop.user_count, rate=rate[rate > 0])
    dense = Instance("dense", drop.stations, rate=rate, **rules)
    return dense, replace(dense, rate=None, sparse=listed)


@pytest.mark.parametrize("allow_unserved", [False, True])
@pytest.mark.parametrize("name", HEURISTICS)
def test_a_sparse_instance_gets_the_same_answer_with_no_matrix(name, allow_unserved, monkeypatch):
    dense, sparse = sleepy_rates(allow_unserved=allow_unserved)
    expected = shipped(name)(problem_of(dense, "network-ee")).assignment
    monkeypatch.setattr(links, "MAX_GAINS", 0)
    assert np.array_equal(shipped(name)(problem_of(sparse, "network-ee")).assignment, expected)
    assert (expected[[0, 17, -1]] == -1).all() == allow_unserved


@pytest.mark.parametrize("name", HEURISTICS)
def test_with_no_link_at_all_nobody_is_served(name):
    stations = [Station.pico(sleep_power_w=1), Station.macro()]
    instance = Instance("deaf", stations, np.full((2, 3), -300.0), 0, allow_unserved=True)
    assert shipped(name)(problem_of(instance, "served")).assignment.tolist() == [-1] * 3


def test_max_sinr_says_when_it_takes_the_highest_rate_and_keeps_no_quota():
    instance = Instance.from_rates([[3, 2, 1], [1, 1, 2]], max_users=[1, 2])
    solution = shipped("max-sinr")(problem_of(instance, "sum-rate"))
    assert solution.assignment.tolist() == [0, 0, 1]
    assert "gives no SINRs" in solution.note
    assert shipped("max-sinr")(problem_of(generate(Scenario(cells=1)))).note is None
    with pytest.raises(NotApplicable, match="a tier named pico"):
        shipped("max-sinr")(problem_of(instance, "sum-rate"), pico_bias_db=3.0)


def test_log_convex_says_why_clarabel_cannot_load(monkeypatch, tmp_path):
    (tmp_path / "clarabel.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "clarabel", raising=False)
    with pytest.raises(NotApplicable, match="Clarabel, which cannot be loaded: DLL load failed"):
        shipped("log-convex")(problem_of(generate(Scenario(cells=1))))
