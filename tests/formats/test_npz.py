"""NumPy archives are read within limits, and never unpickled."""

import io
import zipfile

import numpy as np
import pytest

from eea_bench import InputError
from eea_bench.formats.npz import read_npz


def header(shape, descr="<f8"):
    file = io.BytesIO()
    fields = {"descr": descr, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, fields)
    return file.getvalue()


@pytest.mark.parametrize("write", [np.savez, np.savez_compressed])
def test_arrays_come_back_as_they_were_saved(tmp_path, write):
    arrays = {"a": np.arange(6.0).reshape(2, 3).T, "text": np.array("é"), "none": np.zeros((0, 3))}
    write(tmp_path / "x.npz", **arrays)
    np.testing.assert_equal(read_npz(tmp_path / "x.npz"), arrays)


def test_pickles_are_refused(tmp_path):
    np.savez(tmp_path / "x.npz", a=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="'a': holds pickled"):
        read_npz(tmp_path / "x.npz")


@pytest.mark.parametrize(
    ("content", "method", "cause"),
    [
        (header((1000,)) + bytes(8), zipfile.ZIP_STORED, "promises 8,000 bytes, but 8 follow"),
        (header((10**6, 10**6)), zipfile.ZIP_STORED, "exceed the limit"),
        (header((10**6,), "<U1000"), zipfile.ZIP_STORED, "limit of 1,024 MiB"),
        (header((-1,)), zipfile.ZIP_STORED, "damaged"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\x7f", zipfile.ZIP_STORED, "header is too long"),
        (b"text", zipfile.ZIP_STORED, "damaged"),
        (header((1,)) + bytes(8), zipfile.ZIP_BZIP2, "method that is not read"),
    ],
    ids=["short", "many", "large", "negative", "long-header", "no-array", "bzip2"],
)
def test_lying_members_are_refused(tmp_path, content, method, cause):
    with zipfile.ZipFile(tmp_path / "x.npz", "w", method) as archive:
        archive.writestr("a.npy", content)
    with pytest.raises(InputError, match=cause):
        read_npz(tmp_path / "x.npz")
