"""The classic rivals, each held to the property that defines it."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import eea_bench
from eea_bench import Instance, NotApplicable, Scenario, Station, generate
from eea_bench.model.problem.objectives import OwnObjective
from tests.networks import problem_of, shipped

SEEDS = range(12)


def random_rates(seed, stations=5, users=24):
    """Half of them with many ties, and some links missing."""
    rng = np.random.default_rng(seed)
    shape = stations, users
    rates = rng.integers(1, 4, shape).astype(float) if seed % 2 else rng.lognormal(0, 1, shape)
    return rates * ((rng.random(shape) < 0.7) | (rates == rates.max(axis=0)))


def with_quotas(seed):
    quotas = np.random.default_rng(seed).integers(0, 8, 5)
    return Instance.from_rates(random_rates(seed), max_users=quotas, allow_unserved=True)


def answer(name, instance, objective="sum-rate", **parameters):
    return shipped(name)(problem_of(instance, objective), **parameters)


@pytest.mark.parametrize("seed", SEEDS)
def test_deferred_acceptance_leaves_no_blocking_pair(seed):
    instance = with_quotas(seed)
    home, rate = answer("deferred-acceptance", instance).assignment, instance.rate
    assert eea_bench.judge(instance, home, "sum-rate").feasible
    has = np.where(home >= 0, rate[home, np.arange(home.size)], 0)
    for station, user in zip(*np.nonzero(rate > has), strict=True):
        held = rate[station, home == station]
        assert held.size == instance.stations[station].max_users
        assert (held >= rate[station, user]).all()


def early_acceptance_with_lists(rate, quotas):
    """The three steps of its docstring, on plain lists."""
    stations, users = map(range, rate.shape)
    wishes = [sorted(np.flatnonzero(rate[:, k]), key=lambda n: -rate[n, k]) for k in users]
    ranked = [sorted(np.flatnonzero(rate[n]), key=lambda k: -rate[n, k]) for n in stations]
    home, left = [-1] * len(users), list(quotas)
    while applications := {
        k: next(n for n in wishes[k] if left[n])
        for k in users
        if home[k] < 0 and any(left[n] for n in wishes[k])
    }:
        welcome = [[k for k in ranked[n] if home[k] < 0][: left[n]] for n in stations]
        for k, n in applications.items():
            after = wishes[k].index(n) + 1
            wishes[k] = wishes[k][after:] + wishes[k][:after]
            if k in welcome[n]:
                home[k], left[n] = n, left[n] - 1
    return home


@pytest.mark.parametrize("seed", SEEDS)
def test_early_acceptance_follows_its_rule(seed):
    instance = with_quotas(seed)
    expected = early_acceptance_with_lists(instance.rate, [s.max_users for s in instance.stations])
    assert answer("early-acceptance", instance).assignment.tolist() == expected


def test_early_acceptance_need_not_be_stable():
    """Station 1 turns user 1 away for user 0, who then never applies to it."""
    instance = Instance.from_rates([[9, 0], [8, 7], [0, 1]], max_users=1)
    assert answer("deferred-acceptance", instance).assignment.tolist() == [0, 1]
    assert answer("early-acceptance", instance).assignment.tolist() == [0, 2]


@pytest.mark.parametrize("name", ["deferred-acceptance", "early-acceptance"])
def test_a_user_that_a_matching_leaves_over_makes_it_infeasible(name):
    instance = Instance.from_rates([[9, 5], [8, 0]], max_users=1)
    assert eea_bench.judge(instance, [1, 0], "sum-rate").feasible
    solution = answer(name, instance)
    assert not eea_bench.judge(instance, solution.assignment, "sum-rate").feasible
    assert "left 1 of the users with no station" in solution.note


@pytest.mark.parametrize("sharing", ["equal", "streams", "none"])
@pytest.mark.parametrize("seed", range(4))
def test_best_response_ends_in_a_nash_equilibrium(seed, sharing):
    rates = random_rates(seed, stations=14 if seed > 1 else 4)
    stations = [Station(streams=1 + n % 3) for n in range(len(rates))]
    problem = problem_of(Instance.from_rates(rates, stations=stations, sharing=sharing), "log-rate")
    home = shipped("best-response")(problem).assignment
    has = problem.effective_rates(home)
    for station, user in zip(*np.nonzero(rates), strict=True):
        moved = np.where(np.arange(home.size) == user, station, home)
        assert problem.effective_rates(moved)[user] <= has[user] * (1 + 1e-9)


def test_best_response_settles_a_crowd_of_like_users():
    solution = answer("best-response", Instance.from_rates(np.ones((3, 3000))), probability=1.0)
    assert np.bincount(solution.assignment).tolist() == [1000] * 3


@pytest.mark.parametrize("seed", SEEDS)
def test_the_dual_value_of_dual_descent_never_rises_and_bounds_its_answer(seed):
    problem = problem_of(Instance.from_rates(random_rates(seed, 6, 60)), "log-rate")
    solution = shipped("dual-descent")(problem, tolerance=0.0, max_rounds=30)
    dual = solution.trace["dual"]
    assert len(dual) > 1
    assert (np.diff(dual) <= 1e-10).all()
    assert problem.value(solution.assignment) <= solution.bound + 1e-10 == dual[-1] + 1e-10


def test_dual_descent_takes_the_steps_of_its_rule():
    gain = np.log(np.random.default_rng(0).lognormal(0, 1, (4, 20)))
    crowd = np.bincount(gain.argmax(axis=0), minlength=4)
    mu, expected = np.log(1 + crowd), []
    nu = np.log(np.exp(mu - 1).sum() / 20)
    for _ in range(3):
        for n in np.argsort(-crowd, kind="stable"):
            elsewhere, low, high = np.delete(gain - mu[:, None], n, axis=0).max(axis=0), -50, 50
            for _ in range(60):
                mu[n] = (low + high) / 2
                fits = np.exp(mu[n] - nu - 1) <= (gain[n] - mu[n] >= elsewhere).sum()
                low, high = (mu[n], high) if fits else (low, mu[n])
        nu = np.log(np.exp(mu - 1).sum() / 20)
        users = (gain - mu[:, None]).max(axis=0).sum()
        expected.append(users + np.exp(mu - nu - 1).sum() + 20 * nu)
    solution = answer("dual-descent", Instance.from_rates(np.exp(gain)), max_rounds=3)
    assert solution.trace["dual"] == pytest.approx(expected)


def test_dual_descent_is_within_a_thousandth_of_the_optimum_whatever_the_order_of_stations():
    gaps = []
    for drop in range(6):
        links = generate(seed=71, drop=drop).links
        rates = (links.rate * links.permitted)[:: (-1) ** drop]
        problem = problem_of(Instance.from_rates(rates), "log-rate")
        value = problem.value(shipped("dual-descent")(problem).assignment)
        gaps.append(problem.goal.gap(value, shipped("milp")(problem).bound, rates.shape[1]))
    assert -1e-9 <= np.mean(gaps) <= 1e-3


def test_dual_descent_shares_out_tied_users():
    instance = Instance.from_rates(np.outer([1, 2, 3], np.ones(60)))
    assert np.bincount(answer("dual-descent", instance).assignment).tolist() == [10, 20, 30]


@pytest.mark.parametrize("threshold_db", [-10, None])
def test_dual_pricing_follows_its_rule_and_keeps_the_best_round(threshold_db):
    problem = problem_of(generate(Scenario(cells=3, threshold_db=threshold_db)), "log-rate")
    stations, users = problem.rate.shape
    gain = np.where(problem.permitted, np.log(problem.rate), -np.inf)
    mu, expected = np.full(stations, 1 + np.log(users / stations)), []
    for t in range(100):
        home = (gain - mu[:, None]).argmax(axis=0)
        expected.append(problem.value(home))
        load, supply = np.bincount(home, minlength=stations), np.exp(mu - 1)
        mu -= (supply - load) / ((1 + t / 4) * np.maximum(np.maximum(supply, load), 1))
    solution = shipped("dual-pricing")(problem, iterations=100)
    assert solution.trace["log-rate"] == pytest.approx(expected)
    assert problem.value(solution.assignment) == pytest.approx(max(expected))


@pytest.mark.parametrize("objective", ["log-rate", "sum-ee"])
def test_no_bias_on_the_grid_beats_best_bias(objective):
    problem = problem_of(generate(Scenario(cells=3)), objective)
    solution = shipped("best-bias")(problem, step_db=4.0)
    tried = {b: shipped("max-sinr")(problem, pico_bias_db=b).assignment for b in range(-40, 41, 4)}
    assert problem.value(solution.assignment) == max(map(problem.value, tried.values()))
    assert np.array_equal(solution.assignment, tried[solution.trace["bias_db"][1]])


def test_no_one_of_three_tiers_has_a_better_bias():
    rates, tier = random_rates(0, 6, 40), np.arange(6) % 3
    instance = Instance.from_rates(rates, stations=[Station(f"tier {each}") for each in tier])
    problem = problem_of(instance, "log-rate")
    solution = shipped("best-bias")(problem, most_db=20.0, step_db=1.0)
    assert "ranked by their rates" in solution.note
    for which, change_db in itertools.product(range(3), range(-8, 9)):
        bias_db = solution.trace["bias_db"] + change_db * (np.arange(3) == which)
        other = (rates * 10 ** (bias_db[tier, None] / 10)).argmax(axis=0)
        assert problem.value(other) <= problem.value(solution.assignment)


def test_best_bias_prefers_a_feasible_bias():
    stations = [Station("macro", max_users=1), Station("pico")]
    instance = Instance.from_rates([[9, 9], [2, 1]], stations=stations, sharing="none")
    assert answer("best-bias", instance).assignment.tolist() == [1, 0]


def sleepy(seed, **rules):
    rng = np.random.default_rng(seed)
    stations = [Station.pico(circuit_power_w=w, sleep_power_w=1) for w in rng.uniform(5, 30, 8)]
    return Instance.from_rates(random_rates(2 * seed, 8, 30), stations=stations, **rules)


@pytest.mark.parametrize("objective", ["total-power", "network-ee"])
@pytest.mark.parametrize("seed", range(5))
def test_greedy_off_takes_the_best_step_until_none_helps(seed, objective):
    """Where room never runs out, its association is each user's best station that is awake."""
    problem = problem_of(sleepy(seed, sharing="demand", min_rate=1e-3), objective)
    rate = problem.rate * np.isin(np.arange(8), problem.rate.argmax(axis=0))[:, None]
    expected = [problem.value(rate.argmax(axis=0))]
    while True:
        without = [rate * (np.arange(8) != n)[:, None] for n in range(8)]
        values = [problem.value(r.argmax(axis=0)) if r.any(axis=0).all() else -1e9 for r in without]
        if max(values) <= expected[-1]:
            break
        rate = without[np.argmax(values)]
        expected.append(max(values))
    solution = shipped("greedy-off")(problem)
    assert len(expected) > 2
    assert solution.trace["value"] == pytest.approx(expected)
    assert np.array_equal(solution.assignment, rate.argmax(axis=0))


