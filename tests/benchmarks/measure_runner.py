"""The suite's own cost for each run, and the coordinator's peak memory.

python -m tests.benchmarks.measure_runner

Each row is a `compare` of `max-sinr`, in a process of its own, on files that all differ.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from eea_bench import Scenario, compare, generate, save
from eea_bench.api import campaign
from tests.places import ROOT

# (instances, cells)
ROWS = ((1_000, 1), (2_000, 1), (10_000, 1), (1_000, 7))


def write_instances(folder: Path, count: int, cells: int) -> int:
    """One drop under thresholds that differ by a hair. Returns the number of gains in each."""
    drop = generate(Scenario(cells=cells))
    save(drop, folder / "0.json")
    document = json.loads((folder / "0.json").read_text())
    text = json.dumps(document | {"name": "@NAME", "sinr_threshold_db": "@THRESHOLD"})
    for number in range(count):
        own = text.replace("@NAME", str(number)).replace('"@THRESHOLD"', str(-11 - number / count))
        (folder / f"{number}.json").write_text(own)
    return drop.gain_db.size


def peak_mib() -> float:
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def coordinate(folder: Path) -> dict[str, float]:
    """Compare, noting the time and the memory at the moment that the report begins."""
    figures = {}
    report_on = campaign.report_on

    def noting(out):
        figures.update(runs_s=time.perf_counter() - started, runs_mib=peak_mib())
        return report_on(out)

    campaign.report_on = noting
    started = time.perf_counter()
    done = compare(folder / "instances", "max-sinr", out=folder / "out", progress=False)
    figures.update(total_s=time.perf_counter() - started, total_mib=peak_mib())
    records = done.records
    assert all(record.status == "finished" for record in records)
    return figures | {"runs": len(records), "solving_s": sum(each.runtime_s for each in records)}


def row(count: int, cells: int) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        gains = write_instances(folder / "instances", count, cells)
        command = [sys.executable, "-m", __spec__.name, scratch]
        figures = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert figures["runs"] == count
    costs_ms = [
        1000 * (figures[key] - figures["solving_s"]) / count for key in ("runs_s", "total_s")
    ]
    return (
        f"| {count:,} | {gains:,} | {count * gains * 8 / 2**20:,.0f} | {costs_ms[0]:.1f} "
        f"| {costs_ms[1]:.1f} | {figures['runs_mib']:.0f} | {figures['total_mib']:.0f} |"
    )


def main() -> None:
    print(
        "| Instances, a run each | Gains in each | All gains (MiB) | Cost a run (ms) "
        "| With the report (ms) | Peak memory (MiB) | With the report (MiB) |"
    )
    print("|---:" * 7 + "|")
    for count, cells in ROWS:
        print(row(count, cells), flush=True)
    print(
        "\nThe cost is the wall time less the solver's own: checking and reading the files, "
        "starting the worker, judging, and writing each record to disk."
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(coordinate(Path(sys.argv[1]))))
    else:
        main()
