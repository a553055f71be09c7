"""What `dataset` costs beside its solver: `python -m tests.benchmarks.measure_dataset FOLDER`.

It makes seven-cell drops with one job. With `--for-s` it is interrupted after that long, and the
next call goes on; the times of all calls are added up, each with its own start-up.
"""

import argparse
import json
import threading
import time
from _thread import interrupt_main
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from eea_bench import check_predictions
from eea_bench.dataset import build


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--objective", default="sum-ee")
    parser.add_argument("--check-proofs", default="never")
    parser.add_argument("--for-s", type=float, default=1e6)
    given = parser.parse_args()
    out, tally = given.folder / "set.npz", given.folder / "times.json"
    calls = json.loads(tally.read_text()) if tally.exists() else []
    call, arrays_of = {"drops": 0, "solver_s": 0.0, "peak_mib": 0}, build.arrays_of

    def counting(instance, drop, record):
        call["drops"] += 1
        call["solver_s"] += record.runtime_s
        return arrays_of(instance, drop, record)

    def watch(deadline):
        while time.perf_counter() < deadline or call["drops"] + stored >= given.count:
            call["peak_mib"] = max(call["peak_mib"], psutil.Process().memory_info().rss >> 20)
            time.sleep(0.2)
        interrupt_main()

    build.arrays_of, made, stored = counting, None, sum(each["drops"] for each in calls)
    started = time.perf_counter()
    threading.Thread(target=watch, args=[started + given.for_s], daemon=True).start()
    with suppress(KeyboardInterrupt):
        options = {"objective": given.objective, "check_proofs": given.check_proofs}
        made = build.make_dataset(out, given.count, **options, progress=False)
    calls.append(call | {"wall_s": time.perf_counter() - started})
    tally.write_text(json.dumps(calls))
    wall_s, solver_s = (sum(each[name] for each in calls) for name in ("wall_s", "solver_s"))
    print(f"{stored + call['drops']:,} drops in {len(calls)} calls: {wall_s:.0f} s,", end=" ")
    print(f"{wall_s / solver_s:.2f} times the solver's {solver_s:.0f} s")
    print("peak memory of each call, without the worker, in MiB:", *(c["peak_mib"] for c in calls))
    if made:
        started = time.perf_counter()
        check_predictions(out, np.load(out)["assignment"])
        print(f"{made}: {out.stat().st_size / 1e6:,.0f} MB;", end=" ")
        print(f"scored in {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    main()