@pytest.mark.parametrize(
    "rules", [{"sharing": "demand", "min_rate": 0.2}, {"min_rate": 0.1}, {"max_users": 7}]
)
def test_greedy_off_keeps_the_limits_as_it_saves_power(rules):
    for seed in range(5):
        problem = problem_of(sleepy(seed, **rules), "total-power")
        solution = shipped("greedy-off")(problem)
        values = solution.trace["value"]
        assert problem.feasible(solution.assignment)
        assert values[0] < values[-1] == pytest.approx(problem.value(solution.assignment))


def test_greedy_off_starts_again_if_a_user_finds_no_room():
    """User 2 is placed last, and by then the others hold both of its stations."""
    rates, stations = [[9, 0, 5], [0, 9, 4], [2, 1, 0]], [Station.pico(sleep_power_w=1)] * 3
    problem = problem_of(Instance.from_rates(rates, stations=stations, max_users=1), "total-power")
    assert shipped("greedy-off")(problem).assignment.tolist() == [2, 1, 0]


def test_greedy_off_reports_a_start_that_breaks_a_limit():
    instance = sleepy(0, min_users=[9] + [0] * 7)
    solution = answer("greedy-off", instance, "total-power")
    assert not eea_bench.judge(instance, solution.assignment, "total-power").feasible
    assert "breaks a limit" in solution.note


