"""How far `bnb` reaches under `sum-ee`: `python -m tests.benchmarks.measure_reach`.

Each run is in a worker of the suite, on one core. Prints a row of a Markdown table for each case.
"""

import argparse
import time
from contextlib import closing
from statistics import mean, median

import eea_bench
from eea_bench import Scenario, generate
from eea_bench.proof.proof import proof_for
from eea_bench.proof.verdict import check_proof
from eea_bench.registry.catalogue import Catalogue
from eea_bench.run.job import make_job
from eea_bench.run.pool import Pool
from eea_bench.run.settings import Settings
from tests.places import SHARED


class Bench:
    def __init__(self, pool, seed):
        self.pool, self.seed, self.catalogue = pool, seed, Catalogue()

    def drops(self, count, **settings):
        return (generate(Scenario(**settings), seed=self.seed, drop=drop) for drop in range(count))

    def outcome(self, instance, solver, proof=False, **settings):
        chosen = self.catalogue.choose(solver)[0]
        outcome = self.pool.run(make_job(instance, chosen, Settings(**settings), proof))
        if outcome.record.assignment is None:
            raise SystemExit(f"{solver} on {instance.name}: {outcome.record.message}")
        return outcome

    def run(self, instance, solver="bnb", **settings):
        return self.outcome(instance, solver, **settings).record


def open_gap(record):
    return 1 - record.value / record.bound


def proven(records):
    times = [record.runtime_s for record in records]
    count = sum(record.status == "optimal" for record in records)
    left = "" if count == len(records) else f"; at most {max(map(open_gap, records)):.3%} open"
    return f"{count} of {len(times)} proven; {spread(times)}{left}"


def spread(times):
    return f"median {median(times):.2g} s, worst {max(times):.2g} s"


def seven_cells(bench):
    for threshold, name in ((-10, "−10 dB"), (0, "0 dB"), (None, "no threshold")):
        yield (
            f"7 cells, {name}",
            proven([bench.run(each) for each in bench.drops(100, threshold_db=threshold)]),
        )


def against_milp(bench):
    pairs = [(bench.run(each), bench.run(each, "milp", time_limit_s=20)) for each in bench.drops(3)]
    assert all(ours.bound >= milp.value and milp.bound >= ours.value for ours, milp in pairs)
    ratio = median(milp.runtime_s / ours.runtime_s for ours, milp in pairs)
    cut = sum(milp.status != "optimal" for _, milp in pairs)
    yield (
        "7 cells, −10 dB, against `milp`",
        f"median {ratio:,.0f} times faster; `milp` cut off at 20 s on {cut} of 3",
    )


def dense(bench):
    rome = SHARED / "reference/instances/rome-measured.json.gz"
    if rome.exists():
        yield "Measured in Rome, 69 × 2,012, 0 dB", proven([bench.run(eea_bench.load(rome))])
    drops = bench.drops(10, cells=19, picos=10, users=60, threshold_db=0)
    yield (
        "19 cells with 10 picos and 60 users each, 0 dB",
        proven([bench.run(each) for each in drops]),
    )


def local_search(bench):
    pairs = [(bench.run(each, "local-search"), bench.run(each)) for each in bench.drops(100)]
    gaps = [max(1 - found.value / best.value, 0) for found, best in pairs]
    times = [found.runtime_s for found, _ in pairs]
    yield (
        "`local-search`, 7 cells, −10 dB, 100 drops",
        f"mean gap {mean(gaps):.4%}, worst {max(gaps):.3%}; {spread(times)}",
    )


def checking(bench):
    times = []
    for instance in bench.drops(100):
        outcome = bench.outcome(instance, "bnb", proof=True)
        started = time.perf_counter()
        proof = proof_for(instance, "sum-ee", outcome.proof)
        answer = eea_bench.judge(instance, outcome.record.assignment)
        assert check_proof(proof, instance, "sum-ee", answer).optimal
        times.append(time.perf_counter() - started)
    yield (
        "Checking a seven-cell proof, 100 drops",
        spread(times),
    )


CASES = (
    seven_cells,
    against_milp,
    dense,
    local_search,
    checking,
)


def main():
    cases = {case.__name__: case for case in CASES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=cases)
    parser.add_argument("--seed", type=int, default=2026)
    arguments = parser.parse_args()
    print("| Case | Measured |\n|---|---|")
    for name in arguments.only or cases:
        with closing(Pool()) as pool:
            for case, measured in cases[name](Bench(pool, arguments.seed)):
                print(f"| {case} | {measured} |", flush=True)


if __name__ == "__main__":
    main()
