"""One small network, and ways to put it into files."""

import json
import re

import h5py
import numpy as np
import openpyxl

from eea_bench import Instance, load

GAINS = np.array(
    [
        [-101.5, -95.25, -120.0, -110.75, -99.0],
        [-92.0, -np.inf, -88.5, -105.0, -130.25],
        [-115.0, -100.5, -97.0, -83.25, -124.5],
    ]
)
STATIONS, USERS = ["BS1", "BS2", "BS3"], ["u1", "u2", "u3", "u4", "u5"]


def network(name="net"):
    return Instance.from_gains(GAINS, name=name)


def cells(matrix=GAINS.T, absent=""):
    return [[absent if np.isinf(value) else str(value) for value in row] for row in matrix]


def labelled(corner="user", labels=USERS, names=STATIONS):
    return [[corner, *names], *([label, *row] for label, row in zip(labels, cells(), strict=True))]


def long_rows():
    links = [(k, n) for k in range(5) for n in range(3) if np.isfinite(GAINS[n, k])]
    return [["user", "station", "gain"], *([USERS[k], STATIONS[n], GAINS[n, k]] for k, n in links)]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def write(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_mat73(path, **arrays):
    """As MATLAB does: a text header, then HDF5 with the axes reversed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            dataset = file.create_dataset(name.replace("__", "/"), data=np.atleast_2d(array).T)
            dataset.attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


def imported(cli, path, *flags, values="gain-db"):
    """The instance that `import` makes, and all that it printed."""
    done = cli("import", path, "--out", "made.json", "--values", values, *flags)
    assert done.status == 0, done.err
    unwrapped = re.sub(r"\n +", " ", done.out)
    return load("made.json"), unwrapped + done.err


def refusal(cli, path, *flags, values="gain-db"):
    done = cli("import", path, "--out", "refused.json", "--values", values, *flags)
    assert done.status == 2, done.out
    assert not (path.parent / "refused.json").exists()
    return done.err


def checked(cli, *words):
    done = cli("check", *words, "--json")
    assert done.status in (0, 1), done.err
    return json.loads(done.out), done.err
