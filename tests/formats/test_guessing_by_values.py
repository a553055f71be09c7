"""Files whose names say too little, so that their values must tell how to read them."""

import numpy as np
import pytest
import scipy.io

from eea_bench import load
from tests.formats.samples import text, write
from tests.formats.test_guessing import (
    GAIN,
    RSS,
    USERS,
    assert_made,
    assert_mended,
    first_call,
    flat,
    long,
    slots,
    tries,
    wide,
)

K = np.arange(USERS)
# Two cells share each part of their names.
SITE, SECTOR = (500, 500, 501), (1, 2, 1)


def in_two_parts(pairs):
    return flat((SITE[cell - 200], SECTOR[cell - 200], level) for cell, level in pairs)


def split_by(name, parts):
    return long(f"ue,cell,{name},rsrp", lambda k, n: (k, SITE[n], parts[SECTOR[n] - 1], RSS[n, k]))


WRONG = {
    "grid-of-negative-places": wide(RSS, east=-70 + K % 4 * 5, up=-80 + K // 4 * 5),
    "wide-negative-places": wide(RSS, False, a=-10 - K**2 * 2.9 - K % 3),
    "mean": wide(RSS, False, mean=RSS.mean(axis=0).round(2)),
    "blank-coordinate": wide(RSS, van_lat="", room=K % 3),
    "bare-longitude": long("", lambda k, n: (-84 + k % 3 / 100, 33 + k // 3 / 100, n, RSS[n, k])),
    "floors": long("floor,x,ap,rss", lambda k, n: (k // 6, k % 6, f"AP{n}", RSS[n, k])),
    "carriers": split_by("freq_mhz", (800, 1800)),
    "bands": split_by("band", ("n1", "n78")),
    "azimuths": split_by("azimuth", (0, 180)),
    "beams": text(
        [["ue", "pci", "ssb", "rsrp"]]
        + [(k, n, b, RSS[n, k] - 3 * b) for k in K for n in range(3) for b in range(2)]
    ),
    "pairs-with-sites": slots(
        "Time,Node,CellID,Level,NNode1,NCellid1,NRxLev1,NNode2,NCellid2,NRxLev2",
        lambda k, pairs: [k, *in_two_parts(pairs)],
    ),
    "pairs-in-blocks": slots(
        "t,c1,c2,c3,v1,v2,v3", lambda k, pairs: [k, *flat(zip(*pairs, strict=True))]
    ),
    "pairs-with-further-levels": slots(
        "time,A_PCI,A_RSRP_top,A_RSRP_1,B_PCI,B_RSRP_top,B_RSRP_1,C_PCI,C_RSRP_top,C_RSRP_1",
        lambda k, pairs: [k, *flat((cell, x, x - 3) for cell, x in pairs)],
    ),
}


@pytest.mark.parametrize("name", WRONG)
def test_the_first_try_is_right(cli, tmp_path, name):
    write(tmp_path / "in.csv", WRONG[name])
    assert_mended(cli, "in.csv --values received-dbm", GAIN)


def test_chosen_columns_that_are_ranks_are_doubted(cli, tmp_path):
    header = "Time,PCI,RSRP,N1_PCI,N1_RSRP,N2_PCI,N2_RSRP"
    write(tmp_path / "in.csv", slots(header, lambda k, pairs: [k, *flat(pairs)]))
    assert_mended(cli, "in.csv --values received-dbm --columns *RSRP", GAIN)


def test_named_pairs_that_merge_cells_are_doubted(cli, tmp_path):
    write(tmp_path / "in.csv", WRONG["pairs-with-sites"])
    pairs = "--long 1,3,4 --long 1,6,7 --long 1,9,10"
    assert_mended(cli, f"in.csv --values received-dbm {pairs}", GAIN)


def test_repeats_that_are_merely_counted_stay_one_link(cli, tmp_path):
    rows = [(k, n, trial, RSS[n, k]) for k in K for n in range(3) for trial in (1, 2)]
    write(tmp_path / "in.csv", text([["ue", "cell", "trial", "rsrp"], *rows]))
    assert cli(*tries(first_call(cli, "in.csv --values received-dbm"))[0]).status == 0
    assert_made(GAIN)


def test_a_few_rows_with_places_are_users(cli, tmp_path):
    header = ["x", "y", *(f"n{at}" for at in K)]
    write(tmp_path / "in.csv", text([header, *([n, n * n, *RSS[n]] for n in range(3))]))
    assert_mended(cli, "in.csv --values received-dbm", GAIN.T)


def test_a_long_table_of_beams_for_each_station(cli, tmp_path):
    for n in range(3):
        rows = [(k, b, RSS[n, k] - 3 * b) for k in K for b in range(2)]
        write(tmp_path / f"s{n}.csv", text([["ue", "beam", "rsrp"], *rows]))
    assert_mended(cli, "s?.csv --values received-dbm", GAIN)


def test_a_row_that_holds_no_links_is_doubted(cli):
    np.save("in.npy", np.vstack([RSS, K % 3 + 1]))
    assert "row 4 of the values looks like" in first_call(cli, "in.npy --values received-dbm").err


@pytest.mark.parametrize(
    ("user", "footer"), [("{}", "count,36,\nmin,,-108\n"), ("u{}", "Exported,2031-01-05,\n")]
)
def test_a_footer_as_wide_as_a_long_table(cli, tmp_path, user, footer):
    table = long("ue,cell,rsrp", lambda k, n: (user.format(k), n, RSS[n, k]))
    write(tmp_path / "in.csv", table + footer)
    assert "footer" in first_call(cli, "in.csv --values received-dbm --long ue,cell,rsrp").err
    assert_made(GAIN)


def maps(count, height, width, shadowing_db):
    rng, (y, x) = np.random.default_rng(1), np.mgrid[:height, :width]
    masts = rng.uniform(size=(count, 2)) * (height, width)
    mean = [-60 - 30 * np.log10(1 + np.hypot(y - a, x - b)) for a, b in masts]
    return mean + rng.normal(0, shadowing_db, (count, height, width))


def test_a_shadowed_map_and_small_maps_are_recognised(cli):
    np.save("one.npy", (one := maps(1, 30, 40, 6))[0])
    assert_mended(cli, "one.npy --values gain-db", one.reshape(1, -1))
    scipy.io.savemat("three.mat", {"P": (three := maps(3, 6, 7, 1)).transpose(1, 2, 0)})
    assert_mended(cli, "three.mat --values gain-db", three.reshape(3, -1))


@pytest.mark.parametrize("shape", [(9, 10), (12, 30), (20, 21), (3, 40)])
def test_an_ordinary_network_is_not_doubted(cli, shape):
    rng = np.random.default_rng(2)
    masts, users = rng.uniform(0, 500, (shape[0], 1, 2)), rng.uniform(0, 500, (shape[1], 2))
    np.save("in.npy", -35 - 36 * np.log10(10 + np.linalg.norm(masts - users, axis=2)))
    done = first_call(cli, "in.npy --values gain-db --threshold-db none")
    assert not done.err and load("made.json").gain_db.shape == shape


def test_a_refusal_names_the_file_that_was_given(cli, tmp_path):
    write(tmp_path / "a1.csv", wide(RSS))
    write(tmp_path / "b1.csv", text([["range", "samples", "signal"], *([900, k, 0] for k in K)]))
    done = first_call(cli, "b1.csv --values received-dbm")
    assert done.status == 2 and "a1.csv" not in done.err
