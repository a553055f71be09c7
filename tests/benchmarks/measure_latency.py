"""Where users wait: `solve` in a loop, `solve` from the shell, and the first compilation.

python -m tests.benchmarks.measure_latency [--against PYTHON] [--seed N] [loop] [shell] [first]

PYTHON is the interpreter of another installed version, which is then measured in turn.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from eea_bench import Scenario, generate, save

PLUGIN = """
from eea_bench import Solution, solver

@solver("mine")
def mine(problem):
    return Solution(problem.sinr.argmax(axis=0))
"""

# Only names of the first release, so that any version can run it.
LOOP = """
import json, sys, time, eea_bench
solver, options, *files = sys.argv[1:]
drops, costs_s = [eea_bench.load(each) for each in files], []
for drop in drops:
    started = time.perf_counter()
    record = eea_bench.solve(drop, solver, **json.loads(options))
    costs_s.append(time.perf_counter() - started - record.runtime_s)
    assert record.feasible, record.message
print(json.dumps(costs_s[1:]))
"""


def timed(command, folder, **environment):
    started = time.perf_counter()
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return time.perf_counter() - started, done.stdout


def solve_command(python, file):
    return [python, "-m", "eea_bench", "solve", file, "--solver", "bnb"]


def loop(pythons, files, folder):
    rows = {
        "`bnb`": ("bnb", {}),
        "`bnb`, proof not checked": ("bnb", {"check_proofs": "never"}),
        "A plug-in": ("mine", {"plugins": "mine.py"}),
    }
    (folder / "mine.py").write_text(PLUGIN)
    for name, (solver, options) in rows.items():
        medians_s = []
        for python in pythons:
            ours = python == sys.executable
            given = json.dumps({k: v for k, v in options.items() if ours or k == "plugins"})
            _, out = timed(
                [python, "-c", LOOP, solver, given, *files[: None if ours else 4]], folder
            )
            medians_s.append(statistics.median(json.loads(out)))
        yield f"{name} in a loop, over its own time", medians_s


def shell(pythons, files, folder):
    times_s = [[timed(solve_command(p, file), folder)[0] for p in pythons] for file in files[:8]]
    yield (
        "`solve` from the shell",
        [statistics.median(each) for each in zip(*times_s[1:], strict=True)],
    )


def first(pythons, files, folder):
    times_s = []
    for python in pythons:
        with tempfile.TemporaryDirectory() as cache:
            empty = {"XDG_CACHE_HOME": cache, "NUMBA_CACHE_DIR": cache}
            times_s.append(timed(solve_command(python, files[0]), folder, **empty)[0])
    yield "The first `solve`, with an empty cache", times_s


def main():
    parts = {"loop": loop, "shell": shell, "first": first}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--seed", type=int, default=2024)
    arguments = parser.parse_args()
    pythons = [sys.executable, *filter(None, [arguments.against])]
    print(
        "| Seven cells, median | This version (ms) | The other (ms) | Ratio |\n|---|---:|---:|---:|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        files = [str(Path(scratch, f"{drop}.json")) for drop in range(31)]
        for drop, file in enumerate(files):
            save(generate(Scenario(), seed=arguments.seed, drop=drop), file)
        for part in arguments.parts:
            for name, (ours, *other) in parts[part](pythons, files, Path(scratch)):
                against = f"{1000 * other[0]:,.0f} | {ours / other[0]:.3g}" if other else " | "
                print(f"| {name} | {1000 * ours:,.1f} | {against} |", flush=True)


if __name__ == "__main__":
    main()
