"""`exact` and `local-search` under demands: `python -m tests.benchmarks.measure_demands`.

Runs are made one at a time in this process, on one core, once the kernels are compiled. The limit
is on the wall's clock, and the times shown are the processor's. Prints a Markdown table.
"""

import argparse
import json
import re
import time
from dataclasses import replace
from functools import partial
from itertools import groupby, product
from pathlib import Path
from statistics import mean, median

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, hstack

from eea_bench import Problem, Scenario, generate
from tests import outside
from tests.networks import shipped

MIXED = {"sharing": "demand", "min_rate": (0.1, 0.5, 2.0), "class_shares": (6, 3, 1)}
SLEEPING = {"macro_sleep_w": 60.0, "pico_sleep_w": 4.3}
LOADS = {"light": 0.3, "heavy": 0.85, "overload": 2.0}
"""Each drop's demands are scaled until a lower bound on its highest utilisation is this."""
ROWS = [
    *product(["total-power", "network-ee"], ["light", "heavy"]),
    ("max-load", "light"),  # Scaling every demand leaves this problem the same.
    *product(["served", "sum-rate"], ["overload"]),
]


def loaded_drop(cells, load, seed, drop):
    instance = generate(Scenario(cells=cells, **MIXED, **SLEEPING), seed=seed, drop=drop)
    demands = instance.min_rate * LOADS[load] / peak_bound(instance)
    return replace(instance, min_rate=demands, allow_unserved=LOADS[load] > 1)


def peak_bound(instance):
    """The least peak if users could be split, or the heaviest user alone if that is more."""
    links, stations, users = instance.links.listed, instance.station_count, instance.user_count
    column = np.arange(links.user.size)
    part = instance.min_rate[links.user] / links.rate
    used = coo_array((part, (links.station, column)), (stations, column.size))
    served = coo_array((np.ones(column.size), (links.user, column)), (users, column.size + 1))
    peak = np.append(np.zeros(column.size), 1)
    below_peak = hstack([used, -np.ones((stations, 1))])
    split = linprog(peak, below_peak, np.zeros(stations), served, np.ones(users)).fun
    return max(
        split,
        (instance.min_rate / (instance.links.rate * instance.links.permitted).max(axis=0)).max(),
    )


def run(solver, make_problem, **parameters):
    problem, started = make_problem(), time.process_time()
    solution = shipped(solver)(problem, **parameters)
    seconds, answer = time.process_time() - started, solution.assignment
    value = problem.value(answer) if answer is not None and problem.feasible(answer) else None
    gap_to = partial(problem.goal.gap, users=problem.instance.user_count)
    open_gap = None if None in (value, solution.bound) else gap_to(value, solution.bound)
    result = {"value": value, "bound": solution.bound, "open": open_gap, "seconds": seconds}
    return result | {"infeasible": bool(solution.infeasible)}, gap_to


def measure_drop(cells, objective, load, drop, arguments):
    instance = loaded_drop(cells, load, arguments.seed, drop)
    make = partial(Problem, instance=instance, objective=objective, time_limit_s=arguments.limit)
    exact, gap_to = run("exact", make, gap=arguments.gap if cells > 7 else 0.0)
    if exact["infeasible"]:
        return {"exact": exact}
    local = run("local-search", make)[0]
    # To the bound, so that it is never understated.
    local["gap"] = None if local["value"] is None else gap_to(local["value"], exact["bound"])
    return {"exact": exact, "local": local}


def measure_published(name, arguments):
    case = outside.published(name, arguments.outside)
    make = partial(case.problem, time_limit_s=arguments.limit)
    exact, gap_to = run("exact", make)
    local = run("local-search", make)[0]
    for result in (exact, local):
        if result["value"] is not None:
            assert result["value"] <= case.rounding - case.least_cost, f"{name}: a new optimum"
            result["gap"] = max(gap_to(result["value"], -case.least_cost - case.rounding), 0.0)
    assert exact["bound"] >= -case.least_cost - case.rounding, f"{name}: the bound is wrong"
    assert exact["open"] > 1e-6 or exact["gap"] <= 1e-6, f"{name}: proven at another value"
    return {"exact": exact, "local": local}


def cases(arguments):
    """Each run's row, its name, and how to make it. Spare drops stand in for infeasible ones."""
    for name in outside.least_costs(arguments.outside):
        yield name.partition("/")[0], name, partial(measure_published, name, arguments)
    for cells, (objective, load) in product((7, 19), ROWS):
        row = f"{cells} cells, {objective}, {load}"
        for drop in range(5 * arguments.drops):
            measure = partial(measure_drop, cells, objective, load, drop, arguments)
            yield row, f"{row}, seed {arguments.seed}, drop {drop}", measure


def summary(results):
    exact = [each["exact"] for each in results if not each["exact"]["infeasible"]]
    local = [each["local"] for each in results if not each["exact"]["infeasible"]]
    open_gaps = [1.0 if each["open"] is None else each["open"] for each in exact]
    times, gaps = [each["seconds"] for each in exact], [each.get("gap") for each in local]
    found = [gap for gap in gaps if gap is not None]
    infeasible = len(results) - len(exact)
    return [
        f"{len(exact)}" + f" (and {infeasible} infeasible)" * (infeasible > 0),
        f"{sum(gap <= 1e-6 for gap in open_gaps)}",
        f"{max(open_gaps):.3%}" if max(open_gaps) > 1e-6 else "",
        f"{median(times):.2g}, {max(times):.2g}",
        f"{len(found)}",
        f"{mean(found):.3%}, {max(found):.3%}" if found else "",
        f"{median(each['seconds'] for each in local):.2g}",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("only", nargs="?", default="", help="a regular expression, such as '7 cells.*heavy'")
    add("--drops", type=int, default=20)
    add("--seed", type=int, default=2026)
    add("--limit", type=float, default=60.0, help="seconds for each run")
    add("--gap", type=float, default=0.005, help="at which a run on 19 cells stops")
    add("--outside", type=Path, default=outside.FOLDER, help="the published instances' folder")
    add("--keep", type=Path, help="a file of the runs made so far, to go on from")
    add("--pause-after", type=float, default=np.inf, help="seconds after which no run is begun")
    arguments = parser.parse_args()
    keep = arguments.keep
    done = json.loads(keep.read_text()) if keep and keep.exists() else {}
    shipped("exact")(Problem(instance=loaded_drop(1, "light", 0, 0), objective="total-power"))
    shipped("exact")(Problem(instance=generate(Scenario(cells=3))))
    started = time.perf_counter()
    print("| Case | Instances | Proven | Most left open | Median, worst s ", end="")
    print("| `local-search` feasible | Its mean, worst gap | Its median s |\n" + "|---" * 8 + "|")
    chosen = [case for case in cases(arguments) if re.search(arguments.only, case[1])]
    for row, runs in groupby(chosen, key=lambda case: case[0]):
        results = []
        for _, name, measure in runs:
            feasible = sum(not each["exact"]["infeasible"] for each in results)
            if "cells" in row and feasible == arguments.drops:
                break
            if name not in done:
                if time.perf_counter() - started > arguments.pause_after:
                    raise SystemExit(f"paused before {name}")
                done[name] = measure()
                if keep:
                    keep.write_text(json.dumps(done, indent=1))
            results.append(done[name])
        print(f"| {' | '.join([row, *summary(results)])} |", flush=True)


if __name__ == "__main__":
    main()
