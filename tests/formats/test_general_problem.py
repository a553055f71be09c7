"""Rates, SINRs, quotas and unserved users on their way in and out."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io

from eea_bench import Instance, Station, load, save
from eea_bench.formats.answers import read_answer
from eea_bench.model.network.sparse import SparseLinks
from tests.formats.samples import GAINS, imported, labelled, network, refusal, text, write

RATES = np.array([[4.0, 0, 2.5, 1, 8], [1, 3, 0, 6, 0.5], [0, 2, 7, 0, 1]])
SINR_DB = np.array([[0.0, 10, -20, -15], [20, -np.inf, 3, -12]])
OCTAVE_TEXT = """\
# Created by Octave 7.3.0
# name: note
# type: sq_string
# elements: 1
# length: 3
1 2


# name: s
# type: scalar struct
# ndims: 2
 1 1
# length: 1
# name: R
# type: matrix
# rows: 3
# columns: 5
 4 0 2.5 1 8
 1 3 NA 6 0.5
 NaN 2 7 0 1


"""
EXPORTS = Path(__file__).parent / "export-version2"


def general():
    """What the stored exports of version 2 hold."""
    stations = (
        Station("mast", band="n78", bandwidth_hz=2e7, min_users=1, max_users=2, sleep_power_w=5.0),
        Station("lamp", bandwidth_hz=1e8),
        Station("lamp", bandwidth_hz=1e8, max_users=3),
    )
    return Instance.from_rates(RATES, stations=stations, min_rate=0.5, allow_unserved=True)


@pytest.mark.parametrize("ends", ["\n", "\r\n"])
def test_rates_saved_by_octave_take_every_new_flag(cli, tmp_path, ends):
    flags = "--macro-max-users 3 --pico-max-users 2 --min-rate 0.5 --sharing streams "
    flags += "--allow-unserved --macro-sleep-w 40 --pico-sleep-w 4"
    path = write(tmp_path / "r.mat", OCTAVE_TEXT.replace("\n", ends))
    instance, said = imported(cli, path, *flags.split(), values="rate")
    np.testing.assert_array_equal(instance.rate, RATES)
    limits = [(each.max_users, each.sleep_power_w) for each in instance.stations]
    assert limits == [(3, 40), (2, 4), (2, 4)] and instance.min_rate.tolist() == [0.5] * 5
    assert instance.sharing == "streams" and instance.allow_unserved and "at most 3 users" in said


def test_a_cut_octave_file_and_a_threshold_on_rates_are_refused(cli, tmp_path):
    assert "cut short" in refusal(cli, write(tmp_path / "a", OCTAVE_TEXT[:-9]), values="rate")
    path = write(tmp_path / "b", OCTAVE_TEXT)
    assert "no SINR" in refusal(cli, path, "--threshold-db", "3", values="rate")


@pytest.mark.parametrize(("outage", "last"), [("drop", 0), ("keep", 0), ("relax", 1)])
def test_a_sinr_gives_the_rate_of_its_streams_above_the_threshold(cli, tmp_path, outage, last):
    np.save(path := tmp_path / "s.npy", SINR_DB)
    instance, said = imported(cli, path, "--streams", "4", "--outage", outage, values="sinr-db")
    expected = np.log2(1 + 10 ** (SINR_DB / 10)) * [[4, 4, 0, 4 * last], [1, 1, 1, last]]
    np.testing.assert_allclose(instance.rate, expected[:, : 3 if outage == "drop" else 4])
    assert "S × log2(1 + SINR)" in said and "the links below it are left out" in said


def test_an_exported_sinr_imports_as_the_same_rates(cli, tmp_path):
    np.save(path := tmp_path / "s.npy", (links := network().links).sinr)
    instance, _ = imported(cli, path, values="sinr-linear")
    np.testing.assert_allclose(instance.rate, links.rate * links.permitted)


def test_the_table_of_stations_takes_any_tier_and_the_new_fields(cli, tmp_path):
    rows = [
        "name,tier,power_dbm,band,Bandwidth (Hz),min_users,max_users,sleep_power_w",
        "BS1,macro,,n1,2e7,1,Inf,",
        "BS2,Femto,20,n78,1e8,,4,1.5",
        "BS3,pico,,N78,1e8,,,",
    ]
    write(tmp_path / "s.csv", "\n".join(rows))
    path = write(tmp_path / "g.csv", text(labelled()))
    instance, said = imported(cli, path, "--stations", "s.csv", "--pico-max-users", "2")
    small = {"band": "n78", "bandwidth_hz": 1e8}
    assert instance.stations == (
        Station.macro(band="n1", bandwidth_hz=2e7, min_users=1),
        replace(Station.pico(power_dbm=20, max_users=4, sleep_power_w=1.5, **small), tier="Femto"),
        Station.pico(max_users=2, **small),
    )
    assert "warning: the tier 'Femto' has no defaults" in said


@pytest.mark.parametrize("stored", [True, False])
def test_exports_of_version_2_carry_the_whole_instance(cli, tmp_path, stored):
    folder = EXPORTS if stored else tmp_path
    save(general(), "net.json")
    for ending in () if stored else ("mat", "npz", "csv"):
        assert cli("export", "net.json", "--out", f"export.{ending}").status == 0
    for found in (scipy.io.loadmat(folder / "export.mat"), np.load(folder / "export.npz")):
        np.testing.assert_array_equal(found["rate"], RATES)
        assert found["eea_version"] == 2 and found["allow_unserved"] and "weight" not in found
        assert found["max_users"].ravel().tolist() == [2, np.inf, 3]
        assert found["min_rate"].ravel().tolist() == [0.5] * 5 and found["sharing"] == "equal"
    path, rules = folder / "export.csv", ["--min-rate", "0.5", "--allow-unserved"]
    flags = ["--long", "user,station,rate", "--stations", path, *rules]
    assert imported(cli, path, *flags, values="rate")[0].digest == general().digest


def test_a_version_1_instance_is_exported_as_it_was(cli, tmp_path):
    stored = Path(__file__).parent / "version1"
    for ending in ("csv", "npz"):
        cli("export", stored / "net.json", "--out", f"x.{ending}")
    pd.testing.assert_frame_equal(pd.read_csv("x.csv"), pd.read_csv(stored / "export.csv"))
    now, then = np.load("x.npz"), np.load(stored / "export.npz")
    assert {k: v.dtype for k, v in now.items()} == {k: v.dtype for k, v in then.items()}


def test_a_sparse_instance_is_exported_as_lists(cli, tmp_path):
    station, user = np.nonzero(GAINS > -100)
    other = np.full(6, -90.0)
    links = SparseLinks(
        station, user, 6, gain_db=GAINS[station, user], other_interference_dbm=other
    )
    save(instance := Instance("sparse", network().stations, sparse=links), "net.json")
    for ending in ("mat", "npz", "csv"):
        assert cli("export", "net.json", "--out", f"x.{ending}").status == 0
    rate, lists = instance.links.rate, np.load("x.npz")
    np.testing.assert_array_equal(scipy.io.loadmat("x.mat")["rate"].toarray(), rate)
    assert lists["link_rate"].tolist() == rate[lists["link_station"], lists["link_user"]].tolist()
    assert lists["link_gain_db"].tolist() == GAINS[station, user].tolist()
    rows = list(csv.DictReader((tmp_path / "x.csv").read_text().splitlines()))
    from_csv = np.zeros((3, 6))
    for row in rows:
        from_csv[int(row["station"]), int(row["user"])] = float(row["rate"])
    assert (from_csv == rate).all() and {row["user"] for row in rows} == set("012345")


UNSERVED = np.array([2, -1, 0, -1, 1])
AS_MATRIX = (np.arange(3)[:, None] == UNSERVED) * 1.0


def answer_file(folder, name, values):
    if name.endswith(".mat"):
        scipy.io.savemat(folder / name, {"a": values})
    else:
        np.savetxt(folder / name, values)
    return folder / name


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("a.txt", UNSERVED),
        ("a.mat", UNSERVED + 1),
        ("a.mat", np.where(UNSERVED < 0, -1, UNSERVED + 1)),
        ("a.txt", AS_MATRIX),
        ("a.mat", AS_MATRIX.T),
    ],
)
def test_unserved_users_are_read_only_where_they_are_allowed(cli, tmp_path, name, values):
    answer = read_answer(answer_file(tmp_path, name, values), general())
    assert answer.assignment.tolist() == UNSERVED.tolist() and not answer.remarks
    save(network(), "net.json")
    done = cli("check", "net.json", name)
    assert done.status == 2 and "allows no unserved users" in done.err


@pytest.mark.parametrize(("name", "first"), [("a.txt", 0), ("a.mat", 1)])
def test_a_zero_that_could_be_a_station_or_nobody_is_never_read_in_silence(tmp_path, name, first):
    path = answer_file(tmp_path, name, values := np.array([0, 1, 2, 0, 1]))
    answer = read_answer(path, general())
    assert (answer.assignment == values - first).all() and "0 could be" in answer.remarks[0]
    assert not read_answer(path, general(), numbered_from=first).remarks


def test_an_answer_with_both_marks_for_unserved_is_not_numbered_from_1(cli, tmp_path):
    save(general(), "net.json")
    done = cli("check", "net.json", answer_file(tmp_path, "a.mat", UNSERVED))
    assert done.status == 2 and "--numbered-from 0" in done.err


@pytest.mark.parametrize("objective", ["alpha-fair[alpha=2]", "my-own[target=3]"])
def test_a_record_may_name_any_objective(tmp_path, objective):
    record = {"assignment": UNSERVED.tolist(), "objective": objective}
    answer = read_answer(write(tmp_path / "r.json", json.dumps(record)), general())
    assert answer.objective == objective


def test_wildcards_work_without_a_shell(cli, tmp_path):
    for stem in ("a2", "a10", "b"):
        save(network(stem), tmp_path / "set [1]" / f"{stem}.json")
    done = cli("export", "set [[]1]/a?.json", "--out", "out")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["a2.mat"], done.err
    assert load("set [1]/b*").name == "b"
    assert "a2.json, set [1]/a10.json" in cli("check", "set [1]/a*.json", "x").err
    assert "none matches" in cli("export", "set [1]/c*.json", "--out", "out").err
