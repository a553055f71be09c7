"""`pytest --benchmark-only`: every solver on small and medium instances, each answer asserted."""

from contextlib import closing

import pytest

import eea_bench
from eea_bench.model.problem.objectives import as_objective
from eea_bench.registry.catalogue import Catalogue
from eea_bench.run.job import make_job
from eea_bench.run.pool import Pool
from eea_bench.run.settings import Settings
from tests.places import ROOT

CATALOGUE = Catalogue()
FILES = (
    "small/cell1-tiny.json",
    "small/cell1-u30.json",
    "small/cells3-u12-m128.json",
    "medium/cells7-0db.json.gz",
    "medium/cells7-a.json.gz",
)
SETTINGS = Settings(time_limit_s=10)
SECONDS_OF_REPEATS = 1.0


class SolverClock:
    """Advances by the runtimes that the worker measures, which hold no cost of the suite."""

    def __init__(self):
        self.seconds = 0.0

    def __call__(self):
        return self.seconds


@pytest.fixture(scope="module")
def pool():
    with closing(Pool()) as workers:
        yield workers


@pytest.mark.parametrize("file", FILES)
@pytest.mark.parametrize("name", CATALOGUE.solvers)
def test_solver(benchmark, pool, summary_rows, name, file):
    instance = eea_bench.load(ROOT / "instances" / file)
    job = make_job(instance, CATALOGUE.choose(name)[0], SETTINGS)
    first = pool.run(job).record
    if first.status == "skipped":
        pytest.skip(first.message)
    assert first.status != "error", first.message

    def run():
        record = pool.run(job).record
        clock.seconds += record.runtime_s
        return record

    clock = benchmark._timer = SolverClock()
    benchmark.group = instance.name
    rounds = max(1, min(10, int(SECONDS_OF_REPEATS / first.runtime_s)))
    record = benchmark.pedantic(run, rounds=rounds)

    known = record.best_known
    assert record.value == eea_bench.judge(instance, record.assignment).value
    assert record.feasible or name == "eea"
    assert record.bound is None or record.bound >= known.value * (1 - 1e-12)
    short = (
        as_objective("sum-ee").gap(record.value, known.value, instance.user_count)
        if record.feasible
        else None
    )
    if short is not None:
        assert short >= -1e-6
        assert short <= 1e-6 or record.status != "optimal"
    benchmark.extra_info.update(status=record.status, feasible=record.feasible, gap=short)
    feasible = "yes" if record.feasible else f"no ({record.violations})"
    shown = "-" if short is None else f"{max(short, 0):.3%}"
    time_ms = f"{1000 * clock.seconds / rounds:.2f}"
    summary_rows.append((instance.name, name, record.status, feasible, shown, time_ms))
