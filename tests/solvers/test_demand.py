"""Demands: the local search, and the optima that other people published."""

from dataclasses import replace

import numpy as np
import pytest

from eea_bench import Instance, Problem, Station, load
from eea_bench.loading.importing import shipped_module
from tests import outside
from tests.networks import shipped
from tests.places import general_references
from tests.tiny import cases

QUICK = ["facility/cap71.txt", "association/ds1.in", "assignment/c0515_1.txt", "capacitated/p1"]


def test_local_search_finds_the_optimum_of_tiny_instances():
    for case in cases(range(110, 150), ["demand"], each=2):
        answer = shipped("local-search")(case.problem(), effort=5000)
        assert answer.bound is None and not answer.infeasible
        if case.optimum is not None:
            row = case.truth.row(answer.assignment)
            assert case.truth.feasible[row], case
            assert case.truth.values(case.objective)[row] == pytest.approx(case.optimum), case


def test_exact_proves_the_oracles_optimum_whatever_the_sharing():
    for case in cases(range(30), each=1):
        case.require_solved(shipped("exact")(case.problem()))


def test_local_search_empties_a_station_that_no_single_move_would():
    """Each user is best off at the second station, but the first must be awake anyway."""
    stations = [Station.pico(circuit_power_w=50.0, sleep_power_w=0.0)] * 2
    rates = np.array([[100.0] * 41, [400.0] * 40 + [0.0]])
    instance = Instance.from_rates(rates, stations=stations, min_rate=1.0, sharing="demand")
    answer = shipped("local-search")(Problem(instance=instance, objective="total-power"))
    assert not answer.assignment.any()


@pytest.mark.parametrize(
    ("path", "objective", "optimum"),
    general_references("demand-7*") + general_references("overload-7*"),
)
def test_seven_cells_against_the_references(path, objective, optimum):
    problem = Problem(instance=load(path), objective=objective)
    found = shipped("local-search")(problem).assignment
    assert problem.feasible(found)
    assert -1e-6 <= problem.goal.gap(problem.value(found), optimum, 1) <= 0.01
    near = shipped("exact")(problem, gap=0.02)
    assert near.bound >= optimum and not near.timed_out
    assert problem.goal.gap(problem.value(near.assignment), near.bound, 1) <= 0.02


def test_local_search_repeats_from_its_seed_and_never_loses_its_start():
    rates = np.random.default_rng(0).uniform(2, 9, (6, 40))
    instance = Instance.from_rates(rates, min_rate=1.0, sharing="demand")

    def found(effort, start=None):
        problem = Problem(instance=instance, objective="max-load", start=start)
        return shipped("local-search")(problem, effort=effort).assignment

    good, problem = found(25_000), Problem(instance=instance, objective="max-load")
    assert (good == found(25_000)).all() and problem.feasible(good)
    assert problem.value(found(100, good)) >= problem.value(good)
    assert shipped("local-search")(replace(problem, time_limit_s=0.0)).timed_out


@pytest.mark.parametrize("name", QUICK)
def test_milp_proves_a_published_optimum(name):
    if not outside.least_costs():
        pytest.skip("the published instances are not on this machine")
    case = outside.published(name)
    answer = shipped("milp")(problem := case.problem(), start="max-sinr")
    assert problem.feasible(answer.assignment)
    assert -problem.value(answer.assignment) == pytest.approx(case.least_cost, abs=case.rounding)
    assert -answer.bound == pytest.approx(case.least_cost, abs=case.rounding, rel=1e-6)


def require_promises_kept(case, rng):
    """No answer with a link beats a given one by more than that link's promise."""
    truth, problem, values = case.truth, case.problem(), case.truth.values(case.objective)
    given = rng.choice(np.flatnonzero(truth.feasible))
    promise_of_links = shipped_module("_demand.knapsacks").promise_of_links
    promise, links = promise_of_links(problem, truth.assignments[given], 60), problem.form.links
    gain = values - values[given]
    if case.objective == "network-ee":
        gain *= -truth.values("total-power")
    uses = (truth.assignments[:, links.user] == links.station) & truth.feasible[:, None]
    most = np.where(uses, gain[:, None], -np.inf).max(axis=0)
    assert (promise >= most - 1e-12 * abs(values[given])).all(), case
    return (promise < 0).sum()


def test_the_knapsack_bound_bars_links_but_none_that_a_better_answer_needs():
    rng = np.random.default_rng(0)
    chosen = [each for each in cases(range(60), ["demand"], each=2) if each.objective != "max-load"]
    assert sum(require_promises_kept(each, rng) for each in chosen if each.optimum is not None) > 10


def test_milp_stays_exact_when_it_narrows_the_links(monkeypatch):
    monkeypatch.setattr(shipped_module("milp.narrowing"), "_MANY_LINKS_A_USER", 0)
    monkeypatch.setattr(shipped_module("milp.narrowing"), "_TRIED_LINKS_A_USER", 1)
    for case in cases(range(60, 90), ["demand"], each=2):
        feasible = case.truth.assignments[case.truth.feasible]
        start = feasible[len(feasible) // 2] if len(feasible) else None
        case.require_solved(shipped("milp")(case.problem(start=start), start="max-sinr"))


@pytest.mark.parametrize("gap", [0.0, 0.05])
def test_bisection_on_a_cap_proves_the_lowest_peak(gap):
    for case in cases(range(30), ["demand"]):
        if case.objective == "max-load" and case.optimum:
            problem = case.problem()
            best = shipped_module("milp.best").Best(problem, gap)
            best.offer(case.truth.assignments[case.truth.feasible][-1])
            best.tighten(-shipped_module("milp.estimates").least_peak(model := model_of(problem)))
            assert shipped_module("milp.search")._bisect_peak(best, model.blocks)
            assert best.bound >= case.optimum * (1 + 1e-12), case
            assert case.goal.gap(best.value, best.bound, 1) <= max(gap, 1e-6), case


def model_of(problem):
    links = problem.form.links
    blocks = shipped_module("milp.blocks").blocks_of(problem, links, [])
    return shipped_module("milp.model").Model(problem, links, blocks)
