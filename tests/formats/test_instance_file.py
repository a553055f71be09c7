"""Instance files: every form keeps the content, and bad ones are refused by every command."""

import gzip
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from eea_bench import InputError, Instance, load, save
from eea_bench.formats.answers import read_answer
from eea_bench.formats.best_known import read_best_known
from eea_bench.formats.instance_file import ENDINGS
from tests.formats.samples import GAINS, imported, network, write
from tests.formats.test_export import gain_matrices

STORED = Path(__file__).parent / "version1"
STORED_DIGEST = "848c3d9641599d4a649a8faf677113c2cba2a73d76dcf5b8bb240a4a2cb67d7c"
GOOD = (STORED / "net.json").read_text()


def changed(**fields):
    return json.dumps(json.loads(GOOD) | fields)


def station(**fields):
    stations = json.loads(GOOD)["base_stations"]
    return changed(base_stations=[stations[0] | fields, *stations[1:]])


BAD = {
    "cut": (GOOD[:-20], "cut short"),
    "empty": ("", "empty"),
    "cut-gzip": (gzip.compress(GOOD.encode())[:-20], "gzip"),
    "list": ("[1, 2]", "expected a JSON object"),
    "deep": ("[" * 100_000, "nested more than 32"),
    "deep-origin": (changed(origin={"a": json.loads("[" * 40 + "]" * 40)}), "nested more than 32"),
    "deep-gains": (GOOD.replace("-101.5", "[" * 5000 + "]" * 5000), "nested more than 32"),
    "ragged": (GOOD.replace(",-130.25", ""), "gain_db[1]: this row has 4 gains"),
    "flat": (changed(gain_db=[-1, -2, -3]), "gain_db[0]: expected a list"),
    "no-users": (changed(gain_db=[[], [], []]), "no users"),
    "rows": (changed(gain_db=[[-90] * 5]), "a row for each of 3 stations"),
    "infinite": (GOOD.replace("-88.5", "-Infinity"), "gain_db[1][2]: expected a finite"),
    "nan": (GOOD.replace("-88.5", "NaN"), "gain_db[1][2]: expected a finite"),
    "overflow": (GOOD.replace("-88.5", "-1e999"), "gain_db[1][2]: expected a finite"),
    "long-number": (GOOD.replace("-88.5", "9" * 400), "gain_db[1][2]"),
    "text": (GOOD.replace("-88.5", '"-88.5"'), "gain_db[1][2]: expected a number"),
    "truth": (GOOD.replace("-88.5", "true"), "gain_db[1][2]: expected a number"),
    "loss": (GOOD.replace("-88.5", "88.5"), "gain_db[1][2]"),
    "twice": (GOOD.replace('"name"', '"gain_db": [], "name"'), "'gain_db' is given twice"),
    "streams": (station(streams=101), "base_stations[0]: streams: more streams"),
    "watts": (station(circuit_power_w=-1), "base_stations[0]: circuit_power_w"),
    "power": (station(power_dbm=float("inf")), "base_stations[0]: power_dbm"),
    "thresholds": (changed(sinr_threshold_db=[0, 1]), "sinr_threshold_db: expected one for each"),
    "misspelt": (GOOD.replace("gain_db", "gains_db"), "did you mean 'gain_db'"),
    "misspelt-inside": (GOOD.replace("antennas", "antenas"), "did you mean 'antennas'"),
    "later": (changed(version=3, novelty=1), "later than this release"),
    "latin": (changed(name="x").replace('"x"', '"é"').encode("cp1252"), "UTF-8"),
    "missing": (None, "no such file"),
}


