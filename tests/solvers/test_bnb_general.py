"""The branch and bound on every objective and limit, against an enumeration of their formulas."""

import itertools

import numpy as np
import pytest

import eea_bench
from eea_bench import Instance, Problem, Scenario, Station, generate
from eea_bench.loading.importing import shipped_module
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.model.problem.objectives import OwnObjective
from eea_bench.proof.verdict import proof_fault
from tests.networks import problem_of, proof_of, shipped
from tests.outside import least_costs
from tests.places import general_references, shared
from tests.tiny import OWN, cases

SHARINGS = ("equal", "equal", "streams", "none")
VIDEO = OwnObjective("video", OWN[0].user_value)
QUOTAS = {"macro_max_users": 26, "pico_max_users": 4}
SLEEP = {"macro_sleep_w": 60, "pico_sleep_w": 4.3}


def solved(problem, **parameters):
    """Whatever it claims, a bound or infeasibility, its proof must confirm."""
    solution = shipped("bnb")(problem, **parameters)
    proof = proof_of(problem, solution)
    assert proof_fault(proof, problem.instance, problem.goal, solution.bound) is None
    return solution


def open_gap(problem, solution):
    assert problem.feasible(solution.assignment)
    value = problem.value(solution.assignment)
    return problem.goal.gap(value, solution.bound, problem.instance.user_count)


@pytest.mark.parametrize("first", range(0, 400, 200))
def test_it_agrees_with_the_enumeration(first):
    for case in cases(range(first, first + 200), SHARINGS, each=4):
        case.require_solved(solved(case.problem(wants_proof=True)))


def test_the_tree_finds_the_optimum_unaided(monkeypatch):
    """Local search finds most optima by itself, which would hide a tree that loses them."""
    heuristic = shipped_module("_search.heuristic.incumbent").Incumbent
    monkeypatch.setattr(heuristic, "anneal", lambda *_: None)
    monkeypatch.setattr(shipped_module("_search.heuristic.seater"), "_STEPS_OF_AN_OFFER", 0)
    monkeypatch.setattr(
        shipped_module("_search.heuristic.seater").Seater, "anneal", lambda *_: None
    )
    for case in cases(range(600, 800), SHARINGS, each=4):
        case.require_solved(solved(case.problem(wants_proof=True)))


def test_local_search_is_feasible_wherever_the_instance_is():
    for case in cases(range(800, 1000), SHARINGS, each=2):
        problem = case.problem()
        answer = shipped("local-search")(problem, effort=2000).assignment
        assert problem.feasible(answer) == (case.optimum is not None), case


@pytest.mark.parametrize(("path", "objective", "optimum"), general_references("*.json.gz"))
def test_it_reproduces_the_general_references(path, objective, optimum):
    instance = eea_bench.load(path)
    problem = problem_of(instance, VIDEO if objective == "video" else objective)
    if instance.sharing == "demand":
        with pytest.raises(eea_bench.NotApplicable, match="`exact` picks"):
            shipped("bnb")(problem)
    elif optimum is None:
        assert solved(problem).infeasible
    else:
        solution = solved(problem)
        assert problem.value(solution.assignment) == pytest.approx(optimum, rel=1e-6)
        assert 0 <= open_gap(problem, solution) <= 1e-6


@pytest.mark.parametrize("name", [f"cap{size}{n}" for size in (7, 10, 13) for n in (1, 2, 3, 4)])
def test_it_reproduces_the_published_facility_optima(name):
    """Beasley's uncapacitated instances, as an objective of the user's own."""
    numbers = shared(f"outside/facility/{name}.txt").read_text().split()
    stations = int(numbers[0])
    opening = np.array(numbers[3 : 2 + 2 * stations : 2], dtype=float)
    cost = np.array(numbers[2 + 2 * stations :], dtype=float).reshape(-1, stations + 1)[:, 1:].T
    goal = OwnObjective(
        "cost",
        lambda link: -cost[link.station, link.user],
        lambda n, load: -opening[n] * (load > 0),
    )
    problem = problem_of(Instance.from_rates(np.ones(cost.shape), sharing="none"), goal)
    solution = solved(problem)
    published = least_costs()[f"facility/{name}.txt"]
    assert -problem.value(solution.assignment) == pytest.approx(published, rel=1e-8)
    assert open_gap(problem, solution) <= 1e-6


def test_infeasibility_that_no_counting_shows_is_proven_with_a_reason():
    """Two users bear no company at two stations, so a third who needs one of them has no seat."""
    instance = Instance.from_rates([[1, 1, 9], [1, 1, 9]], min_rate=1)
    assert why_infeasible(instance) is None
    solution = solved(problem_of(instance, "sum-rate"))
    assert solution.assignment is None and "minimum rate" in solution.infeasible


