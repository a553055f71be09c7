"""The flags and the formats by which ordinary files come in."""

import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlsxwriter

from eea_bench import Instance, load
from eea_bench.formats.foreign.tables import workbook
from eea_bench.formats.importing import channels
from tests.formats.samples import (
    GAINS,
    STATIONS,
    USERS,
    cells,
    imported,
    labelled,
    long_rows,
    network,
    refusal,
    text,
    write,
    write_mat73,
)

MAPS = -70.0 - np.arange(24).reshape(2, 3, 4)


@pytest.mark.parametrize(
    "flags", ["--columns 2-3,5", "--exclude 4", "--exclude oth*", "--columns BS1,3,bs3"]
)
def test_columns_go_by_name_number_and_range(cli, tmp_path, flags):
    rows = [[*row[:3], -77.7 - at if at else "other", row[3]] for at, row in enumerate(labelled())]
    instance, said = imported(cli, write(tmp_path / "t.csv", text(rows)), *flags.split())
    assert instance.digest == network().digest and "user (labels), other" in said


def test_pairs_of_columns_go_by_the_rest_of_their_names(cli, tmp_path):
    path = write(
        tmp_path / "t.csv", "pci_a,pci_b,rsrp_b,rsrp_a\n7,9,-90,-80\n9,-1,-999,-70\n9,,-85,-75\n"
    )
    instance, said = imported(cli, path, "--long", "row,pci*,rsrp*", "--missing", "-999")
    assert instance.station_labels == ("9", "7") and "1 values name no user or no station" in said
    assert instance.gain_db.tolist() == [[-90, -70, -75], [-80, -np.inf, -np.inf]]
    assert "do not pair up" in refusal(cli, path, "--long", "row,pci*,*_a")


def test_the_best_beam_in_every_shape(cli, tmp_path):
    beams = np.dstack([GAINS - 9, GAINS, GAINS - 3])
    np.save(tmp_path / "a.npy", beams)
    header = [f"{name} beam {beam}" for name in STATIONS for beam in range(3)]
    write(tmp_path / "b.csv", text([header, *cells(beams.swapaxes(0, 1).reshape(5, 9))]))
    rows = [
        [user, station, gain - loss] for user, station, gain in long_rows()[1:] for loss in (4, 0)
    ]
    write(tmp_path / "c.csv", text(rows))
    np.save(tmp_path / "d.npy", beams.swapaxes(1, 2)[:, :, None, :])
    for name, *flags in (["a.npy"], ["b.csv"], ["c.csv", "--long", "1,2,3"], ["d.npy", "--map"]):
        assert imported(cli, tmp_path / name, "--best-beam", *flags)[0].digest == network().digest


def test_a_file_for_each_station_matches_users_by_label(cli, tmp_path):
    for station, row in enumerate(GAINS):
        rows = [pair for pair in zip(USERS, row, strict=True) if np.isfinite(pair[1])]
        write(
            tmp_path / f"bs{station}.csv", text([("user", "gain"), *rows[:: -1 if station else 1]])
        )
        np.save(tmp_path / f"bs{station}.npy", row)
    instance, said = imported(cli, tmp_path / "bs?.csv")
    assert instance.digest == network().digest and instance.station_labels == ("bs0", "bs1", "bs2")
    assert "no row in" in said and imported(cli, tmp_path / "bs*.npy")[0].digest == instance.digest
    np.save(tmp_path / "bs2.npy", [-80, 7, -90, -91, -92])
    assert "bs2.npy: the array, row 1, column 2: 7 cannot" in refusal(cli, tmp_path / "bs*.npy")
    np.save(tmp_path / "bs2.npy", GAINS[2, :4])
    assert "the same users" in refusal(cli, tmp_path / "bs*.npy")


def test_files_of_one_name_in_several_folders_are_several_stations(cli, tmp_path):
    for station, row in enumerate(GAINS):
        (tmp_path / f"tx{station}").mkdir()
        write(tmp_path / f"tx{station}/rx.csv", text(zip(USERS, row, strict=True)))
    for flags in ([], ["--long", "1,file,2"]):
        assert imported(cli, tmp_path / "tx?/rx.csv", *flags)[0].digest == network().digest


