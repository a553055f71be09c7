"""Algorithm 1: the check table, and a literal transcription that the fast form must match."""

import numpy as np
import pytest

import eea_bench
from eea_bench import Scenario, generate
from tests.networks import problem_of, shipped
from tests.places import reference_instance

CHECK_TABLE = {
    "one-cell-free.json": ([0.802708, 0.006410, 0.676855], [0, 0, 0]),
    "one-cell.json": ([0.638298, 0.385675, 0.402940], [2, 7, 5]),
    "three-cell.json": ([1.111518, 0.768820, 1.009069], [0, 16, 20]),
    "seven-cell-1.json.gz": ([2.643889, 2.661569, 2.699927], [11, 15, 18]),
}


def as_printed(problem, rounds, step=0.01, normalise_mu=True, normalise_lambda=True, carry_mu=True):
    """F after each outer iteration, from full matrices and the equations as they stand."""
    alpha, rate, sinr = problem.drawn_power_w[:, None], problem.rate, problem.sinr

    def chosen(score):
        return np.arange(len(score))[:, None] == score.argmax(axis=0)

    def divisor(x):
        return alpha * (1 + x.sum(axis=1, keepdims=True))

    x, mu, values = chosen(sinr), np.zeros(rate.shape[1]), []
    lam, omega = x / divisor(x), rate / divisor(x)
    for _ in range(rounds):
        utility, last = omega - alpha * (lam * omega).sum(axis=1, keepdims=True), None
        mu = mu * carry_mu
        for _ in range(100):
            x = chosen(utility + mu * sinr)
            mu = np.maximum(mu - step * ((x * sinr).sum(axis=0) - problem.threshold), 0)
            mu = mu / mu.sum() if normalise_mu and mu.any() else mu
            value = (x * utility).sum()
            if last is not None and abs(value - last) <= 1e-6 * abs(last):
                break
            last = value
        lam = lam - (divisor(x) * lam - x) / divisor(x)
        omega = omega - (divisor(x) * omega - rate) / divisor(x)
        values.append((x * omega).sum())
        lam = lam / lam.sum() if normalise_lambda else lam
    return values


@pytest.mark.parametrize("name", CHECK_TABLE)
def test_the_first_three_iterations_match_the_check_table(name):
    trace = shipped("eea")(problem_of(eea_bench.load(reference_instance(name))), max_outer=3).trace
    assert trace["F"] == pytest.approx(CHECK_TABLE[name][0], abs=1e-6)
    assert trace["violations"] == CHECK_TABLE[name][1]


@pytest.mark.parametrize(
    "reading",
    [{}, {"step": 0.1}, {"normalise_mu": False}, {"normalise_lambda": False}, {"carry_mu": False}],
)
def test_each_reading_matches_the_printed_equations(reading):
    for seed in range(3):
        problem = problem_of(generate(Scenario(cells=3), seed=seed))
        values = shipped("eea")(problem, max_outer=4, **reading).trace["F"]
        assert values == pytest.approx(as_printed(problem, len(values), **reading))


def test_with_no_threshold_there_is_one_layer():
    trace = shipped("eea")(problem_of(generate(Scenario(cells=1, threshold_db=None)))).trace
    assert set(trace["inner_iterations"]) == {1}
    assert len(trace["G"]) == len(trace["F"])


def test_the_answer_is_the_iterate_asked_for_and_is_not_repaired():
    instance = generate(seed=1)
    problem = problem_of(instance)
    for keep in ("best", "last"):
        solution = shipped("eea")(problem, keep=keep, max_outer=6)
        ranks = list(zip(solution.trace["violations"], -np.array(solution.trace["F"]), strict=True))
        violations, value = min(ranks) if keep == "best" else ranks[-1]
        verdict = eea_bench.judge(instance, solution.assignment, "relaxed-ee")
        assert (verdict.violations, verdict.value) == (violations, pytest.approx(-value))
    assert verdict.violations > 0


def test_the_stable_variant_is_the_same_iteration_without_step_12():
    problem = problem_of(generate(Scenario(cells=3, threshold_db=None)))
    solution = shipped("eea-stable")(problem, max_outer=5)
    values = solution.trace["F"]
    assert values == pytest.approx(as_printed(problem, len(values), normalise_lambda=False))
    assert problem.value(solution.assignment, "relaxed-ee") == pytest.approx(max(values))