@pytest.mark.parametrize("readings", [0, 3, 30, 300])
@pytest.mark.parametrize("objective", ["network-ee", "total-power", "max-min", "alpha-fair"])
def test_a_search_that_is_cut_off_claims_only_what_it_proves(objective, readings):
    instance = generate(Scenario(min_rate=0.5, **SLEEP), seed=8)
    whole = problem_of(instance, objective)
    known = whole.value(shipped("local-search")(whole, effort=2000).assignment)
    problem = problem_of(instance, objective, ticks=True, limit=readings)
    solution = shipped("bnb")(problem)
    assert solution.timed_out or open_gap(problem, solution) <= 1e-6
    assert not solution.infeasible
    assert solution.assignment is None or problem.feasible(solution.assignment)
    assert solution.bound is None or solution.bound >= known
    if solution.proof and solution.bound is not None:
        assert proof_fault(proof_of(problem, solution), instance, objective, solution.bound) is None


@pytest.mark.parametrize("objective", ["sum-ee", "network-ee", "max-min"])
def test_a_target_gap_is_met_with_less_work(objective):
    problem = problem_of(generate(Scenario(**SLEEP), seed=8), objective)
    loose, exact = solved(problem, gap=0.05), solved(problem)
    assert 1e-6 < open_gap(problem, loose) <= 0.05 and not loose.timed_out
    assert loose.trace["nodes"][-1] <= exact.trace["nodes"][-1]


def test_the_trace_shows_the_gap_closing():
    problem = problem_of(generate(Scenario(cells=12), seed=8))
    solution = solved(problem)
    trace = solution.trace
    assert all(np.diff(trace[name]).min() >= 0 for name in ("time_s", "incumbent", "nodes"))
    assert trace["bound"][0] > trace["bound"][-1] == solution.bound and trace["nodes"][-1] > 0


@pytest.mark.parametrize("solver", ["bnb", "local-search"])
def test_with_no_time_it_keeps_the_starting_answer(solver):
    instance = generate(Scenario(**QUOTAS), seed=8)
    best = shipped("bnb")(problem_of(instance)).assignment
    problem = Problem(instance=instance, start=best, time_limit_s=0, elapsed_s=lambda: 1.0)
    assert problem.value(shipped(solver)(problem).assignment) == pytest.approx(problem.value(best))


@pytest.mark.parametrize("objective", ["sum-ee", "max-min"])
def test_threads_prove_the_same_optimum(objective):
    instance = generate(Scenario(cells=12), seed=8)
    alone = problem_of(instance, objective)
    together = Problem(instance=instance, objective=objective, threads=3, wants_proof=True)
    one, three = solved(alone), solved(together)
    assert open_gap(together, three) <= 1e-6
    assert alone.value(three.assignment) == pytest.approx(alone.value(one.assignment), rel=1e-6)


def test_a_flow_settles_log_rate_with_quotas_at_the_root():
    problem = problem_of(generate(Scenario(cells=37, **QUOTAS), seed=8), "log-rate")
    solution = solved(problem)
    assert open_gap(problem, solution) <= 1e-6 and solution.trace["nodes"][-1] == 0


@pytest.mark.parametrize(
    ("objective", "limits", "seed", "drop"),
    [
        ("sum-rate", {"macro_max_users": 28, "pico_max_users": 4}, 7, 1),
        ("log-rate", {"min_rate": 0.6}, 31, 76),
        ("total-power", {"min_rate": 0.6, **SLEEP}, 31, 19),
    ],
)
def test_limits_that_leave_hardly_a_seat_do_not_stall_the_bound(objective, limits, seed, drop):
    """Each needs a few hundred readings of the clock at most, and a stalled bound over 20,000."""
    readings = itertools.count()
    problem = Problem(
        instance=generate(Scenario(cells=19, **limits), seed=seed, drop=drop),
        objective=objective,
        time_limit_s=1e9,
        elapsed_s=lambda: 0 if next(readings) < 5000 else 1e9,
        rng=np.random.default_rng(19),
        wants_proof=True,
    )
    solution = solved(problem)
    assert solution.infeasible or open_gap(problem, solution) <= 1e-6


def test_stations_that_all_save_another_power_are_proven():
    """With no two alike, there are too many totals to round a bound to."""
    drop = generate(Scenario(min_rate=0.5), seed=8)
    stations = [
        Station(**vars(each) | {"sleep_power_w": 1 + number / 7})
        for number, each in enumerate(drop.stations)
    ]
    instance = Instance("uneven", stations, drop.gain_db, -10, min_rate=0.5)
    problem = problem_of(instance, "total-power")
    assert open_gap(problem, solved(problem)) <= 1e-6


def test_an_optimum_of_zero_by_cancellation_is_explained():
    goal = OwnObjective("even", lambda link: np.where(link.user == 0, 0.1, -0.1) * link.rate)
    instance = Instance.from_rates([[1, 1], [0.5, 2]], sharing="none")
    problem = problem_of(instance, goal)
    solution = shipped("bnb")(problem)
    assert problem.value(solution.assignment) == 0 <= solution.bound < 1e-11
    assert "too near 0" in solution.note and not solution.timed_out
