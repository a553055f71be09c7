"""CPU time and peak memory of importing a city's links in the sparse form.

Run it as `python -m tests.benchmarks.measure_sparse_import`. Each user has its 30 nearest stations
on a square grid, with 16 users to a station. Each figure comes from a fresh process, and leaves
out what Python and the libraries cost before any file is read.
"""

import contextlib
import io
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
import scipy.spatial

from eea_bench import load
from eea_bench.cli.main import main
from eea_bench.cli.parser import build_parser
from tests.benchmarks.measure_loading import peak_mib

SIZES = {10_000: 630, 100_000: 6_300}
LINKS_OF_A_USER = 30
FILES = {"long.csv": ["--long", "user,station,gain"], "sparse.mat": []}


def write_files(folder, users):
    rng, stations = np.random.default_rng(0), SIZES[users]
    side = int(np.ceil(stations**0.5))
    places_km = 0.25 * np.column_stack(np.divmod(np.arange(stations), side))
    distance_km, station = scipy.spatial.KDTree(places_km).query(
        rng.uniform(0, places_km.max(axis=0), (users, 2)), LINKS_OF_A_USER
    )
    gain_db = -128.1 - 37.6 * np.log10(distance_km + 0.01) + rng.normal(0, 8, station.shape)
    user, station, gain_db = np.indices(station.shape)[0].ravel(), station.ravel(), gain_db.ravel()
    matrix = scipy.sparse.csc_array((gain_db.round(2), (station, user)), (stations, users))
    scipy.io.savemat(folder / "sparse.mat", {"gain": matrix})
    with (folder / "long.csv").open("w") as file:
        file.write("user,station,gain\n")
        rows = zip(user.tolist(), station.tolist(), gain_db.tolist(), strict=True)
        file.writelines(f"{k},{n},{gain:.2f}\n" for k, n, gain in rows)


def measure(path):
    build_parser("import")
    flags = ["--values", "gain-db", "--macros", "all", "--sparse", *FILES[path.name]]
    before_mib, start = peak_mib(), time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(["import", str(path), "--out", f"{path}.eea.npz", *flags]) == 0
    cost = time.process_time() - start, peak_mib() - before_mib
    return *cost, load(f"{path}.eea.npz").sparse.user.size


def print_table():
    print("| File | Users | Stations | Links read | Links kept | CPU s | MiB | Dense matrix, MiB |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    spawn = multiprocessing.get_context("spawn")
    for users, stations in SIZES.items():
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
        ):
            pool.submit(write_files, Path(folder), users).result()
            for name in FILES:
                seconds, mib, kept = pool.submit(measure, Path(folder, name)).result()
                print(
                    f"| `{name}` | {users:,} | {stations:,} | {users * LINKS_OF_A_USER:,} "
                    f"| {kept:,} | {seconds:.2f} | {mib:.0f} | {users * stations / 2**17:,.0f} |"
                )


if __name__ == "__main__":
    print_table()