def test_insite_files_give_positions_and_must_share_them(cli, tmp_path):
    content = "# Receiver Set: grid\n# Rx X(m) Y(m) Z(m) Distance(m) Path Gain (dB)\n"
    content += "1 0 5 1.5 9 -80\n2 10 5 1.5 14 -250\n"
    write(tmp_path / "a.pg.t001_01.r002.p2m", content)
    second = write(tmp_path / "a.pg.t002_01.r002.p2m", content.replace("-250", "-90"))
    assert "t001_01.r002.p2m /" in imported(cli, second)[1].partition("try: ")[2]
    instance, _ = imported(cli, tmp_path / "*.p2m")
    assert instance.gain_db.tolist() == [[-80, -np.inf], [-80, -90]]
    assert instance.user_positions_m.tolist() == [[0, 5], [10, 5]]
    write(second, content.replace("10 5", "11 5"))
    assert "are not where" in refusal(cli, tmp_path / "*.p2m")
    assert "*.power.*.p2m" in refusal(cli, write(tmp_path / "a.doa.t1.p2m", "# doa\n2\n1 25\n"))


def test_a_sample_of_a_map_is_seeded_and_keeps_each_point_in_its_place(cli, tmp_path):
    np.save(path := tmp_path / "m.npy", np.where(np.arange(4) == 1, np.nan, MAPS))
    flags = ["--map", "--positions", "2.5", "--sample", "5", "--seed"]
    first, again, other = (imported(cli, path, *flags, seed)[0] for seed in (1, 1, 2))
    assert first.digest == again.digest != other.digest and first.user_count == 5
    x, y = (first.user_positions_m.T / 2.5).astype(int)
    np.testing.assert_array_equal(first.gain_db, MAPS[:, y, x])
    assert first.origin["sample"]["users"] == (4 * y + x).tolist()
    assert "only 9" in imported(cli, path, "--map", "--sample", "50")[1]


def test_positions_in_degrees_become_metres(cli, tmp_path):
    rows = ["lat,lon,cell,gain", "60,10,a,-80", "60.001,10.002,a,-81", "60,10,b,-82"]
    path = write(tmp_path / "t.csv", "\n".join(rows))
    instance, _ = imported(cli, path, "--long", "lat+lon,cell,gain", "--positions", "lat,lon")
    np.testing.assert_allclose(
        np.diff(instance.user_positions_m, axis=0), [[111.2, 111.2]], atol=0.1
    )
    assert instance.user_labels == ("60/10", "60.001/10.002")


def test_positions_from_columns_and_from_a_variable(cli, tmp_path):
    xy = np.arange(10.0).reshape(5, 2) * 7
    np.savez(tmp_path / "a.npz", g=GAINS, xy=xy)
    write(tmp_path / "b.csv", text(cells(np.column_stack([xy, GAINS.T]))))
    for name, positions in (("a.npz", "xy"), ("b.csv", "1,2")):
        instance, _ = imported(cli, tmp_path / name, "--positions", positions)
        assert instance.digest == network().digest and (instance.user_positions_m == xy).all()


def test_parquet_and_plain_hdf5(cli, tmp_path):
    pd.DataFrame(np.where(np.isinf(GAINS), np.nan, GAINS).T, USERS, STATIONS).to_parquet(
        "a.parquet"
    )
    frame = pd.DataFrame(long_rows()[1:], columns=long_rows()[0]).astype({"station": "category"})
    frame.to_parquet("b.parquet")
    with h5py.File("c.h5", "w") as file:
        file.create_dataset(
            "run/g", data=GAINS, compression="gzip", shuffle=True, fletcher32=True, chunks=(2, 2)
        )
    with h5py.File("d.h5", "w") as file:
        records = np.array([tuple(row) for row in long_rows()[1:]], "S4,S4,f8")
        file.create_dataset("links", data=records, compression="lzf")
    for name, *flags in (
        ["a.parquet"],
        ["b.parquet", "--long", "user,station,gain"],
        ["c.h5", "--variable", "run/g", "--stations-in", "rows"],
        ["d.h5", "--long", "1,2,3"],
    ):
        assert imported(cli, tmp_path / name, *flags)[0].digest == network().digest
    cut = write(tmp_path / "e.parquet", (tmp_path / "a.parquet").read_bytes()[:-40])
    assert "not a valid Parquet file" in refusal(cli, cut)


