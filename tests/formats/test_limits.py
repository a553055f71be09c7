"""Small files that claim or unpack to gigabytes are refused before they fill the memory."""

import gzip
import struct
import tracemalloc
import zipfile
import zlib

import h5py
import pytest

from tests.formats.samples import refusal, write, write_mat73, write_workbook

MIB = 1 << 20
MAT_HEADER = b"MATLAB 5.0".ljust(124) + b"\x00\x01IM"


@pytest.fixture(autouse=True)
def little_memory():
    import openpyxl  # noqa: F401  Its import is not the file's doing.

    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 64 * MIB


def two_gigabytes_of(unit):
    """A gzip file may have many members, which makes this quick to build."""
    return gzip.compress(unit * (MIB // len(unit))) * 2048


@pytest.mark.parametrize(
    ("unit", "cause"),
    [(b" ", "padding"), (b"[],", "lists and objects"), (b"0,", "values"), (b'"",', "strings")],
)
def test_json_that_unpacks_to_gigabytes(cli, tmp_path, unit, cause):
    write(tmp_path / "x.json.gz", two_gigabytes_of(unit))
    done = cli("solve", "x.json.gz", "--solver", "max-sinr")
    assert done.status == 2 and "limit" in done.err and cause in done.err


def test_a_table_that_unpacks_to_gigabytes(cli, tmp_path):
    path = write(tmp_path / "x.csv.gz", two_gigabytes_of(b"-90,-80\n"))
    assert "limit" in refusal(cli, path)


def test_a_plain_file_past_the_limit(cli, tmp_path):
    with (tmp_path / "x.csv").open("wb") as file:
        file.truncate(2048 * MIB)
    assert "limit of 1,024 MiB" in refusal(cli, tmp_path / "x.csv")


def test_a_workbook_that_unpacks_too_far(cli, tmp_path):
    path = write_workbook(tmp_path / "x.xlsx", Gains=[[-80, -90]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book, book.open("x", "w") as member:
        member.writelines([bytes(MIB)] * 20)
    assert "limit" in refusal(cli, path)


def mat_element(shape, size, data_code=9, data=bytes(16)):
    head = struct.pack("<10I", 6, 8, 6, 0, 5, 8, *shape, 0x10001, ord("g"))
    return struct.pack("<II", 14, size) + head + struct.pack("<II", data_code, len(data)) + data


@pytest.mark.parametrize(
    ("element", "cause"),
    [
        (mat_element((20_000, 20_000), 3_200_000_048), "limit of 100,000,000"),
        (mat_element((1, 2), 3_200_000_048), "limit of 1,024 MiB"),
        (mat_element((1, 2), 64) + bytes(MIB), "does not end where it says"),
        (mat_element((1, 2), 64, data_code=4000), "not numeric"),
    ],
    ids=["vast", "long", "overlong", "unknown-type"],
)
def test_a_mat_file_that_lies(cli, tmp_path, element, cause):
    packed = zlib.compress(element)
    content = MAT_HEADER + struct.pack("<II", 15, len(packed)) + packed
    assert cause in refusal(cli, write(tmp_path / "x.mat", content))


def test_a_vast_array_in_a_small_hdf5_file(cli, tmp_path):
    with h5py.File(write_mat73(tmp_path / "x.mat"), "r+") as file:
        file.create_dataset("g", (100_000, 100_000), "f8", chunks=True, fillvalue=-90)
    assert "limit of 100,000,000" in refusal(cli, tmp_path / "x.mat")


def test_a_chunk_that_inflates_past_its_declared_size(cli, tmp_path):
    with h5py.File(write_mat73(tmp_path / "x.mat"), "r+") as file:
        dataset = file.create_dataset("g", (5, 3), "f8", chunks=(5, 3), compression="gzip")
        dataset.id.write_direct_chunk((0, 0), zlib.compress(bytes(8 * MIB)))
    assert "does not unpack to the 120 bytes" in refusal(cli, tmp_path / "x.mat")
