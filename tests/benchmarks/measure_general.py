"""How far `bnb` and `local-search` reach on the general problems, on fresh drops.

python -m tests.benchmarks.measure_general [--cells 19] [--seed N] [--only TEXT]

Prints a row of a Markdown table for each case. T is the median time of plain `sum-ee` on the same
drops. Every proof is checked, and the limits are shown to bind.
"""

import argparse
import resource
import time
from statistics import mean, median

import numpy as np

from eea_bench import Problem, Scenario, generate, objective
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.proof.verdict import proof_fault
from tests.networks import proof_of, shipped


@objective("video")
def video(link):
    return 1 / (1 + np.exp(-3 * (link.rate - 1.5)))


LIMITS = {
    "free": {},
    "quotas": {"macro_max_users": 28, "pico_max_users": 4},
    "minimum rate": {"min_rate": 0.6},
}
SLEEP = {"macro_sleep_w": 60, "pico_sleep_w": 4.3}
SUMS = ("sum-ee", "sum-rate", "log-rate", "alpha-fair[alpha=0.5]", "alpha-fair[alpha=2]", video)
CASES = [
    *((goal, name, settings) for goal in SUMS for name, settings in LIMITS.items()),
    ("served", "minimum rate of 2", {"min_rate": 2, "allow_unserved": True}),
    *((goal, "`streams`", {"sharing": "streams"}) for goal in ("sum-rate", "log-rate")),
    ("network-ee", "sleeping", SLEEP),
    ("network-ee", "sleeping, minimum rate", SLEEP | LIMITS["minimum rate"]),
    ("total-power", "sleeping, minimum rate", SLEEP | LIMITS["minimum rate"]),
    ("max-min", "free", {}),
    *((goal, "picos' own band", {"pico_bandwidth_hz": 4e7}) for goal in SUMS[:3]),
]


def run(instance, goal, limit_s, solver="bnb"):
    """The problem, the solution and its processor time, which other programs disturb least."""
    instance.links  # noqa: B018 (the suite works this out before its clock starts, too)
    started = time.process_time()
    problem = Problem(
        instance=instance,
        objective=goal,
        time_limit_s=limit_s,
        elapsed_s=lambda: time.process_time() - started,
        wants_proof=True,
    )
    return problem, shipped(solver)(problem), problem.elapsed_s()


def measure(goal, settings, drop_of, count, limit_s):
    times, open_gaps, losses, binding, infeasible = [], [], [], 0, 0
    for drop in range(count):
        if why_infeasible(instance := drop_of(drop, settings)):
            infeasible += 1
            continue
        problem, exact, time_s = run(instance, goal, limit_s)
        assert not proof_fault(proof_of(problem, exact), instance, problem.goal, exact.bound)
        if exact.infeasible:
            infeasible += 1
            continue
        value, users = problem.value(exact.assignment), instance.user_count
        times.append(time_s)
        open_gaps.append(problem.goal.gap(value, exact.bound, users))
        found = run(instance, goal, limit_s, "local-search")[1].assignment
        feasible = problem.feasible(found)
        losses.append(problem.goal.gap(problem.value(found), value, users) if feasible else None)
        if settings in (LIMITS["quotas"], LIMITS["minimum rate"]):
            free = run(drop_of(drop, {}), goal, limit_s, "local-search")[1].assignment
            binding += not problem.feasible(free)
    return times, open_gaps, losses, binding, infeasible


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=7)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--only", default="", metavar="TEXT", help="the cases that contain this")
    arguments = parser.parse_args()
    count, limit_s = (30, 60) if arguments.cells <= 7 else (5, 30)

    def drop_of(drop, settings):
        return generate(Scenario(cells=arguments.cells, **settings), seed=arguments.seed, drop=drop)

    for goal in ("sum-ee", "log-rate", "max-min"):  # Compiles every kernel.
        run(generate(Scenario(min_rate=0.5), seed=8), goal, 1e9)
    plain_s = median(run(drop_of(drop, {}), "sum-ee", limit_s)[2] for drop in range(count))
    print(f"T = {plain_s:.3g} s\n")
    print("| Objective | Limits | They bind | Proven | Median / T | Worst (s) | `local-search` |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for goal, name, settings in CASES:
        label = f"`{goal}`" if isinstance(goal, str) else "One's own"
        if arguments.only not in f"{label} {name}":
            continue
        times, gaps, losses, binding, infeasible = measure(goal, settings, drop_of, count, limit_s)
        proven = f"{sum(gap <= 1e-6 for gap in gaps)} of {len(gaps)}"
        proven += f", {max(gaps):.2%} open" * (max(gaps) > 1e-6)
        proven += f"; {infeasible} infeasible" * (infeasible > 0)
        found = [max(each, 0) for each in losses if each is not None]
        heuristic = f"{mean(found):.2%}" + f"; {losses.count(None)} infeasible" * (None in losses)
        cells = label, name, binding or "", proven, f"{median(times) / plain_s:.1f}"
        print("|", *(f"{each} |" for each in (*cells, f"{max(times):.2g}", heuristic)), flush=True)
    print(f"\nPeak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MiB")


if __name__ == "__main__":
    main()
