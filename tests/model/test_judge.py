"""The radio formulas, the objectives and the judge, against values worked out apart from them."""

import math
import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import eea_bench
from eea_bench import InputError, Instance, Station, judge
from eea_bench.model.network.instance import apply_outage_policy
from eea_bench.model.problem.objectives import as_objective
from tests.places import REFERENCE_NAMES, reference_instance, reference_optima

# Two picos of 1 W that draw 10 W, and 1e-13 W of noise.
PICO = Station.pico(noise_dbm=-100, circuit_power_w=8)
GAIN_DB = [[-110, -120, -130], [-np.inf, -130, -120]]


def by_hand(threshold_db=None):
    """SINR is 100 for user 0, and 5 or 1/11 for the others."""
    return Instance("by-hand", (PICO, PICO), GAIN_DB, threshold_db)


def test_sinr_rate_and_weight():
    links = by_hand().links
    assert links.sinr == pytest.approx(np.array([[100, 5, 1 / 11], [0, 1 / 11, 5]]))
    assert links.weight[0, 0] == pytest.approx(math.log2(101) / 10)
    assert links.permitted.tolist() == [[True, True, True], [False, True, True]]


def test_a_macro_has_array_gain_streams_and_the_papers_circuit_power():
    links = Instance("macro", (Station.macro(),), [[-150]], None).links
    assert links.sinr[0, 0] == pytest.approx(9.1)
    assert links.rate[0, 0] == pytest.approx(10 * math.log2(10.1))
    assert links.drawn_power_w[0] == pytest.approx(311.243609)


def test_interference_does_not_cancel_beside_a_station():
    quiet = replace(PICO, noise_dbm=-300)
    sinr = Instance("close", (quiet,) * 3, [[-200], [0], [-200]], None).links.sinr[1, 0]
    assert sinr == pytest.approx(float(1 / (Fraction(2, 10**20) + Fraction(1, 10**33))), rel=1e-12)


def test_equal_signals_tie_exactly_so_that_the_lowest_station_wins():
    gain_db = np.random.default_rng(0).uniform(-140, -100, (30, 200))
    gain_db[[3, 20]] = -99
    sinr = Instance("ties", (PICO,) * 30, gain_db, None).links.sinr
    assert np.array_equal(sinr[3], sinr[20])


def test_the_three_objectives():
    first, other = math.log2(101) / 10, math.log2(6) / 10
    expected = {
        "sum-ee": (first + other) / 2 + other,
        "relaxed-ee": (first + other) / 3 + other / 2,
        "log-ee": math.log(first / 2) + math.log(other / 2) + math.log(other),
    }
    for objective, value in expected.items():
        assert judge(by_hand(), [0, 0, 1], objective).value == pytest.approx(value)


def test_rates_fairness_and_network_efficiency():
    rates = np.array([math.log2(101) / 2, math.log2(6) / 2, math.log2(6)])
    metrics = judge(by_hand(), [0, 0, 1]).metrics
    assert metrics.mean_rate == pytest.approx(rates.mean())
    assert metrics.p5_rate == pytest.approx(rates[1] + 0.1 * (rates[2] - rates[1]))
    assert metrics.jain_index == pytest.approx(rates.sum() ** 2 / (3 * rates @ rates))
    assert metrics.network_ee == pytest.approx(rates.sum() / 20)


def test_violators_are_named_with_their_shortfall_and_a_repaired_value():
    verdict = judge(by_hand(0), [0, 1, 1])
    (violator,) = verdict.violators
    assert (violator.user, violator.short_db) == (1, pytest.approx(10 * math.log10(11)))
    assert verdict.repaired_value == judge(by_hand(0), [0, 0, 1]).value


def test_an_unheard_link_is_a_violation_even_with_no_threshold():
    assert judge(by_hand(), [1, 0, 1]).violations == 1
    assert judge(by_hand(), [1, 0, 1], "log-ee").value is None


def test_a_link_exactly_on_its_threshold_is_permitted():
    assert judge(by_hand([20, None, None]), [0, 0, 1]).feasible
    assert not judge(by_hand([20.0001, None, None]), [0, 0, 1]).feasible


@pytest.mark.parametrize(
    "answer",
    [[0, 0], [0, 0, -1], [0, 0, 2], [0, 0, 0.5], [0, 0, np.nan], [0, 0, True], "001", None],
)
def test_what_is_no_assignment_is_refused(answer):
    with pytest.raises(InputError, match="assignment"):
        judge(by_hand(), answer)


def test_the_gap_of_log_ee_is_the_loss_in_the_geometric_mean():
    assert as_objective("sum-ee").gap(3, 4, 10) == 0.25
    assert as_objective("log-ee").gap(-50 + 10 * math.log(0.9), -50, 10) == pytest.approx(0.1)


def test_users_in_outage_make_a_run_infeasible_and_are_named():
    record = eea_bench.solve(by_hand(10), "max-sinr", debug=True)
    assert (record.status, record.assignment, record.feasible) == ("infeasible", None, False)
    assert "user 1 is 3.01 dB short" in record.message
    assert [each.user for each in record.shortfalls] == [1, 2]


def test_outage_policies():
    assert apply_outage_policy(by_hand(10), "drop").user_count == 1
    assert apply_outage_policy(by_hand(10), "keep").digest == by_hand(10).digest
    assert apply_outage_policy(by_hand(10), "relax").digest == by_hand([10, None, None]).digest


def test_the_digest_follows_the_content_and_not_the_name():
    assert replace(by_hand(), name="other").digest == by_hand().digest
    assert by_hand(0).digest != by_hand().digest


def test_arrays_cannot_be_made_writable_even_after_pickling():
    instance = pickle.loads(pickle.dumps(by_hand()))
    for array in (instance.gain_db, instance.links.weight, instance.links.permitted):
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.setflags(write=True)


@pytest.mark.parametrize("name", REFERENCE_NAMES)
def test_the_judge_agrees_with_the_reference_values(name):
    instance, known = eea_bench.load(reference_instance(name)), reference_optima(name)
    strongest = judge(instance, instance.links.sinr.argmax(axis=0))
    assert strongest.value == pytest.approx(known["max_sinr_sum_ee"], rel=1e-9)
    for objective in ("sum-ee", "relaxed-ee", "log-ee"):
        verdict = judge(instance, known[objective]["assignment"], objective)
        assert verdict.feasible
        assert verdict.value == pytest.approx(known[objective]["value"], rel=1e-9)
