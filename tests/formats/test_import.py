"""What the values mean, where the stations come from, and what `import` says."""

import numpy as np
import pytest

from eea_bench import InputError, Instance, Station, load, solve
from tests.formats.samples import (
    GAINS,
    cells,
    imported,
    labelled,
    network,
    refusal,
    text,
    write,
    write_workbook,
)
from tests.places import reference_instance, shared

AS_KIND = {
    "gain-db": GAINS,
    "loss-db": -GAINS,
    "gain-linear": 10 ** (GAINS / 10),
    "received-dbm": GAINS + np.array([[46], [30], [30]]),
}
STATION_TABLE = """\
Name,Tier,Power (dBm),antennas,streams,x_m,y_m,remark
BS3,pico,24,,,0,5,roof
BS1,MACRO,43,64,8,1,2,
BS2,pico,33,,,3,4,
"""
FROM_TABLE = (
    Station.macro(power_dbm=43, antennas=64, streams=8),
    Station.pico(power_dbm=33),
    Station.pico(power_dbm=24),
)


def npy(tmp_path, values):
    np.save(tmp_path / "in.npy", values)
    return tmp_path / "in.npy"


@pytest.mark.parametrize("kind", AS_KIND)
def test_each_kind_of_value_gives_the_same_gains(cli, tmp_path, kind):
    instance, _ = imported(cli, npy(tmp_path, AS_KIND[kind].T), values=kind)
    np.testing.assert_array_equal(instance.gain_db, GAINS)
    assert Instance.from_gains(AS_KIND[kind].T, kind).digest == instance.digest


@pytest.mark.parametrize(
    ("real", "declared"),
    [
        ("loss-db", "gain-db"),
        ("loss-db", "gain-linear"),
        ("loss-db", "received-dbm"),
        ("gain-db", "loss-db"),
        ("gain-db", "gain-linear"),
        ("gain-linear", "gain-db"),
        ("gain-linear", "loss-db"),
        ("gain-linear", "received-dbm"),
    ],
)
def test_values_of_another_kind_are_refused_with_the_right_flag(cli, tmp_path, real, declared):
    assert f"--values {real}" in refusal(cli, npy(tmp_path, AS_KIND[real]), values=declared)
    with pytest.raises(InputError, match=f"values={real}"):
        Instance.from_gains(AS_KIND[real], declared)


@pytest.mark.parametrize("marker", [-200, 0, -999])
def test_a_likely_marker_gets_a_warning(cli, tmp_path, marker):
    path = npy(tmp_path, np.where(GAINS < -121, marker, GAINS))
    assert f"add --missing {marker}" in imported(cli, path)[1]
    instance, said = imported(cli, path, "--missing", marker)
    assert np.isinf(instance.gain_db).sum() == 3 and "warning" not in said


@pytest.mark.parametrize("marker", [100, -9999])
def test_an_impossible_marker_is_refused(cli, tmp_path, marker):
    path = npy(tmp_path, np.where(np.isinf(GAINS), marker, GAINS))
    assert f"--missing {marker}" in refusal(cli, path, values="received-dbm")


def test_a_marker_matches_in_single_precision(cli, tmp_path):
    path = npy(tmp_path, np.where(np.isinf(GAINS), -199.9, GAINS).astype(np.float32))
    assert imported(cli, path, "--missing", "-199.9")[0].digest == network().digest


def test_it_prints_what_it_understood(cli, tmp_path):
    _, said = imported(cli, npy(tmp_path, GAINS), "--threshold-db", "12", "--macros", "2")
    whole = Instance.from_gains(GAINS, macros=2, threshold_db=12, outage="keep")
    best_db = 10 * np.log10(whole.links.sinr.max(axis=0))
    for phrase in (
        "3 stations × 5 users",
        "2 macros: 46 dBm",
        "-130.2 to -83.2 dB",
        f"{best_db.min():.1f} to {best_db.max():.1f} dB",
        "1 of 15 links",
    ):
        assert phrase in said


@pytest.mark.parametrize(("policy", "users"), [("drop", 4), ("relax", 5), ("keep", 5)])
def test_users_in_outage_are_counted(cli, tmp_path, policy, users):
    path = npy(tmp_path, GAINS - [0, 0, 0, 0, 90])
    instance, said = imported(cli, path, "--outage", policy)
    assert instance.user_count == users and "1 user in outage" in said


def test_stations_of_a_table_are_matched_by_name(cli, tmp_path):
    rows = [line.split(",") for line in STATION_TABLE.splitlines()]
    write_workbook(tmp_path / "s.xlsx", Notes=[["none"]], Sites=rows)
    write(tmp_path / "s.csv", STATION_TABLE)
    for table in ("s.csv", "s.xlsx"):
        instance, _ = imported(
            cli, write(tmp_path / "g.csv", text(labelled())), "--stations", table
        )
        assert instance.stations == FROM_TABLE
        assert instance.station_positions_m.tolist() == [[1, 2], [3, 4], [0, 5]]


