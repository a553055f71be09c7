"""`pytest --benchmark-only`: every solver on small and medium instances, each answer asserted."""

from contextlib import closing
from dataclasses import replace
from functools import cache

import pytest

import eea_bench
from eea_bench import Scenario, generate
from eea_bench.model.problem.objectives import as_objective
from eea_bench.model.problem.traits import traits_of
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
GENERAL = {
    "log-rate": (Scenario(), "log-rate"),
    "quotas": (Scenario(macro_max_users=32, pico_max_users=3), "sum-rate"),
    "min-rate": (Scenario(min_rate=0.2), "sum-ee"),
    "sleeping": (Scenario(macro_sleep_w=75, pico_sleep_w=4), "network-ee"),
    "demands": (Scenario(sharing="demand", min_rate=(0.1, 0.5), pico_sleep_w=4), "total-power"),
}
SETTINGS = Settings(time_limit_s=10)
SECONDS_OF_REPEATS = 0.5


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


@pytest.fixture
def measure(benchmark, pool, summary_rows):
    """Time a solver, and hold its answer to the optimum."""

    def measured(name, instance, objective, optimum=None):
        job = make_job(instance, CATALOGUE.choose(name)[0], replace(SETTINGS, objective=objective))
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

        optimum = first.best_known.value if optimum is None else optimum
        assert record.value == eea_bench.judge(instance, record.assignment, objective).value
        assert record.bound is None or record.bound >= optimum - 1e-12 * abs(optimum)
        short = None
        if record.feasible:
            short = as_objective(objective).gap(record.value, optimum, instance.user_count)
            assert short >= -1e-6
            assert short <= 1e-6 or record.status != "optimal"
        benchmark.extra_info.update(status=record.status, feasible=record.feasible, gap=short)
        feasible = "yes" if record.feasible else f"no ({record.violations})"
        shown = "-" if short is None else f"{max(0.0, short):.3%}"
        time_ms = f"{1000 * clock.seconds / rounds:.2f}"
        summary_rows.append((instance.name, name, record.status, feasible, shown, time_ms))
        return record

    return measured


@pytest.mark.parametrize("file", FILES)
@pytest.mark.parametrize("name", CATALOGUE.solvers)
def test_solver(benchmark, measure, name, file):
    record = measure(name, eea_bench.load(ROOT / "instances" / file), "sum-ee")
    assert record.feasible or name == "eea"


def general_runs():
    """Each general problem on a seven-cell drop, with the solvers of its default set."""
    for kind, (scenario, objective) in GENERAL.items():
        instance = generate(scenario, name=f"cells7-{kind}")
        for chosen in CATALOGUE.choose(None, traits_of(instance, as_objective(objective))):
            yield pytest.param(chosen.label, instance, objective, id=f"{chosen.label}-{kind}")


@pytest.fixture(scope="module")
def proven(pool):
    @cache
    def optimum(instance, objective):
        job = make_job(instance, CATALOGUE.choose("exact")[0], Settings(objective=objective))
        record = pool.run(job).record
        assert record.status == "optimal", record
        return record.value

    return optimum


@pytest.mark.parametrize(("name", "instance", "objective"), list(general_runs()))
def test_solver_on_a_general_problem(benchmark, measure, proven, name, instance, objective):
    record = measure(name, instance, objective, proven(instance, objective))
    assert record.feasible or name not in ("exact", "local-search")
