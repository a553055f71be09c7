"""Exported matrices hold the judge's numbers, and exported models have the true optimum."""

import csv
import itertools
from dataclasses import replace

import highspy
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from eea_bench import Instance, judge, load, save
from tests.formats.samples import GAINS, imported, network

gain_matrices = arrays(
    float,
    array_shapes(min_dims=2, max_dims=2, max_side=6),
    elements=st.floats(-250, -1.5) | st.just(-np.inf),
).filter(lambda gains: np.isfinite(gains).any())


@pytest.fixture(autouse=True)
def instance_file(tmp_path):
    save(network(), tmp_path / "net.json")


@pytest.mark.parametrize(("ending", "read"), [("mat", scipy.io.loadmat), ("npz", np.load)])
def test_matrices_are_worked_out(cli, ending, read):
    assert cli("export", "net.json", "--out", f"x.{ending}").status == 0
    found, links = dict(read(f"x.{ending}")), network().links
    for key in ("sinr", "rate", "weight", "permitted"):
        np.testing.assert_array_equal(found[key], getattr(links, key))
    assert found["drawn_power_w"].ravel().tolist() == links.drawn_power_w.tolist()


def test_csv_has_a_row_for_each_link_and_keeps_labels_inert(cli, tmp_path):
    save(replace(network(), station_labels=("=1+1", 'a,"b"', "c")), "net.json")
    assert cli("export", "net.json", "--out", "x.CSV").status == 0
    rows = list(csv.DictReader((tmp_path / "x.CSV").read_text().splitlines()))
    assert [float(row["rate"]) for row in rows] == network().links.rate.ravel().tolist()
    assert [row["station_label"] for row in rows[::5]] == ["'=1+1", 'a,"b"', "c"]


@settings(max_examples=30)
@given(gain_matrices, st.sampled_from(["mat", "npz", "csv"]), st.sampled_from([0, 1, "all"]))
def test_export_and_import_round_trip(cli, tmp_path, gains, ending, macros):
    original = Instance.from_gains(gains, stations_in="rows", macros=macros, outage="keep")
    save(original, "a.json")
    assert cli("export", "a.json", "--out", f"a.{ending}").status == 0
    flags = ["--variable", "gain_db", "--stations-in", "rows", "--macros", macros]
    if ending == "csv":
        flags = ["--long", "user,station,gain_db", "--stations", "a.csv"]
    instance, _ = imported(cli, tmp_path / f"a.{ending}", *flags, "--outage", "keep")
    assert instance.digest == original.digest


def test_a_folder_is_exported_whole_or_not_at_all(cli, tmp_path):
    for stem in "ab":
        save(network("../elsewhere"), tmp_path / "set" / f"{stem}.json.gz")
    assert cli("export", "set", "--out", "mats").status == 0
    assert sorted(path.name for path in (tmp_path / "mats").iterdir()) == ["a.mat", "b.mat"]
    (tmp_path / "set/c.json").write_text("{")
    assert cli("export", "set", "--out", "arrays", "--format", "npz").status == 2
    assert not list(tmp_path.glob("arrays/*"))


def test_export_converts_between_the_forms_of_an_instance(cli):
    assert cli("export", "net.json", "--out", "net.eea.npz").status == 0
    assert load("net.eea.npz").digest == network().digest


@pytest.mark.parametrize("ending", ["mps", "lp"])
@pytest.mark.parametrize(
    ("model", "objective"),
    [*itertools.product(["milp", "dinkelbach"], ["sum-ee", "relaxed-ee"]), ("milp", "log-ee")],
)
@pytest.mark.parametrize("threshold_db", [None, -10, 5])
def test_solving_the_exported_model_gives_the_optimum(cli, ending, model, objective, threshold_db):
    save(instance := Instance.from_gains(GAINS, threshold_db=threshold_db), "net.json")
    flags = ["--model", model, "--objective", objective]
    done = cli("export", "net.json", "--out", f"m.{ending}", *flags)
    assert done.status == 0 and done.out.count("\n") == 1 and not done.err
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(f"m.{ending}")
    highs.run()
    choices = itertools.product(*map(np.flatnonzero, instance.links.permitted.T))
    best = max(judge(instance, np.array(each), objective).value for each in choices)
    assert highs.getInfo().objective_function_value == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--out net.json", "never overwritten"),
        ("--out x.xls", ".mat, .npz, .csv"),
        ("--out x.mat --format csv", "contradicts"),
        ("--out x.mat --model milp", "only to .mps and .lp"),
        ("--out x.lp --model dinkelbach --objective log-ee", "does not solve log-ee"),
        ("--out net.json/x.mat", "cannot be written"),
    ],
)
def test_wrong_calls_write_nothing(cli, tmp_path, flags, cause):
    done = cli("export", "net.json", *flags.split())
    assert done.status == 2 and cause in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["net.json"]


def test_an_infeasible_instance_has_no_model(cli):
    save(Instance.from_gains(GAINS, threshold_db=60, outage="keep"), "net.json")
    done = cli("export", "net.json", "--out", "x.mps")
    assert done.status == 2 and "in outage" in done.err
