"""Demands: the local search, and the optima that other people published."""

from dataclasses import replace

import numpy as np
import pytest

from eea_bench import Instance, Problem, Station, load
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
