import numpy as np
import pytest
from scipy import stats

from eea_bench.report.analyse.statistics import (
    estimate,
    holm,
    runtime_interval,
    share_interval,
    signed_rank_p,
    signed_ranks,
)
from eea_bench.report.wording import number
from tests.report.folders import exact, read_csv, reported, run

VALUES = np.array([1.0, 4.0, 2.5, 9.0, 3.0])


def p_value(differences):
    return signed_rank_p(signed_ranks(np.array(differences, dtype=float), tie=1e-6))


def test_the_interval_is_students():
    found = estimate(np.append(VALUES, np.nan))
    assert (found.lower, found.upper) == pytest.approx(
        stats.ttest_1samp(VALUES, 0).confidence_interval()
    )


def test_seeing_a_drop_at_more_points_does_not_narrow_the_interval():
    repeated = estimate(np.repeat(VALUES, 7), np.repeat(np.arange(5), 7))
    assert repeated.margin == pytest.approx(estimate(VALUES).margin)


def test_one_sample_has_no_interval():
    assert np.isnan(estimate(VALUES[:1]).margin)


@pytest.mark.parametrize("successes", [0, 3, 20])
def test_a_shares_interval_is_wilsons(successes):
    expected = stats.binomtest(successes, 20).proportion_ci(method="wilson")
    assert share_interval(successes / 20, 20) == pytest.approx(expected)


def test_holms_correction():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_differences_within_the_tolerance_are_ties():
    assert p_value(np.full(30, 1e-9)) == 1
    assert p_value(np.append(VALUES, [0, -1e-9])) == pytest.approx(2 / 2**5)


def test_a_pair_is_compared_instance_by_instance(tmp_path):
    """The lead is small beside the spread between instances, so only pairing can show it."""
    values = np.linspace(3, 9, 12)
    leads = np.linspace(0.01, 0.12, 12)
    records = [exact(index, 10.0) for index in range(12)]
    records += [run(index, "worse", float(value)) for index, value in enumerate(values)]
    records += [run(index, "better", float(value)) for index, value in enumerate(values + leads)]
    written = reported(tmp_path, records)
    pair = read_csv(tmp_path / "pairs.csv")[-1]
    assert (pair["first"], pair["second"], pair["wins"]) == ("better", "worse", "12")
    assert float(pair["advantage_points"]) == pytest.approx(0.65)
    assert float(pair["holm_p_value"]) == pytest.approx(3 * 2 / 2**12)
    assert written.table("Advantage")[-1]["Significantly better"] == "first"


def test_a_significant_test_names_the_side_that_it_favours_even_against_the_mean(tmp_path):
    records = [run(index, "steady", 9.99 - index / 1e4) for index in range(30)]
    records += [run(0, "sharp", status="error"), *(run(i, "sharp", 10.0) for i in range(1, 30))]
    reported(tmp_path, records)
    (pair,) = read_csv(tmp_path / "pairs.csv")
    assert pair["first"] == "steady" and float(pair["advantage_points"]) > 0
    assert pair["significantly_better"] == "second"


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.09996, "0.100"), (1234.5, "1234"), (-2.0, "-2.00"), (-0.0, "0"), (3e-9, "3e-09")],
)
def test_numbers_keep_three_figures(value, text):
    assert number(value) == text


def test_with_ties_p_is_that_of_trying_every_choice_of_signs():
    assert p_value([-1, 3, 3, 1, 1, 2, 3]) == 0.0625
    assert p_value([0.1 - 0.2, 0.3, 0.1 + 0.2, 0.1, 0.3 - 0.2, 0.2, 0.3]) == 0.0625
    for differences in np.random.default_rng(0).choice([-2, -1, 1, 2, 3], (6, 7)):
        tried = stats.wilcoxon(differences, method=stats.PermutationMethod(n_resamples=np.inf))
        assert p_value(differences) == pytest.approx(tried.pvalue)


@pytest.mark.parametrize(("count", "method"), [(40, "exact"), (400, "asymptotic")])
def test_without_ties_p_is_scipys(count, method):
    differences = np.random.default_rng(1).normal(0.1, 1, count)
    assert p_value(differences) == pytest.approx(stats.wilcoxon(differences, method=method).pvalue)


def test_the_interval_of_a_runtime_stays_above_zero():
    mean, lower, upper = runtime_interval(np.array([1e-5, 1e-5, 2e-5, 3e-3]))
    assert 0 < lower < mean < upper and lower * upper == pytest.approx(mean**2)