@pytest.mark.parametrize("fault", BAD)
def test_every_command_names_the_file_the_field_and_the_cause(cli, tmp_path, fault):
    content, cause = BAD[fault]
    if content is not None:
        write(tmp_path / "bad.json", content)
    write(tmp_path / "answer.json", "[0, 0, 0, 0, 0]")
    for words in (
        ["compare", STORED / "net.json", "bad.json", "--solvers", "max-sinr", "--out", "out"],
        ["solve", "bad.json", "--solver", "max-sinr"],
        ["check", "bad.json", "answer.json"],
    ):
        done = cli(*words)
        assert done.status == 2 and "bad.json: " in done.err and cause in done.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "content",
    [
        GOOD.encode("utf-8-sig"),
        GOOD.encode("utf-16"),
        GOOD.encode("utf-16-be"),
        GOOD.replace("\n", "\r\n"),
        gzip.compress(GOOD.encode("utf-16")),
        json.dumps(json.loads(GOOD), indent=8, sort_keys=True),
        station(antennas=100.0),
        json.dumps({"origin": None} | json.loads(changed(origin=json.loads(GOOD)))),
    ],
    ids=["bom", "utf16", "utf16-unmarked", "crlf", "gzip", "indented", "100.0", "gains-in-origin"],
)
def test_other_ways_to_save_the_same_json(tmp_path, content):
    assert load(write(tmp_path / "NET.JSON", content)).digest == STORED_DIGEST


@settings(max_examples=30)
@given(gain_matrices, st.sampled_from(ENDINGS), st.text(min_size=1), st.none() | st.floats(-30, 30))
def test_saving_and_loading_lose_nothing(tmp_path, gains, ending, name, threshold_db):
    stations, users = gains.shape
    thresholds = [threshold_db] + [None] * (users - 1)
    original = replace(
        Instance.from_gains(gains, stations_in="rows", threshold_db=thresholds, outage="keep"),
        name=name,
        user_labels=(name,) * users,
        station_positions_m=np.full((stations, 2), 0.1),
    )
    save(original, tmp_path / f"x{ending}")
    loaded = load(tmp_path / f"x{ending}")
    for field in ("digest", "name", "user_labels", "origin"):
        assert getattr(loaded, field) == getattr(original, field)
    np.testing.assert_array_equal(loaded.station_positions_m, original.station_positions_m)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = write(tmp_path / "x.json", "old")
    monkeypatch.setattr("eea_bench.formats.instance_file.MAX_FILE_BYTES", 700)
    with pytest.raises(InputError, match=r"write it as \.eea\.npz"):
        save(network(), path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_channel_file_is_pointed_to_import(tmp_path):
    np.savez(tmp_path / "g.npz", g=GAINS)
    for path in (
        tmp_path / "g.npz",
        write(tmp_path / "g.eea.npz", (tmp_path / "g.npz").read_bytes()),
    ):
        with pytest.raises(InputError, match="eea-bench import"):
            load(path)


@pytest.mark.parametrize("ending", ENDINGS)
def test_instances_of_version_1_open(ending):
    instance = load(STORED / f"net{ending}")
    assert instance.digest == STORED_DIGEST
    np.testing.assert_array_equal(instance.gain_db, GAINS)


def test_records_and_best_known_answers_of_version_1_open():
    answer = read_answer(STORED / "record.json", network())
    entry = read_best_known(STORED / "best-known.jsonl")[STORED_DIGEST, "sum-ee"]
    assert answer.assignment.tolist() == entry.assignment and not answer.remarks


def test_exports_of_version_1_open(cli):
    assert scipy.io.loadmat(STORED / "export.mat")["eea_version"] == 1
    for name, flags in (
        ("export.mat", ["--variable", "gain_db"]),
        ("export.npz", ["--variable", "gain_db"]),
        ("export.csv", ["--long", "user,station,gain_db", "--stations", STORED / "export.csv"]),
    ):
        assert imported(cli, STORED / name, *flags)[0].digest == STORED_DIGEST


def test_a_folder_that_also_holds_results_is_still_a_folder_of_instances(cli):
    cli("generate", "--out", "both", "--cells", 1)
    for _ in range(2):
        assert cli("compare", "both", "--solvers", "max-sinr", "--out", "both").status == 0
