"""What a drop costs, from 57 sectors to a city.

Run it as `python -m tests.benchmarks.measure_scenarios [FILE.eea.npz]`; the file gets the city.
Each figure comes from a fresh process, and its memory includes Python and the libraries.
"""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from eea_bench import Scenario, generate, save
from tests.benchmarks.measure_loading import peak_mib

CASES = {
    "`--preset uma-calibration`, mean of 20": (Scenario.from_preset("uma-calibration"), 20),
    "`--cells 126 --users 80`": (Scenario(cells=126, users=80), 1),
    "`--cells 126 --users 80 --sparse`": (Scenario(cells=126, users=80, sparse=True), 1),
    "`--cells 1260 --users 80`": (Scenario(cells=1260, users=80), 1),
}


def measure(scenario, drops, out):
    start = time.process_time()
    for drop in range(drops):
        instance = generate(scenario, drop=drop)
    seconds = (time.process_time() - start) / drops
    if out:
        save(instance, out)
    links = instance.sparse.user.size if instance.sparse else instance.gain_db.size
    sizes = f"{instance.station_count:,} | {instance.user_count:,} | {links:,}"
    return f"{sizes} | {seconds:.3g} | {peak_mib():.0f}"


def print_table(city_file=None):
    print("| Options | Stations | Users | Links kept | CPU s | Peak MiB |")
    print("|---|--:|--:|--:|--:|--:|")
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        for name, (scenario, drops) in CASES.items():
            out = city_file if name == list(CASES)[-1] else None
            print(f"| {name} | {pool.submit(measure, scenario, drops, out).result()} |", flush=True)


if __name__ == "__main__":
    print_table(*sys.argv[1:])