def test_stations_without_names_go_in_order_and_set_the_received_power(cli, tmp_path):
    write(tmp_path / "s.csv", "tier\nmacro\npico\nmacro\n")
    path = npy(tmp_path, GAINS + np.array([[40], [30], [40]]))
    flags = ["--stations", "s.csv", "--macro-dbm", "40"]
    instance, _ = imported(cli, path, *flags, values="received-dbm")
    np.testing.assert_array_equal(instance.gain_db, GAINS)
    assert [each.antennas for each in instance.stations] == [100, 1, 100]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Power (dBm)", "power_dmb", "did you mean 'power_dbm'"),
        ("Power (dBm)", "Tx power (W)", "unknown column"),
        ("64,8", "4,8", "row 3: streams: more streams"),
        ("remark", "max_user", "did you mean 'max_users'"),
        ("33", "3x", "row 4, column 3"),
        ("BS2", "BS7", "no row for the stations BS2"),
        ("BS2", "BS1", "given twice"),
    ],
)
def test_faults_in_the_table_of_stations_are_named(cli, tmp_path, old, new, cause):
    write(tmp_path / "s.csv", STATION_TABLE.replace(old, new))
    message = refusal(cli, write(tmp_path / "g.csv", text(labelled())), "--stations", "s.csv")
    assert "s.csv" in message and cause in message


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--macros", "4"], "there are 3 stations"),
        (["--antennas", "4"], "more streams"),
        (["--noise-dbm", "nan"], "noise_dbm"),
        (["--threshold-db", "90"], "every user is in outage"),
        (["--out", "x.csv"], "name a folder, or end it in .json"),
    ],
)
def test_impossible_flags_are_refused(cli, tmp_path, flags, cause):
    assert cause in refusal(cli, npy(tmp_path, GAINS), *flags)


def test_an_input_is_never_overwritten(cli, tmp_path):
    path = write(tmp_path / "g.json", text(cells()))
    (tmp_path / "link.json").symlink_to(path)
    assert "never overwritten" in refusal(cli, path, "--out", "link.json")
    assert path.read_text() == text(cells())


def test_from_gains_takes_stations_lists_and_masks():
    listed = [[None if np.isinf(value) else value for value in row] for row in GAINS]
    masked = np.ma.masked_equal(np.nan_to_num(GAINS, neginf=-1), -1)
    for gains in (listed, masked):
        instance = Instance.from_gains(gains, stations=FROM_TABLE, threshold_db=None)
        np.testing.assert_array_equal(instance.gain_db, GAINS)
        assert instance.stations == FROM_TABLE


@pytest.mark.parametrize(
    ("gains", "options", "cause"),
    [
        (np.ones((2, 3)) * 1j, {}, "complex"),
        (-np.ones((2, 3, 4)), {}, "one instance for each drop"),
        ([[-1, -2], [-3]], {}, "equal length"),
        (GAINS, {"values": "gain"}, "did you mean 'gain-db'"),
        (GAINS, {"stations": FROM_TABLE[:2]}, "each of 3 stations"),
        (GAINS, {"stations": FROM_TABLE, "macros": 2}, "not both"),
    ],
)
def test_from_gains_refuses_what_is_no_network(gains, options, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_gains(gains, **options)


@pytest.mark.parametrize(
    ("file", "flags", "reference", "optimum"),
    [
        (
            "pathloss.mat",
            "--values gain-db --antennas 128 --pico-dbm 33",
            "hetnet-mat.json",
            2.5441,
        ),
        (
            "rome_nbiot_rsrp.csv",
            "--values received-dbm --long location,cell,rsrp_dbm --macros all --noise-dbm -125 "
            "--threshold-db 0",
            "rome-measured.json.gz",
            14.4066,
        ),
    ],
)
def test_published_channels_reach_their_optima(cli, file, flags, reference, optimum):
    assert cli("import", shared(f"data/{file}"), "--out", "x.json", *flags.split()).status == 0
    record = solve("x.json", "bnb")
    assert record.status == "optimal" and record.value == pytest.approx(optimum, rel=1e-3)
    assert load("x.json").stations == load(reference_instance(reference)).stations


def test_published_office_measurements(cli):
    path = shared("data/database_office_test.csv")
    flags = ["--columns", "AP* RSS*"]
    assert "--missing -200" in imported(cli, path, *flags, values="received-dbm")[1]
    instance, _ = imported(cli, path, *flags, "--missing", "-200", values="received-dbm")
    assert instance.gain_db.shape == (5, 1620) and np.isinf(instance.gain_db).sum() == 161
    assert instance.gain_db[:2, 0].tolist() == [-52 - 46, -68 - 30]
