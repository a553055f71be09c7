"""NumPy and MAT files: orientation, choice of variable, drops and other axes."""

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from eea_bench import Instance, load
from tests.formats.samples import GAINS, imported, network, refusal, write_mat73

WRITERS = {
    "npz": lambda path, **arrays: np.savez_compressed(path, **arrays),
    "v6.mat": lambda path, **arrays: scipy.io.savemat(path, arrays),
    "v7.mat": lambda path, **arrays: scipy.io.savemat(path, arrays, do_compression=True),
    "v73.mat": write_mat73,
}


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    def save(**arrays):
        WRITERS[request.param](path := tmp_path / f"in.{request.param}", **arrays)
        return path

    return save


def test_rows_are_rows_as_the_writer_shows_them(cli, saved):
    instance, said = imported(cli, saved(G=GAINS, fc=3.5e9, p=[1.0, 2, 3]), "--stations-in", "rows")
    assert instance.digest == network().digest
    assert "G (3 × 5)" in said and "assumed" not in said


def test_the_shorter_axis_holds_the_stations_and_it_says_so(cli, saved):
    instance, said = imported(cli, saved(G=GAINS.T.astype(np.float32)))
    assert instance.digest == network().digest
    assert "columns (assumed: the shorter axis" in said


def test_several_candidates_are_listed(cli, saved):
    path = saved(Gain=GAINS, xy=np.ones((5, 2)))
    assert "Gain (3 × 5), xy (5 × 2)" in refusal(cli, path)
    assert "Gain (3 × 5)" in refusal(cli, path, "--variable", "H")
    assert imported(cli, path, "--variable", "GAIN")[0].digest == network().digest


def test_a_third_axis_gives_a_folder(cli, saved, tmp_path):
    path = saved(G=np.dstack([GAINS - drop for drop in range(10)]))
    assert "must name a folder" in refusal(cli, path)
    assert cli("import", path, "--out", "drops", "--values", "gain-db").status == 0
    files = sorted((tmp_path / "drops").iterdir())
    assert [load(file).gain_db[0, 0] for file in files] == [-101.5 - drop for drop in range(10)]


def test_drops_may_come_first(cli, tmp_path):
    np.save(tmp_path / "g.npy", np.stack([GAINS - 1, GAINS]))
    flags = ["--values", "gain-db", "--drops-in", "first"]
    assert cli("import", "g.npy", "--out", "drops", *flags).status == 0
    assert load("drops/g-2.json").digest == network().digest


def test_one_bad_drop_leaves_no_file(cli, tmp_path):
    np.save(tmp_path / "g.npy", np.dstack([GAINS, GAINS - 200]))
    done = cli("import", "g.npy", "--out", "drops", "--values", "gain-db")
    assert done.status == 2 and "g-2: every user is in outage" in done.err
    assert not list(tmp_path.glob("drops/*"))


def test_other_axes_and_complex_channels_get_advice(cli, saved):
    assert "Average over antennas" in refusal(cli, saved(H=-np.ones((3, 5, 2, 4))))
    assert "abs(H).^2" in refusal(cli, saved(H=np.ones((3, 5)) * 1j))


def test_fields_of_a_struct_are_found(cli, tmp_path):
    fields = {"net": {"name": "campus", "gain": GAINS}, "notes": np.array(["a", 1], dtype=object)}
    scipy.io.savemat(tmp_path / "a.mat", fields, do_compression=True)
    write_mat73(tmp_path / "b.mat", net__gain=GAINS)
    for name in ("a.mat", "b.mat"):
        instance, said = imported(cli, tmp_path / name)
        assert instance.digest == network().digest and "net.gain" in said
    assert "cat(3" in refusal(cli, tmp_path / "a.mat", "--variable", "notes")


def test_sparse_linear_gains(cli, tmp_path):
    sparse = scipy.sparse.csc_array(10 ** (GAINS / 10))
    scipy.io.savemat(tmp_path / "a.mat", {"g": sparse})
    with h5py.File(write_mat73(tmp_path / "b.mat"), "r+") as file:
        group = file.create_group("g")
        group.attrs["MATLAB_sparse"] = 3
        group.update(
            data=sparse.data, ir=sparse.indices.astype("u8"), jc=sparse.indptr.astype("u8")
        )
    for name in ("a.mat", "b.mat"):
        assert imported(cli, tmp_path / name, values="gain-linear")[0].digest == network().digest


def test_unsigned_losses_do_not_wrap_round(cli, saved):
    losses = np.array([[80, 200, 95], [120, 90, 255]], dtype=np.uint8)
    instance, _ = imported(cli, saved(L=losses), values="loss-db")
    assert instance.digest == Instance.from_gains(-losses.astype(float)).digest


def test_a_pickle_is_never_loaded(cli, tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    np.save(tmp_path / "g.npy", np.array([[Trap()] * 2], dtype=object))
    assert "pickled" in refusal(cli, tmp_path / "g.npy")
    assert not (tmp_path / "sprung").exists()


def test_a_mat_file_cannot_draw_on_other_files(cli, tmp_path):
    GAINS.tofile(tmp_path / "other.bin")
    write_mat73(tmp_path / "other.mat", g=GAINS)
    with h5py.File(write_mat73(tmp_path / "a.mat"), "r+") as file:
        file["linked"] = h5py.ExternalLink(tmp_path / "other.mat", "g")
        file.create_dataset("g", (5, 3), "f8", external=[(tmp_path / "other.bin", 0, 120)])
    assert "in other files" in refusal(cli, tmp_path / "a.mat")
