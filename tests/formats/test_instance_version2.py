"""Instances of version 2: every form keeps the content, and bad ones name their fault."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from eea_bench import InputError, Instance, Scenario, Station, generate, load, save
from eea_bench.formats.instance_file import ENDINGS
from tests.tiny import tiny_instance

STORED = Path(__file__).parent / "version2"
DIGESTS = {
    "gains.json": "1392b61ea8dc03bcf51a86634256067796b3386e51aa2b1b7d5068b30dfa36b7",
    "rates.json": "46f42a8cbadc3812090e52b7dda5cd03c1a10aa3f48b55f9d2bca4df33f1fad0",
    "sparse.json": "85ca74133ae580ecfc221f0d364c6cc93b0c2e88245c991b61d5951d1e3c9224",
    "sparse.eea.npz": "85ca74133ae580ecfc221f0d364c6cc93b0c2e88245c991b61d5951d1e3c9224",
}


@pytest.mark.parametrize("name", DIGESTS)
def test_the_stored_files_still_open(name):
    assert load(STORED / name).digest == DIGESTS[name]


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_feature_survives_a_file_and_a_pickle(tmp_path, ending):
    for seed in range(60):
        instance = tiny_instance(seed)
        save(instance, path := tmp_path / f"x{ending}")
        for copy in (load(path), pickle.loads(pickle.dumps(instance))):
            assert (copy.digest, copy.stations) == (instance.digest, instance.stations)
            assert np.array_equal(copy.links.rate, instance.links.rate)


def test_a_file_that_uses_nothing_new_is_of_version_1(tmp_path):
    plain = generate(Scenario(cells=1))
    for instance, version in ((replace(plain, min_rate=0), 1), (replace(plain, min_rate=1), 2)):
        save(instance, tmp_path / "x.json")
        assert json.loads((tmp_path / "x.json").read_text())["version"] == version
        assert (instance.digest == plain.digest) == (version == 1)


def test_every_new_field_changes_the_digest():
    plain = generate(Scenario(cells=1))
    first, *others = plain.stations
    fields = {"tier": "femto", "band": "b", "min_users": 1, "max_users": 9, "sleep_power_w": 0}
    changed = [
        replace(plain, stations=(replace(first, **{k: v}), *others)) for k, v in fields.items()
    ]
    changed += [replace(plain, sharing="none"), replace(plain, allow_unserved=True), plain]
    changed += [
        replace(plain, stations=[replace(each, bandwidth_hz=1e6) for each in plain.stations])
    ]
    assert len({each.digest for each in changed}) == len(changed)


def edited(name, **fields):
    document = json.loads((STORED / name).read_text()) | fields
    return {key: value for key, value in document.items() if value != "absent"}


BAD = {
    "quota contradicts itself": edited(
        "rates.json", base_stations=[{"min_users": 3, "max_users": 2}, {}]
    ),
    "did you mean 'max_users'": edited("rates.json", base_stations=[{"max_user": 3}, {}]),
    "max_users: expected a whole": edited("rates.json", base_stations=[{"max_users": 1.5}, {}]),
    r"rate\[0\]\[1\]: expected a number from 0": edited("rates.json", rate=[[1, -2], [1, 1]]),
    "has no SINR": edited("rates.json", sinr_threshold_db=-10),
    "are both given": edited("rates.json", gain_db=[[-90] * 3] * 2),
    "demand needs min_rate": edited("rates.json", min_rate="absent"),
    "station 0 has no streams": edited("rates.json", sharing="streams"),
    "did you mean 'equal'": edited("rates.json", sharing="equals"),
    "one for each of 3 users": edited("rates.json", min_rate=[1, 2]),
    "has no power_dbm": edited("gains.json", base_stations=[{"tier": "macro"}, {}]),
    "sinr_threshold_db: missing": edited("gains.json", sinr_threshold_db="absent"),
    "users: missing": edited("sparse.json", users="absent"),
    "listed twice": edited(
        "sparse.json", links={"station": [0, 0], "user": [1, 1], "gain_db": [-9, -9]}
    ),
    "no station 2": edited("sparse.json", links={"station": [2], "user": [1], "gain_db": [-9]}),
    r"links.user\[0\]": edited("sparse.json", links={"station": [1], "user": [3], "gain_db": [-9]}),
    "of one length": edited("sparse.json", links={"station": [1], "user": [0, 1], "gain_db": [-9]}),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, cause):
    (tmp_path / "x.json").write_text(json.dumps(BAD[cause]))
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "x.json")


def test_bandwidths_are_for_all_stations_or_none():
    with pytest.raises(InputError, match="station 1 has no bandwidth_hz"):
        Instance("x", (Station.pico(bandwidth_hz=1e6), Station.pico()), [[-90], [-90]], None)


def test_a_band_is_one_band_however_its_accent_is_encoded():
    stations = Station.pico(band="\u00e9"), Station.pico(band="e\u0301")
    assert Instance("x", stations, [[-90], [-90]], None).links.sinr.max() < 1
