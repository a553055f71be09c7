"""`dataset` stores true drops with true labels, and loses no work."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from eea_bench import InputError, Scenario, check_predictions, generate, judge
from eea_bench.dataset import build, parts
from eea_bench.dataset.build import make_dataset
from eea_bench.dataset.splits import first_drop, usual_split
from tests.dataset.conftest import MADE_WITH, UNEQUAL
from tests.networks import problem_of, shipped
from tests.places import ROOT


def test_each_row_is_a_generated_drop_with_its_optimum_and_then_padding(data):
    assert len({*data["station_mask"].sum(axis=1)}) > 1 < len({*data["user_mask"].sum(axis=1)})
    assert data["proven"].all() and data["bound_checked"].all()
    for at in range(8):
        instance = generate(UNEQUAL, seed=3, drop=data["drop"][at])
        links, (stations, users) = instance.links, instance.links.shape
        expected = {"rate": links.rate, "sinr": links.sinr, "permitted": links.permitted}
        for name, matrix in (expected | {"gain": 10 ** (instance.gain_db / 10)}).items():
            padded = np.zeros(data[name][at].shape)
            padded[:stations, :users] = matrix
            np.testing.assert_allclose(data[name][at], padded, rtol=0 if name == "rate" else 1e-6)
        assert np.flatnonzero(data["station_mask"][at]).tolist() == list(range(stations))
        assert np.array_equal(data["user_mask"][at], data["assignment"][at] >= 0)
        verdict = judge(instance, data["assignment"][at, :users], "log-rate")
        assert (verdict.feasible, verdict.value) == (True, data["value"][at])
        problem = problem_of(instance, "log-rate")
        optimum = problem.value(shipped("milp")(problem).assignment)
        assert [verdict.value, data["bound"][at]] == pytest.approx([optimum] * 2, abs=1e-6 * users)


def test_interrupted_extended_and_parallel_work_gives_the_same_file(made, tmp_path, monkeypatch):
    out, stored, arrays_of = tmp_path / "set.npz", [], build.arrays_of

    def interrupt_once(instance, drop, record):
        stored.append(drop - first_drop("train"))
        if len(stored) == 6:
            raise KeyboardInterrupt
        return arrays_of(instance, drop, record)

    monkeypatch.setattr(build, "arrays_of", interrupt_once)
    monkeypatch.setattr(parts, "_MOST_HELD_BYTES", 6000)
    make_dataset(out, 2, **MADE_WITH)
    with pytest.raises(KeyboardInterrupt):
        make_dataset(out, 8, **MADE_WITH)
    assert len(np.load(out)["value"]) == 2
    with pytest.raises(InputError, match="5 drops are stored"):
        make_dataset(out, 4, **MADE_WITH)
    make_dataset(out, 8, **MADE_WITH, jobs=2)
    assert stored == [0, 1, 2, 3, 4, 5, 5, 6, 7]
    assert out.read_bytes() == made.read_bytes()
    assert list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"seed": 4}, "differs in seed"),
        ({"split": "test"}, "differs in split"),
        ({"objective": "sum-rate"}, "differs in objective"),
        ({"scenario": replace(UNEQUAL, pico_dbm=24)}, "differs in pico_dbm"),
        ({"objective": "max-load", "fresh": True}, "does not fit"),
        ({"scenario": replace(UNEQUAL, sparse=True), "fresh": True}, "this drop is sparse"),
    ],
)
def test_a_stored_set_is_never_mixed_with_another_or_lost(file, made, change, said):
    with pytest.raises(InputError, match=said):
        make_dataset(file, 9, **MADE_WITH | change)
    assert file.read_bytes() == made.read_bytes()
    assert list(file.parent.iterdir()) == [file]


def test_a_set_whose_drops_have_changed_is_not_continued(file, data):
    np.savez(file, **data | {"digest": data["digest"][::-1]})
    with pytest.raises(InputError, match="no longer give the drops"):
        make_dataset(file, 9, **MADE_WITH)


def test_another_file_of_that_name_is_replaced_only_on_request(cli, tmp_path):
    np.savez(tmp_path / "mine.npz", weights=np.ones(3))
    words = "dataset", "--out", "mine.npz", "--count", 1, "--cells", 1, "--users", 4
    assert (cli(*words).status, list(np.load("mine.npz"))) == (2, ["weights"])
    done = cli(*words, "--fresh")
    assert (done.status, "1 proven optimal" in done.out, "[1/1]" in done.err) == (0, True, True)


def test_training_drops_are_in_no_other_split_and_come_from_no_other_command(file, data, caplog):
    """`sweep` and `compare` get their drops from `generate`, counting from 0."""
    generated = [generate(UNEQUAL, seed=3, drop=drop).digest for drop in range(8)]
    validation, test = (
        np.load(make_dataset(file.with_name(name), 8, **MADE_WITH).path)["digest"].tolist()
        for name in ("val.npz", "test.npz")
    )
    assert test == generated
    assert len({*data["digest"], *validation, *test}) == 24
    assert "overlap" not in caplog.text


@pytest.mark.parametrize(
    ("split", "names"),
    [
        ("test", ["test", "cells7_test2", "TestSet", "testset", "myEval", "UMA-TEST"]),
        ("validation", ["val", "valid_200", "validation"]),
        ("train", ["data", "latest", "values", "testbed", "train-for-test", "tests/a"]),
    ],
)
def test_a_file_is_of_the_split_that_it_is_named_for(tmp_path, split, names):
    assert {usual_split(tmp_path / f"{name}.npz") for name in names} == {split}


def test_a_renamed_set_keeps_its_split(file):
    renamed = file.rename(file.with_name("test.npz"))
    assert make_dataset(renamed, 9, **MADE_WITH).split == "train"


def test_a_second_set_with_default_flags_is_refused_and_one_on_purpose_is_warned_of(cli, tmp_path):
    words = "--count", 1, "--cells", 1, "--users", 4
    assert cli("dataset", "--out", "a.npz", *words).status == 0
    refused = cli("dataset", "--out", "b.npz", *words)
    assert refused.status == 2 and "would repeat the drops of a.npz" in refused.err
    assert [each.name for each in tmp_path.iterdir()] == ["a.npz"]
    meant = cli("dataset", "--out", "b.npz", "--seed", 0, *words)
    assert meant.status == 0 and "b.npz and a.npz overlap" in meant.err


def test_a_score_on_training_drops_is_warned_of_in_any_folder(file, data, caplog):
    check_predictions(file, data["assignment"])
    assert "holds training drops" in caplog.text


def test_a_stored_set_goes_on_from_its_own_drops(tmp_path, caplog):
    """The fixture's training drops are those of `generate`, and it is told so."""
    path = Path(shutil.copy(ROOT / "tests/dataset/version1/set.npz", tmp_path))
    old = dict(np.load(path))
    scenario, count = Scenario(**json.loads(old["scenario"].item())), old["drop"].size + 1
    recipe = {name: old[name].item() for name in ("seed", "objective")}
    make_dataset(path, count, scenario, **recipe, progress=False)
    assert np.load(path)["drop"].tolist() == list(range(count))
    assert "the drops that generate and sweep give" in caplog.text


def test_drops_that_are_infeasible_or_not_proven_are_marked(tmp_path, caplog):
    scenario = Scenario(cells=1, users=20, macro_max_users=14, pico_max_users=4)
    made = make_dataset(tmp_path / "set.npz", 8, scenario, time_limit_s=1e-6, progress=False)
    data = np.load(made.path)
    infeasible = data["status"] == "infeasible"
    assert 0 < made.infeasible == infeasible.sum() and made.unproven > 0
    assert np.isnan(data["value"][infeasible]).all()
    assert (data["assignment"][infeasible] == -1).all()
    assert data["proven"].sum() == made.proven == 8 - made.infeasible - made.unproven
    assert "not proven optimal" in caplog.text and "no feasible answer" in caplog.text
