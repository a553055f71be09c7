"""Predictions are scored as the judge scores each one on its own drop."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from eea_bench import InputError, Scenario, generate, judge
from eea_bench.dataset.build import make_dataset
from eea_bench.dataset.scoring import check_predictions
from tests.dataset.conftest import UNEQUAL


def test_the_figures_are_those_of_the_judge_on_the_drops_themselves(file, data):
    predicted = data["sinr"].argmax(axis=1)
    predicted[0], predicted[1] = data["assignment"][0], data["permitted"][1].argmin(axis=0)
    gaps = []
    for at, users in enumerate(data["user_mask"].sum(axis=1)):
        instance = generate(UNEQUAL, seed=3, drop=data["drop"][at])
        verdict = judge(instance, predicted[at, :users], "log-rate")
        lost = 1 - np.exp((verdict.value - data["value"][at]) / users)
        gaps.append(lost if verdict.feasible else np.nan)
    scores = check_predictions(file, predicted)
    np.testing.assert_allclose(scores.gaps, gaps, atol=1e-12)
    assert 0 < scores.feasible_share == np.isfinite(gaps).mean() < 1
    assert 0 < scores.mean_gap == pytest.approx(np.nanmean(gaps))
    assert scores.charged_gap == pytest.approx(np.nan_to_num(gaps, nan=1).mean())
    assert scores.optimal_share == np.mean(np.array(gaps) < 1e-6)
    assert "link" in scores.broken_rules


def test_stations_and_scores_in_any_usual_form_give_the_same(file, data, tmp_path):
    label = data["assignment"]
    one_hot = label[:, None, :] == np.arange(data["rate"].shape[1])[:, None]
    real = data["station_mask"][:, :, None] & data["user_mask"][:, None, :]
    np.save(tmp_path / "scores.npy", np.where(real, one_hot - 7, np.nan).astype(np.float16))
    savemat(tmp_path / "from-one.mat", {"x": label + 1.0})
    arrays = label, label.tolist(), np.abs(label).astype(np.uint8), one_hot, one_hot.swapaxes(1, 2)
    files = tmp_path / "scores.npy", tmp_path / "from-one.mat", file
    for given in (*arrays, np.where(real, one_hot - 7, 99), *files):
        scores = check_predictions(file, given)
        assert (scores.mean_gap, scores.feasible_share, scores.optimal_share) == (0, 1, 1)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda data: data["assignment"][:5], "shape 5 × "),
        (lambda data: data["assignment"] + 50, "row 0: .* user 0 .* does not exist"),
        (lambda data: data["assignment"] + 0.5, "not a whole number"),
        (lambda data: data["rate"] * np.nan, "user 0 has a score of NaN"),
        (lambda data: data["rate"] - np.inf, "chooses none"),
        (lambda data: data["assignment"].astype(str), "must be real numbers"),
        (lambda data: [[0], [0, 1]], "not one array"),
    ],
)
def test_bad_predictions_are_refused_with_the_cause(file, data, spoil, said):
    with pytest.raises(InputError, match=said):
        check_predictions(file, spoil(data))


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda data: {"version": 2}, "later than this release"),
        (lambda data: {"value": data["value"] + 1}, "has changed since"),
        (lambda data: {"permitted": data["permitted"][:3]}, "permitted: its shape"),
        (lambda data: {"rate": data["rate"].astype("f4")}, "rate: expected the type float64"),
        (lambda data: {"rate": np.asfortranarray(data["rate"])}, "Fortran order"),
        (lambda data: {"seed": "x"}, "seed: expected int"),
    ],
)
def test_a_spoilt_data_set_is_refused_with_the_cause(file, data, spoil, said):
    np.savez(file, **data | spoil(data))
    with pytest.raises(InputError, match=said):
        check_predictions(file, data["assignment"])


def test_a_likely_slip_in_the_numbering_is_questioned(file, data, caplog):
    check_predictions(file, data["assignment"])
    check_predictions(file, data["assignment"] + 1, numbered_from=1)
    assert "numbered" not in caplog.text
    for shift, said in ((1, "no zero"), (0, "zeros")):
        with suppress(InputError):
            check_predictions(file, data["assignment"] + shift, numbered_from=1 - shift)
        assert f"they hold {said}" in caplog.text


def test_a_subset_saved_by_numpy_is_still_a_data_set(file, data):
    np.savez_compressed(file, **{name: x[5:] if x.ndim else x for name, x in data.items()})
    assert check_predictions(file, data["assignment"][5:]).optimal_share == 1


def test_a_label_that_is_not_proven_is_said_and_a_false_bound_is_caught(file, data):
    proven, bound = data["proven"].copy(), data["bound"].copy()
    proven[0], bound[0], bound[1] = False, bound[0] + 1, bound[1] - 1
    np.savez(file, **data | {"proven": proven, "bound": bound})
    scores = check_predictions(file, data["assignment"])
    assert (scores.unproven, scores.contradictions, scores.mean_gap) == (1, 1, 0)
    open_gap = 1 - np.exp(-1 / data["user_mask"][0].sum())
    assert scores.mean_gap_to_bound == pytest.approx(open_gap / 8, abs=1e-6)


def test_sleeping_demands_and_unserved_users_are_scored_from_the_file_alone(tmp_path):
    limits = {"sharing": "demand", "min_rate": (2, 30), "allow_unserved": True, "pico_sleep_w": 2}
    scenario = Scenario(cells=1, picos=2, users=7, **limits)
    file = make_dataset(tmp_path / "set.npz", 3, scenario, objective="network-ee").path
    data = np.load(file)
    assert (data["assignment"][data["user_mask"]] == -1).any()
    with_spare_row = data["assignment"][:, None, :] == np.array([0, 1, 2, -1])[:, None]
    for given in (data["assignment"], with_spare_row * 2.0, with_spare_row[:, :3]):
        assert check_predictions(file, given).optimal_share == 1
    assert check_predictions(file, data["assignment"] * 0 - 1).mean_gap == 1


def test_version_1_still_opens():
    file = Path(__file__).with_name("version1") / "set.npz"
    scores = check_predictions(file, np.load(file)["assignment"])
    assert (scores.objective, scores.drops, scores.optimal_share) == ("log-rate", 3, 1)


def test_check_prints_the_gap_and_fails_on_an_infeasible_prediction(cli, file, data):
    np.save("best.npy", data["assignment"])
    np.save("first.npy", data["assignment"] * 0)
    done = cli("check", file, "best.npy", "--json")
    figures = json.loads(done.out)
    assert (done.status, figures["mean_gap"], figures["feasible_share"]) == (0, 0, 1)
    done = cli("check", file, "first.npy")
    assert (done.status, "break the rule link" in done.out) == (1, True)
    done = cli("check", file, "best.npy", "--objective", "sum-rate")
    assert (done.status, "optima are those of log-rate" in done.err) == (2, True)
    file.write_bytes(file.read_bytes()[:9000])
    assert "not a valid data set: it is cut short" in cli("check", file, "best.npy").err