def greedy_off_from_scratch(problem):
    """The values that its docstring's steps give, with quotas and nothing remembered."""
    rate, quota = problem.rate, problem.max_users
    ordered = np.sort(rate, axis=0)

    def placed(home, awake):
        for user in sorted(
            np.flatnonzero(home == -2), key=lambda k: ordered[-2, k] / ordered[-1, k]
        ):
            offer = rate[:, user] * awake * (np.bincount(home[home >= 0], minlength=8) < quota)
            home[user] = offer.argmax() if offer.any() else -1
        return home

    home = placed(np.full(rate.shape[1], -2), True)
    values = [problem.value(home)]
    while True:
        awake = np.isin(np.arange(8), home)
        trials = [
            placed(np.where(home == n, -2, home), awake & (np.arange(8) != n)) for n in range(8)
        ]
        home = max(trials, key=problem.value)
        if problem.value(home) <= values[-1]:
            return values
        values.append(problem.value(home))


@pytest.mark.parametrize("seed", SEEDS)
def test_greedy_off_weighs_each_step_afresh_where_room_is_short(seed):
    rented = OwnObjective(
        "rent", lambda link: np.sqrt(link.rate), lambda n, load: -2.5 * (load > 0)
    )
    instance = sleepy(seed, max_users=5 + seed // 2, allow_unserved=True)
    problem = problem_of(instance, rented if seed % 2 else "network-ee")
    expected = greedy_off_from_scratch(problem)
    assert shipped("greedy-off")(problem).trace["value"] == pytest.approx(expected)


def test_a_rival_declines_a_problem_that_its_rule_cannot_speak_of():
    with pytest.raises(NotApplicable, match="same rate at every station"):
        answer("best-response", sleepy(0, sharing="demand", min_rate=0.1))
    with pytest.raises(NotApplicable, match="not a total"):
        answer("greedy-off", sleepy(0), "max-min")
    with pytest.raises(NotApplicable, match="no station can sleep"):
        answer("greedy-off", replace(sleepy(0), stations=[Station.pico()] * 8), "total-power")
