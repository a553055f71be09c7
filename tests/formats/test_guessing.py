"""No file becomes the wrong network in silence, and the first `try:` line gives the right one."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from eea_bench import load
from eea_bench.cli.import_options import parsed, pasteable, words_for
from eea_bench.model.network.gains import MEANINGS
from tests.formats.samples import text, write

CASES = Path(__file__).parent / "import-cases"
RNG = np.random.default_rng(5)
USERS = 12
RSS = RNG.uniform(-110, -60, (3, USERS)).round(1)
GAIN = RSS - 46
X, Y = RNG.uniform(-90, 190, (2, USERS)).round(2)
DISTANCE = RNG.uniform(20, 290, USERS).round(1)
ROOM = np.repeat([101, 102, 103], 4)
NAMES = ["north", "south", "mill"]


def tries(done):
    return [shlex.split(line)[2:] for line in done.err.splitlines() if line.startswith("try: ")]


def first_call(cli, words):
    return cli("import", *shlex.split(words), "--macros", "all", "--out", "made.json")


def assert_made(right):
    """Stations may come in any order."""
    found, right = (m[np.lexsort(m.round(2).T)] for m in (load("made.json").gain_db, right))
    np.testing.assert_allclose(found, right, atol=1e-4)


def assert_mended(cli, words, right):
    done = first_call(cli, words)
    assert done.status == 2 or "warning: " in done.err
    assert tries(done), done.err
    followed = cli(*tries(done)[0])
    assert followed.status == 0 and not tries(followed), followed.err
    assert_made(right)


@pytest.mark.parametrize(
    "words",
    [
        "01a-coords.csv --values received-dbm",
        "01c-label.txt --values received-dbm",
        "01d-fingerprint.csv --values received-dbm --missing 100",
        "01d-fingerprint.csv --values received-dbm",
        "02a-long.csv --values received-dbm",
        "02b-long-tilt.csv --values received-dbm",
        "03a-map1.npy --values gain-db",
        "03b-map3.npy --values gain-db",
        "04a-slots.csv --values received-dbm",
        "04b-slots-footer.csv --values received-dbm",
        "04a-slots.csv --values received-dbm --long 'Time,PCI (pcell),RSRP (pcell)'",
        "05a-watts.txt --values received-dbm --long IMSI,cellId,rsrp",
        "05a-watts.txt --values gain-linear",
        "05c-cell.mat --values received-dbm",
        "06b-site1.csv --values received-dbm",
        "06b-site?.csv --values received-dbm",
        "06c-node-cell.txt --values received-dbm --long Timestamp,CellID,Level",
        "06c-node-cell.txt --values received-dbm",
    ],
)
def test_shapes_of_published_files_end_right_by_the_first_try(cli, tmp_path, words):
    for path in CASES.glob(f"{words[:3]}*"):
        shutil.copy(path, tmp_path)
    assert_mended(cli, words, np.load(next(CASES.glob(f"{words[:3]}*.right.npy"))))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("01b-ray.pl.p2m", "loss-db"),
        ("06a-ray.power.p2m", "received-dbm"),
        ("05d-cap.npy", "received-dbm"),
    ],
)
def test_shapes_that_are_right_at_once(cli, name, values):
    done = first_call(cli, f"'{CASES / name}' --values {values}")
    assert done.status == 0 and not tries(done) and "--missing" not in done.err
    assert ("nothing to optimise" in done.err) == name.endswith("p2m")
    assert_made(np.load((CASES / name).with_suffix(".right.npy")))


def test_shapes_that_need_a_message(cli):
    done = first_call(cli, f"'{CASES}/05b-sinr.txt' --values gain-db --long rnti,cellId,SINR(dB)")
    assert done.status == 2 and "sinr-db" in tries(done)[0] and "loss-db" not in done.err
    done = first_call(cli, f"'{CASES}/07a-zeros.csv' --values received-dbm --columns averageSignal")
    assert done.status == 2 and "every value is 0" in done.err and not tries(done)
    done = first_call(cli, f"'{CASES}/07b-unheard.csv' --values received-dbm --long 1,2,3")
    assert "2 users hear no station at all" in done.out


def wide(links, header=True, first=(), **extra):
    columns = {**dict(first), **dict(zip(NAMES, links, strict=True)), **extra}
    rows = zip(*(np.broadcast_to(each, USERS) for each in columns.values()), strict=True)
    return text([list(columns)] * header + list(rows))


def long(header, row, by_station=False):
    pairs = [(k, n) for k in range(USERS) for n in range(3)]
    return text(
        [header.split(",")] * bool(header)
        + [row(k, n) for k, n in sorted(pairs, key=lambda x: x[by_station])]
    )


def slots(header, row):
    order = np.argsort(-RSS, axis=0).T
    rows = (row(k, [(200 + n, RSS[n, k]) for n in order[k]]) for k in range(USERS))
    return text([header.split(",")] * bool(header) + list(rows))


def flat(pairs):
    return [cell for pair in pairs for cell in pair]


WRONG = {
    "distance": ("loss-db", wide(-GAIN, dist_m=DISTANCE)),
    "bare-distance": ("loss-db", wide(-GAIN, False, d=DISTANCE)),
    "room": ("loss-db", wide(-GAIN, Room=ROOM)),
    "bare-room": ("loss-db", wide(-GAIN, False, Room=ROOM)),
    "room-in-whole-numbers": ("received-dbm", wide(RSS, Raum=ROOM // 100)),
    "unnamed-beside-named": (
        "loss-db",
        wide(-GAIN, d=DISTANCE / 9 + 70).replace("north,south,mill", "PL1,PL2,PL3"),
    ),
    "strongest": ("received-dbm", wide(RSS, rsrp=RSS.max(axis=0), Mean=RSS.mean(axis=0))),
    "counter": ("loss-db", wide(-GAIN, run=np.arange(USERS) + 90)),
    "angle": ("gain-db", wide(GAIN, azimuth=-DISTANCE)),
    "constant": ("loss-db", wide(-GAIN, fc=60.5)),
    "setting": ("received-dbm", wide(RSS, tx_power_dbm=20, noise_dbm=-104)),
    "bare-coordinates": ("received-dbm", wide(RSS, False, {"a": X / 8, "b": Y / 8})),
    "west-of-greenwich": ("received-dbm", wide(RSS, p=33 + X / 1e4, q=-96 + Y / 1e4)),
    "quality": ("received-dbm", wide(RSS, rsrq=RSS[0] / 6, best_cell=ROOM)),
    "linear": ("gain-linear", wide(10 ** (GAIN / 10), los=ROOM % 2, ue_height=1.5)),
    "marked": ("received-dbm", wide(RSS, zone=ROOM, far="no signal").replace("far", "remark")),
    "wrong-kind-too": ("gain-db", wide(-GAIN, distance=DISTANCE)),
    "long-sorted": ("loss-db", long("tx,rx,pl", lambda k, n: (n, k, -GAIN[n, k]), True)),
    "long-with-margins": (
        "gain-db",
        long("cell,user,g,", lambda k, n: (n, k, GAIN[n, k], "")) + "Total,66,-4000,\n",
    ),
    "long-two-values": (
        "received-dbm",
        long("ue,cell,rsrp_mean,rsrp_max", lambda k, n: (k, n, RSS[n, k], RSS[n, k] + 3)),
    ),
    "long-beams": (
        "received-dbm",
        long("ue,cell,beam 1,beam 2", lambda k, n: (k, n, *(RSS[n, k] - [k % 2, 1 - k % 2]))),
    ),
    "long-bare": ("loss-db", long("", lambda k, n: (k + 50, n + 60, -GAIN[n, k]))),
    "long-bare-places": ("gain-db", long("", lambda k, n: (X[k], Y[k], n, GAIN[n, k]))),
    "long-other-words": (
        "gain-db",
        long("Ort,Sender,Pegel", lambda k, n: (f"o{k}", NAMES[n], GAIN[n, k])),
    ),
    "long-masts": (
        "gain-db",
        long("tx_x,tx_y,rx_x,rx_y,path_gain", lambda k, n: (n % 2, n // 2, X[k], Y[k], GAIN[n, k])),
    ),
    "long-wifi": (
        "received-dbm",
        long(
            "time,ssid,bssid,freq,rssi",
            lambda k, n: (1e9 + k, "eduroam", f"0a:00:00:00:00:0{n}", 2412 + n, RSS[n, k]),
        ),
    ),
    "long-measures": (
        "received-dbm",
        long(
            "ue,serving_cell,pci,rssi,rsrp,rsrq,dist",
            lambda k, n: (k, k % 3, n, RSS[n, k] + 25, RSS[n, k], -9.5 - n, DISTANCE[k] + n),
        ),
    ),
    "long-milliwatts": (
        "received-dbm",
        long("user,gNB,P (mW)", lambda k, n: (k, n, 10 ** (RSS[n, k] / 10))),
    ),
    "slots-prefixed": (
        "received-dbm",
        slots(
            "lat,lon,serving_pci,serving_rsrp,nb1_pci,nb1_rsrp,nb2_pci,nb2_rsrp",
            lambda k, pairs: (X[k] / 9, Y[k] / 9, *flat(pairs)),
        ),
    ),
    "slots-phone": (
        "received-dbm",
        slots(
            "Timestamp,Node,CellID,PSC,Level,Qual,NCell1,NRxLev1,NCell2,NRxLev2,NCell3,NRxLev3",
            lambda k, p: (f"10.00.{k}", 500, p[0][0] - 199, *p[0], -9, *flat(p[1:]), "-", "-"),
        ),
    ),
    "slots-on-two-rows": (
        "received-dbm",
        slots(
            "time,pci,rsrp,n1_pci,n1_rsrp,n2_pci,n2_rsrp",
            lambda k, p: (k + 0.5, *p[0], "", "", "", f"\n{k + 0.5}", "", "", *flat(p[1:])),
        ),
    ),
    "slots-bare": ("received-dbm", slots("", lambda _, pairs: flat(pairs))),
    "slots-other-words": (
        "received-dbm",
        slots("Zelle,Pegel,Nachbar,NPegel,Dritte,DPegel", lambda _, pairs: flat(pairs)),
    ),
    "users-in-the-header": (
        "gain-db",
        text([["", "UE 1", "UE 2", "UE 3"], *([f"s{k}", *row] for k, row in enumerate(GAIN.T))]),
    ),
}


@pytest.mark.parametrize("case", WRONG)
def test_other_tables_of_those_kinds(cli, tmp_path, case):
    values, content = WRONG[case]
    write(tmp_path / "my file.csv", content)
    right = GAIN.T if case == "users-in-the-header" else GAIN
    assert_mended(cli, f"'my file.csv' --values {values} --outage keep", right)


ORDINARY = {
    "rooms": ("loss-db", wide(-GAIN.round()).replace("north,south,mill", "Room 1,Room 2,Floor 3")),
    "tiers": ("loss-db", wide(-GAIN.round()).replace("north,south,mill", "macro,pico1,pico2")),
    "letters": ("received-dbm", wide(RSS).replace("north,south,mill", "AP_X,AP_Y,AP_Z")),
    "rates": ("rate", wide(RNG.integers(0, 9, (3, USERS)), False)),
    "never-heard": ("gain-linear", wide(10 ** (GAIN / 10) * [[1], [0], [1]])),
    "at-the-floor": ("received-dbm", wide(np.maximum(RSS - [[0], [90], [0]], -105))),
    "repeated-places": ("received-dbm", wide(RSS, first={"place": np.repeat(list("abc"), 4)})),
    "own-identities": ("received-dbm", wide(RSS, **{f"{name} mac": name for name in NAMES})),
    "sinr": ("sinr-db", wide(RSS + 90)),
}


@pytest.mark.parametrize("case", ORDINARY)
def test_ordinary_tables_get_no_advice(cli, tmp_path, case):
    values, content = ORDINARY[case]
    done = first_call(cli, f"{write(tmp_path / 't.csv', content).name} --values {values}")
    assert done.status == 0 and not tries(done) and "3 stations × 12 users" in done.out, done.err


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("4,1,7\n2.5,3.5,0.5\n9,1.5,2.5\n6,0.25,1.5\n", None),
        ("a,b,c\n1,1.5,7\n2,3.5,0.5\n3,1.5,2.5\n4,0.25,1.5\n", "looks like a counter"),
        ("1,2,3\n4,6,5\n9,7,8\n2,1,5\n", "is taken as links"),
        ("0,1,2\n4,6,5\n9,7,8\n2,1,5\n3,3,1\n", "is taken as the header"),
        (",0,1,2\n0,4,6,5\n1,9,7,8\n2,2,1,5\n3,3,3,1\n", None),
    ],
)
def test_small_whole_rates_are_not_lost_as_a_header_or_an_index(cli, tmp_path, rows, warning):
    done = first_call(cli, f"{write(tmp_path / 't.csv', rows).name} --values rate")
    assert load("made.json").rate.shape == (3, 4)
    assert warning in done.err if warning else "warning" not in done.err


def test_files_of_beams_are_found_by_their_header(cli, tmp_path):
    for name, row in zip(NAMES, RSS, strict=True):
        write(tmp_path / f"{name}.csv", text([("SSB0", "SSB1"), *zip(row - 4, row, strict=True)]))
    assert_mended(cli, "mill.csv --values received-dbm", GAIN)


def test_named_columns_are_doubted_but_never_refused(cli, tmp_path):
    write(tmp_path / "t.csv", WRONG["distance"][1])
    assert first_call(cli, "t.csv --values loss-db").status == 2
    done = first_call(cli, "t.csv --values loss-db --columns 2-4")
    assert done.status == 0 and "looks like a distance" in done.err
    assert "south, mill, dist_m" in done.out and "left out        north" in done.out


@pytest.mark.parametrize("parent", ["eNodeB", "Standort"])
def test_cells_that_a_spare_column_tells_apart(cli, tmp_path, parent):
    write(
        tmp_path / "t.csv", long(f"t,{parent},sector,v", lambda k, n: (k, n // 2, n % 2, RSS[n, k]))
    )
    assert_mended(cli, "t.csv --values received-dbm --long t,sector,v", GAIN)


def test_doubts_that_no_flag_can_settle_are_still_said(cli, tmp_path):
    rows = [[name, *row] for name, row in zip([*NAMES, "dist"], [*-GAIN, DISTANCE], strict=True)]
    write(tmp_path / "a.csv", text(rows))
    assert "the rows dist may hold no links" in first_call(cli, "a.csv --values loss-db").err
    write(tmp_path / "b.csv", wide(-np.sort(-RSS, axis=0)))
    assert "ranks" in first_call(cli, "b.csv --values received-dbm").err
    write(tmp_path / "c.csv", long("ue,bs,dist", lambda k, n: (k, n, DISTANCE[k] + n)))
    assert "like a distance" in first_call(cli, "c.csv --values loss-db --long 1,2,3").err


def test_a_long_table_sorted_by_station_is_known_beyond_its_first_rows(cli, tmp_path):
    users = 21_000
    rows = (f"{k},{n},{-70.5 - (k * 7 + n) % 40}\n" for n in range(2) for k in range(users))
    write(tmp_path / "t.csv", "a,b,c\n" + "".join(rows))
    assert "a,b,c" in tries(first_call(cli, "t.csv --values gain-db"))[0]


def test_arrays_that_are_tables(cli):
    np.save("a.npy", np.column_stack([X, Y, RSS.T]))
    assert_mended(cli, "a.npy --values received-dbm", GAIN)
    np.save("b.npy", [(k, n, -GAIN[n, k]) for k in range(USERS) for n in range(3)])
    assert_mended(cli, "b.npy --values loss-db", GAIN)
    np.savez("c.npz", xy=np.column_stack([X, Y]), rss=RSS)
    assert_mended(cli, "c.npz --values received-dbm", GAIN)


def smooth_maps():
    y, x = np.indices((10, 14))
    return np.array([-60 - 30 * np.log10(np.hypot(x - a, y - b) + 1) for a, b in ((0, 0), (13, 4))])


def test_maps_are_known_by_their_smoothness(cli):
    maps = smooth_maps()
    scipy.io.savemat("a.mat", {"g": np.moveaxis(maps, 0, -1)})
    assert_mended(cli, "a.mat --values gain-db", maps.reshape(2, -1))
    for station, one in enumerate(maps):
        np.savetxt(f"tx{station}.csv", one, delimiter=",")
    assert_mended(cli, "tx0.csv --values gain-db", maps.reshape(2, -1))
    assert_mended(cli, "tx0.csv tx1.csv --values gain-db", maps.reshape(2, -1))


def test_files_that_list_their_places_in_other_orders(cli, tmp_path):
    for station in range(3):
        rows = list(zip(X, Y, RSS[station], strict=True))
        write(
            tmp_path / f"s{station}.csv",
            text([("x", "y", "rss"), *rows[station:], *rows[:station]]),
        )
    assert_mended(cli, "s?.csv --values received-dbm", GAIN)


def test_a_line_that_would_fail_is_not_offered(cli, tmp_path):
    write(tmp_path / "t.csv", WRONG["distance"][1])
    done = first_call(cli, "t.csv --values loss-db --threshold-db 90")
    assert done.status == 2 and not tries(done) and not (tmp_path / "made.json").exists()
    assert "read in the likeliest way: every user is in outage" in done.err


@pytest.mark.parametrize(
    ("value", "cause"), [("", "all blank"), ("(80.5)", "cannot read '(80.5)'")]
)
def test_where_no_link_can_be_read_no_other_column_is_offered(cli, tmp_path, value, cause):
    write(tmp_path / "t.csv", long("lon,lat,cell,rsrp", lambda k, n: (k / 7, 45, n + 2, value)))
    done = first_call(cli, "t.csv --values received-dbm")
    assert done.status == 2 and cause in done.err and not tries(done)


COLUMNS = [RSS[0], RSS[1], -GAIN[0], 10 ** (GAIN[0] / 10), X, ROOM, np.arange(USERS), [0] * USERS]
COLUMNS += [NAMES * 4, [1, 2, 3] * 4, [""] * USERS, [100, -80, "", "inf"] * 3, ["-", 7] * 6]
HEADERS = ["", "2", "a+b", "rsrp", "rsrp 2", "pci", "pci 2", "node", "ue", "lat", "SINR", "beam 1"]
FLAGS = ["", "", "--long 1,2,3", "--columns 2-3", "--exclude 1", "--map", "--best-beam", "--sparse"]


@pytest.mark.filterwarnings("error")
@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.sampled_from(HEADERS), st.sampled_from(COLUMNS)), min_size=1, max_size=6),
    st.sampled_from([slice(None), slice(None), slice(1, None), slice(2), slice(1, 4)]),
    st.sampled_from(list(MEANINGS)),
    st.sampled_from(FLAGS),
)
def test_every_line_that_is_offered_works(cli, tmp_path, columns, rows, values, flags):
    table = list(zip(*([name, *cells] for name, cells in columns), strict=True))
    write(tmp_path / "t.csv", text(table[rows]))
    for words in tries(first_call(cli, f"t.csv --values {values} {flags}")):
        assert cli(*words).status == 0


def test_a_command_keeps_every_flag_and_can_be_pasted():
    words = ["./-a b.csv", "--out", "o", "--values", "rate", "--long", "a,b c,d", "--long", "a,e,f"]
    words += ["--map", "--missing=-1e9", "--macro-dbm", "-3.5", "--threshold-db", "none"]
    assert words_for(parsed(words)) == words == shlex.split(pasteable(words, windows=False))
    assert pasteable(["a b", "x,y", r"c:\d.csv"], windows=True) == r'"a b" "x,y" c:\d.csv'
