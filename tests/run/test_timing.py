"""No timing includes an import or a compilation, and seeds make runs repeat."""

import sys

import pytest

from eea_bench.run.inside import clock as clock_module
from eea_bench.run.inside.clock import Clock
from eea_bench.run.settings import Settings
from tests.running import campaign, choose, plugin, tiny, write


@pytest.fixture
def now(monkeypatch):
    """The clock's time, which only the test moves."""

    class Time:
        seconds = 0.0

        @classmethod
        def perf_counter(cls):
            return cls.seconds

    monkeypatch.setattr(clock_module, "time", Time)
    return Time


def test_the_clock_stands_still_during_an_import(now, tmp_path, monkeypatch):
    write(
        tmp_path / "slow_module.py",
        f"from {Clock.__module__} import time; time.seconds += 100",
    )
    monkeypatch.syspath_prepend(tmp_path)
    clock = Clock()
    with clock.running():
        now.seconds += 1
        import slow_module  # noqa: F401

        now.seconds += 2
    del sys.modules["slow_module"]
    assert (now.seconds, clock.elapsed_s()) == (103, 3)


def test_the_clock_stands_still_during_a_compilation(now):
    import numba
    from numba.extending import overload

    def slow_to_compile():
        pass

    @overload(slow_to_compile)
    def _():
        now.seconds += 100
        return lambda: 1

    clock = Clock()
    with clock.running():
        now.seconds += 1
        assert numba.njit(lambda: slow_to_compile())() == 1
    assert now.seconds > 100 and clock.elapsed_s() == 1


def test_answers_depend_on_instance_solver_and_seed_but_not_on_jobs(tmp_path):
    text = """
        import random

        @solver("a")
        def a(problem):
            return best(problem, trace=[problem.rng.random(), np.random.rand(), random.random()])

        @solver("b")
        def b(problem):
            return a(problem)
        """
    chosen = choose("a,b", plugin(tmp_path / "chance.py", text))
    instances = [tiny(drop) for drop in range(3)]

    def draws(instances, seed, jobs):
        records = campaign(tmp_path, instances, chosen, Settings(seed=seed), jobs=jobs, fresh=True)
        return {run: record.trace["value"] for run, record in records.items()}

    alone = draws(instances, seed=0, jobs=1)
    assert draws(instances[::-1], seed=0, jobs=2) == alone
    every = [*alone.values(), *draws(instances, seed=1, jobs=1).values()]
    assert len({number for numbers in every for number in numbers}) == 36


def test_a_cached_kernel_is_seeded_and_sees_an_edit_in_another_file(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    inner = "from numba import njit\n@njit(cache=True)\ndef inner():\n    return {}"
    text = """
        from numba import njit
        from kernels import inner

        @njit(cache=True)
        def outer():
            return inner(), np.random.random()

        @solver("mine")
        def mine(problem):
            return best(problem, trace=outer())
        """
    file = plugin(tmp_path / "mine.py", text)
    traces = []
    for number in (1, 2):
        write(tmp_path / "kernels.py", inner.format(number))
        [record] = campaign(tmp_path / "out", [tiny()], choose("mine", file)).values()
        traces.append(record.trace["value"])
    assert [trace[0] for trace in traces] == [1, 2]
    assert traces[0][1] == traces[1][1]