def test_a_cell_array_of_version_7_3(cli, tmp_path):
    with h5py.File(write_mat73(tmp_path / "a.mat"), "r+") as file:
        lists = ([(n, g) for n, g in enumerate(column) if g > -np.inf] for column in GAINS.T)
        parts = [
            file.create_dataset(f"#refs#/{k}", data=np.transpose(x)) for k, x in enumerate(lists)
        ]
        cell = file.create_dataset("c", data=[[each.ref for each in parts]], dtype=h5py.ref_dtype)
        cell.attrs["MATLAB_class"] = np.bytes_("cell")
    assert imported(cli, tmp_path / "a.mat", "--long", "1,2,3")[0].digest == network().digest


def with_formulas(path, computed):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for (row, column), gain in np.ndenumerate(10 ** (GAINS.T / 10)):
            if column == 1:
                sheet.write_formula(row, column, f"={gain}", value=gain if computed else 0)
            else:
                sheet.write(row, column, gain)
    return path


def test_formulas_that_xlsxwriter_left_at_zero_are_no_unheard_links(cli, tmp_path):
    path = with_formulas(tmp_path / "a.xlsx", computed=False)
    assert "row 1, column 2: holds a formula" in refusal(cli, path, values="gain-linear")
    assert imported(cli, path, "--exclude", "2", values="gain-linear")[0].station_count == 2


@pytest.mark.parametrize("chunk_bytes", [1, 7, 1 << 22])
def test_computed_formulas_are_read_wherever_a_chunk_ends(cli, tmp_path, monkeypatch, chunk_bytes):
    monkeypatch.setattr(workbook, "_CHUNK_BYTES", chunk_bytes)
    written = with_formulas(tmp_path / "a.xlsx", computed=True)
    assert "row 2, column 2: holds a formula" in refusal(cli, written, values="gain-linear")
    with zipfile.ZipFile(written) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as saved:
        for name in old.namelist():  # A spreadsheet that has computed them drops this flag.
            saved.writestr(name, old.read(name).replace(b'fullCalcOnLoad="1"', b""))
    assert imported(cli, tmp_path / "b.xlsx", values="gain-linear")[0].digest == network().digest


@pytest.mark.parametrize("outage", ["drop", "relax", "keep"])
@pytest.mark.parametrize("name", ["long.csv", "sparse.mat"])
def test_what_is_too_large_for_a_matrix_keeps_every_sinr(cli, tmp_path, monkeypatch, name, outage):
    rng = np.random.default_rng(0)
    gains = np.where(rng.random((6, 40)) < 0.7, rng.uniform(-170, -80, (6, 40)).round(2), -np.inf)
    gains[0], gains[:, 0] = rng.uniform(-190, -120, 40).round(2), -200
    write(tmp_path / "long.csv", text((k, n, g) for (n, k), g in np.ndenumerate(gains)))
    scipy.io.savemat("sparse.mat", {"g": scipy.sparse.csc_array(np.nan_to_num(gains, neginf=0))})
    write(tmp_path / "s.csv", "tier,band\n" + "macro,a\npico,b\npico,a\n" * 2)
    flags = ["--stations", "s.csv", "--outage", outage, *["--long", "1,2,3"] * (name == "long.csv")]
    dense, _ = imported(cli, tmp_path / name, *flags)
    monkeypatch.setattr(channels, "MAX_GAINS", gains.size - 1)
    sparse, said = imported(cli, tmp_path / name, *flags)
    assert dense.sparse is None and sparse.sparse.user.size == dense.links.permitted.sum()
    np.testing.assert_allclose(
        sparse.links.sinr, dense.links.sinr * dense.links.permitted, rtol=1e-12
    )
    assert sparse.origin["outage"] == dense.origin["outage"] and "sparse with" in said


@pytest.mark.parametrize("values", ["sinr-db", "rate"])
def test_rates_and_sinrs_may_be_sparse_too(cli, tmp_path, values):
    np.save(path := tmp_path / "a.npy", levels := GAINS + (105 if values == "sinr-db" else 140))
    assert cli("import", path, "--out", "set", "--values", values, "--sparse").status == 0
    expected = Instance.from_gains(levels, values).rate
    np.testing.assert_array_equal(load("set/a.eea.npz").links.rate, expected)
