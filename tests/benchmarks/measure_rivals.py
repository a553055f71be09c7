"""The classic rivals' gaps and times: `python -m tests.benchmarks.measure_rivals [gaps|times]`.

Solvers are called in this process, on one core. Prints Markdown tables.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

from eea_bench import Instance, Scenario, Station, generate
from tests.networks import problem_of, shipped

FOR_LOG_RATE = ("max-sinr", "best-bias", "best-response", "dual-pricing", "dual-descent")
AIMS = {
    **dict.fromkeys(FOR_LOG_RATE, "log-rate"),
    "deferred-acceptance": "sum-rate",
    "early-acceptance": "sum-rate",
    "greedy-off": "total-power",
}
DROPS = {
    "7 cells": Scenario(),
    "7 cells, picos on their own band": Scenario(pico_bandwidth_hz=2e7),
    "7 cells, no threshold": Scenario(threshold_db=None),
    "19 cells": Scenario(cells=19),
}


def table(heading, rows):
    for row in (heading, ["---"] * len(heading)):
        print("|", " | ".join(row), "|")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)


def gap_rows(seed, count):
    """The mean and the worst gap, to the exact solver's bound."""
    for name, scenario in DROPS.items():
        gaps, proven = [], 0
        for drop in range(count):
            problem = problem_of(generate(scenario, seed=seed, drop=drop), "log-rate")
            best, users = shipped("exact")(problem), problem.instance.user_count
            proven += problem.goal.gap(problem.value(best.assignment), best.bound, users) <= 1e-6
            values = [problem.value(shipped(each)(problem).assignment) for each in FOR_LOG_RATE]
            gaps.append([problem.goal.gap(value, best.bound, users) for value in values])
        cells = [f"{each.mean():.3%} ({each.max():.3%})" for each in np.transpose(gaps)]
        yield name, f"{proven} of {count}", *cells


def large_instances(seed):
    """Each has at least 10,000 users, quotas that bind, and stations that can sleep."""
    limits = {"macro_max_users": 30, "pico_max_users": 4, "macro_sleep_w": 75, "pico_sleep_w": 4}
    scenario = Scenario(cells=127, users=84, **limits)
    yield "127 cells", generate(scenario, seed=seed)
    yield "127 cells, no threshold", generate(replace(scenario, threshold_db=None), seed=seed)
    rates = np.random.default_rng(seed).lognormal(0, 1, (100, 10_000))
    stations = [Station.pico(sleep_power_w=4)] * 80 + [Station.macro(sleep_power_w=75)] * 20
    yield "Random rates", Instance.from_rates(rates, stations=stations, max_users=110)


def time_rows(seed):
    for name, instance in large_instances(seed):
        # The matchings get the quotas, and greedy-off room enough to close most stations.
        roomy = [replace(each, max_users=1000) for each in instance.stations]
        cells = []
        for solver, objective in AIMS.items():
            given = replace(instance, stations=roomy) if solver == "greedy-off" else instance
            links = given.links.listed.user.size
            problem, started = problem_of(given, objective, limit=30), time.perf_counter()
            cut = " (cut off)" * shipped(solver)(problem).timed_out
            cells.append(f"{time.perf_counter() - started:.2g} s{cut}")
        yield name, f"{instance.user_count:,}", f"{links:,}", *cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=["gaps", "times"])
    parser.add_argument("--seed", type=int, default=2024)
    parser.add_argument("--count", type=int, default=30, help="drops in each row of gaps")
    given = parser.parse_args()
    if given.only != "times":
        table(["Drops", "Proven", *FOR_LOG_RATE], gap_rows(given.seed, given.count))
    if given.only != "gaps":
        table(["Instance", "Users", "Links", *AIMS], time_rows(given.seed))


if __name__ == "__main__":
    main()
