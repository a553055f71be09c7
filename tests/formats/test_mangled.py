"""A mangled file gives a clean error or a valid result, and never a traceback."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from eea_bench import InputError, Instance, load, save
from eea_bench.formats.answers import read_answer
from eea_bench.formats.importing.channels import read_channels
from eea_bench.formats.importing.guessing.review import review
from eea_bench.formats.importing.request import Request
from tests.formats import samples
from tests.formats.samples import GAINS, labelled, long_rows, network, text, write

SPARSE = scipy.sparse.csc_array(np.nan_to_num(GAINS, neginf=0))
MAKERS = {
    "net.json": lambda path: save(network(), path),
    "net.json.gz": lambda path: save(network(), path),
    "net.eea.npz": lambda path: save(network(), path),
    "wide.csv": lambda path: write(path, "A title\n" + text(labelled())),
    "long.csv": lambda path: write(path, text(long_rows())),
    "stations.csv": lambda path: write(path, "name,tier,antennas\na,macro,64\nb,pico,1\nc,pico,\n"),
    "answer.csv": lambda path: write(path, "user,station\n0,1\n1,0\n2,2\n3,1\n4,0\n"),
    "gains.npy": lambda path: np.save(path, GAINS),
    "gains.npz": lambda path: np.savez_compressed(path, g=GAINS),
    "struct.mat": lambda path: scipy.io.savemat(path, {"s": {"g": GAINS, "name": "x"}}),
    "sparse.mat": lambda path: scipy.io.savemat(path, {"g": SPARSE}),
    "v73.mat": lambda path: samples.write_mat73(path, g=GAINS),
    "gains.xlsx": lambda path: samples.write_workbook(path, Gains=labelled()),
}
PIECES = st.binary(max_size=2) | st.sampled_from([b",", b"\n", b'"', b"# ", b"e999", b"[", b"nan"])
EDITS = st.lists(
    st.tuples(st.integers(0, 10_000), st.sampled_from([0, None, None, 10**6]), PIECES),
    min_size=1,
    max_size=4,
)


def read_as_named(path):
    if path.name.startswith("net"):
        return load(path)
    stations = path if path.name == "stations.csv" else None
    request = Request(
        files=[write(path.with_name("g.csv"), text(labelled())) if stations else path],
        values="gain-db",
        long=["user,station,gain"] * (path.name == "long.csv"),
        stations=stations,
    )
    review(request)
    return read_channels(request).whole("x", 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", MAKERS)
@settings(max_examples=40)
@given(edits=EDITS)
def test_mangled(tmp_path, name, edits):
    MAKERS[name](path := tmp_path / name)
    content = bytearray(path.read_bytes())
    for place, length, piece in edits:
        at = place % (len(content) + 1)
        content[at : at + (len(piece) if length is None else length)] = piece
    write(path, bytes(content))
    try:
        assert isinstance(read_as_named(path), Instance)
    except InputError as error:
        assert ".csv" in str(error) or name in str(error)
    try:
        assert read_answer(path, network()).assignment.shape == (5,)
    except InputError as error:
        assert name in str(error)
