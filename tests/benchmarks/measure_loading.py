"""CPU time and peak memory of loading and importing, at 1 and at 10 million gains.

Run it as `python -m tests.benchmarks.measure_loading`. Each figure comes from a fresh process,
and leaves out what Python and the libraries cost before any file is read.
"""

import contextlib
import io
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import scipy.io

from eea_bench import Instance, load, save
from eea_bench.cli.main import main
from eea_bench.cli.parser import build_parser

STATIONS = 100
SIZES = (1_000_000, 10_000_000)
LOADED = ("x.json", "x.json.gz", "x.eea.npz")
IMPORTED = {"x.npy": [], "x.mat": [], "wide.csv": [], "long.csv": ["--long", "user,station,gain"]}


def write_files(folder, size):
    gains = np.random.default_rng(0).uniform(-160, -70, (STATIONS, size // STATIONS)).round(2)
    instance = Instance.from_gains(gains, threshold_db=None)
    for name in LOADED:
        save(instance, folder / name)
    np.save(folder / "x.npy", gains)
    scipy.io.savemat(folder / "x.mat", {"gains": gains})
    np.savetxt(folder / "wide.csv", gains.T, "%.2f", ",")
    with (folder / "long.csv").open("w") as file:
        file.write("user,station,gain\n")
        for station, row in enumerate(gains):
            file.writelines(f"{k},{station},{gain:.2f}\n" for k, gain in enumerate(row.tolist()))


def peak_mib():
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would include the parent's peak.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1 << 20)


def measure(path):
    build_parser()  # Imports every command.
    before_mib, start = peak_mib(), time.process_time()
    if path.name in LOADED:
        load(path)
    else:
        flags = ["--values", "gain-db", "--threshold-db", "none", *IMPORTED[path.name]]
        with contextlib.redirect_stdout(io.StringIO()):
            assert main(["import", str(path), "--out", f"{path}.eea.npz", *flags]) == 0
    return time.process_time() - start, peak_mib() - before_mib


def print_table():
    figures = {name: [] for name in (*LOADED, *IMPORTED)}
    spawn = multiprocessing.get_context("spawn")
    for size in SIZES:
        print(f"measuring {size:,} gains", file=sys.stderr)
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
        ):
            pool.submit(write_files, Path(folder), size).result()
            for name, found in figures.items():
                found.append(pool.submit(measure, Path(folder, name)).result())
    print("| Step | 1 M gains, CPU s | 10 M, CPU s | Ratio | 1 M gains, MiB | 10 M, MiB | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, ((small_s, small_mib), (large_s, large_mib)) in figures.items():
        step = f"{'Load' if name in LOADED else 'Import'} `{name.removeprefix('x')}`"
        print(
            f"| {step} | {small_s:.3f} | {large_s:.2f} | {large_s / small_s:.1f} "
            f"| {small_mib:.0f} | {large_mib:.0f} | {large_mib / small_mib:.1f} |"
        )


if __name__ == "__main__":
    print_table()
