"""Every command on a sparse network: `python -m tests.benchmarks.measure_city [CELLS...]`.

The memory is the peak of the command's largest process, Python and the libraries included.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HEURISTICS = "max-sinr,best-bias,dual-descent,best-response,eea-stable,local-search"
STEPS = {
    "`generate`": "generate --out city.eea.npz --cells {cells} --users 80 --seed 2026 --sparse",
    "`solve` with `bnb` for 30 s on two threads, writing its proof": (
        "solve city.eea.npz --solver bnb --time-limit 30 --threads 2 --proof proof.npz "
        "--check-proofs never --json"
    ),
    "`check` of its answer": "check city.eea.npz answer.json",
    "`check` of its answer and proof": "check city.eea.npz answer.json --proof proof.npz --json",
    "`compare` of six heuristics, with the report": (
        f"compare city.eea.npz --solvers {HEURISTICS} --out results"
    ),
    "`report` alone": "report results",
}


def measured(command, folder):
    started = time.perf_counter()
    with (folder / "out").open("w") as out, (folder / "errors").open("w") as errors:
        arguments = [sys.executable, "-m", "eea_bench", *command.split()]
        child = subprocess.Popen(arguments, cwd=folder, stdout=out, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
    # A proof that leaves a gap ends with 1.
    allowed = (0, 1) if "answer.json --proof" in command else (0,)
    assert os.waitstatus_to_exitcode(status) in allowed, (folder / "errors").read_text()
    return f"{time.perf_counter() - started:.1f} s, {usage.ru_maxrss / 1024:,.0f} MiB"


def column(cells, folder):
    for command in STEPS.values():
        yield measured(command.format(cells=cells), folder)
        if command.startswith("solve"):
            record = json.loads((folder / "out").replace(folder / "answer.json").read_text())
        elif "--proof" in command:
            print((folder / "out").read_text(), file=sys.stderr)
    size_mb = (folder / "proof.npz").stat().st_size / 1e6
    yield f"{size_mb:.0f} MB, {1 - record['value'] / record['bound']:.2%} open"


def main():
    sizes, columns = [int(each) for each in sys.argv[1:]] or [126, 1260], []
    for cells in sizes:
        with tempfile.TemporaryDirectory() as folder:
            columns.append([f"{80 * cells:,} users", *column(cells, Path(folder))])
    rows = [" | ".join(row) for row in zip(["", *STEPS, "That proof"], *columns, strict=True)]
    print(*(f"| {row} |" for row in (rows[0], "---" + " | --:" * len(sizes), *rows[1:])), sep="\n")


if __name__ == "__main__":
    main()
