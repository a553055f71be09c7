"""The search under `sum-ee`, from 7 cells to a city, beside another installed version.

python -m tests.benchmarks.measure_search [--against PYTHON] [--seed N] [CASE...]

PYTHON is the interpreter of the other version, which always has one thread.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from statistics import geometric_mean, median

# The scenario, the drops, the time limit and our threads.
CASES = {
    "7": ({"cells": 7}, 60, 60, 1),
    "19": ({"cells": 19, "wrap_around": True}, 6, 20, 1),
    "37": ({"cells": 37}, 4, 20, 2),
    "61": ({"cells": 61}, 2, 20, 2),
    "127": ({"cells": 127, "users": 80}, 2, 60, 2),
    "city": ({"cells": 1260, "users": 80}, 1, 120, 2),
}

# Only names of the first release, so that any version can run it.
PROGRAM = """
import json, sys, eea_bench
settings, count, seed, options = json.loads(sys.argv[1])
scenario = eea_bench.Scenario(**settings)
drops = [eea_bench.generate(scenario, seed=seed, drop=drop) for drop in range(count)]
for each in options:
    for record in eea_bench.compare(drops, "bnb", memory_limit_mib=4096, progress=False, **each):
        assert record.feasible, record.message
        is_log, gain = "log" in record.objective, record.bound - record.value
        print(json.dumps([record.runtime_s, gain / (record.users if is_log else record.bound)]))
"""


def runs(python, settings, count, seed, options):
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-c", PROGRAM, json.dumps([settings, count, seed, options])]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def told(results):
    if len(results) > 10:
        return f"median {median(time_s for time_s, _ in results):.3g} s"
    return ", ".join(f"{s:.2g} s" if gap <= 1e-6 else f"{gap:.2%} open" for s, gap in results)


def ratio(ours, theirs):
    """Of the gaps if neither proves any drop. Otherwise of the times, a cut-off at its limit."""
    column = int(all(gap > 1e-6 for _, gap in ours + theirs))
    mean = geometric_mean(a[column] / b[column] for a, b in zip(ours, theirs, strict=True))
    return f"{mean:.2f} of the {('time', 'gap')[column]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--seed", type=int, default=2026)
    arguments = parser.parse_args()
    print("| Case | Threads | This version | The other | Ratio |\n|---|--:|---|---|---|")
    for name in arguments.cases:
        settings, count, limit_s, threads = CASES[name]
        drops, limit = (settings, count, arguments.seed), {"time_limit_s": limit_s}
        goals = ("log-rate", "sum-ee") if name == "city" else ("sum-ee",)
        options = limit | {"threads": threads, "check_proofs": "never"}
        ours = runs(sys.executable, *drops, [options | {"objective": each} for each in goals])
        other = " | "
        if arguments.against and name != "city":
            theirs = runs(arguments.against, *drops, [limit])
            other = f"{told(theirs)} | {ratio(ours, theirs)}"
        print(f"| {name}, {limit_s} s | {threads} | {told(ours)} | {other} |", flush=True)


if __name__ == "__main__":
    main()
