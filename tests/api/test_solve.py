"""`solve` in a loop: its worker stays warm, and never stale."""

import json
import os
from functools import partial

import numpy as np
import pytest

import eea_bench
from eea_bench import InputError, Instance, Solution, solve
from tests.running import eventually, plugin, running, tiny, write

MINE = """
    import helpers
    WEIGHT = float(Path("w.txt").read_text()) if Path("w.txt").exists() else 0

    @solver("mine")
    def mine(problem, *, then: str = "pass"):
        if not warming(problem):
            exec(then)
        return best(problem, trace=[os.getpid(), helpers.NUMBER, WEIGHT])
"""


@pytest.fixture
def call(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "helpers.py", "NUMBER = 1")
    file = plugin(tmp_path / "mine.py", MINE)
    return lambda then="pass": solve(tiny(), f"mine[then={then}]", plugins=file)


def test_the_worker_is_kept_until_something_that_it_depends_on_changes(call, tmp_path):
    pid, *found = call().trace["value"]
    assert pid != os.getpid() and found == [1, 0]
    assert call().trace["value"] == [pid, 1, 0]
    write(tmp_path / "w.txt", "5")
    assert call().trace["value"][1:] == [1, 5]
    write(tmp_path / "w.txt", "6")
    assert call().trace["value"][1:] == [1, 6]
    write(tmp_path / "helpers.py", "NUMBER = 2")
    assert call().trace["value"][1:] == [2, 6]
    assert not running([int(pid)])


def test_a_crash_costs_one_call_and_nothing_is_left_running(call):
    assert "SIGABRT" in call("os.abort()").message
    pid = call("subprocess.Popen('sleep 300'.split())").trace["value"][0]
    eventually(lambda: not running([int(pid)]))


def test_a_new_closure_gets_its_own_values_in_the_same_worker():
    def mine(problem, *, step):
        return Solution(problem.sinr.argmax(axis=0), trace=[os.getpid(), step])

    traces = [solve(tiny(), partial(mine, step=step)).trace["value"] for step in (1, 2)]
    assert traces == [[traces[0][0], 1], [traces[0][0], 2]]


def test_the_threads_and_the_start_reach_the_solver_and_the_record():
    def keep(problem):
        trace = [problem.threads, int(os.environ["OMP_NUM_THREADS"])]
        return Solution(problem.start, trace=trace)

    first = solve(tiny(), keep, start=[0] * 6, threads=2)
    assert (first.assignment, first.threads, first.trace["value"]) == ([0] * 6, 2, [2, 2])
    assert solve(tiny(), keep, start=first, threads=2).assignment == [0] * 6
    with pytest.raises(InputError, match=r"start: .*length 5"):
        solve(tiny(), keep, start=[0] * 5)


def test_the_command_takes_a_start_and_prints_each_broken_rule_within_80_columns(cli, tmp_path):
    network = Instance.from_rates(np.ones((2, 4)), max_users=3, min_rate=0.3)
    eea_bench.save(network, tmp_path / "net.json")
    write(tmp_path / "start.json", "[0, 0, 0, 0]")
    text = '@solver("keep")\ndef keep(problem): return Solution(problem.start)'
    words = ["--solver", "keep", "--plugin", plugin(tmp_path / "keep.py", text)]
    solved = cli("solve", "net.json", "--objective", "sum-rate", "--start", "start.json", *words)
    words = ["check", "net.json", "start.json", "--objective", "sum-rate"]
    for out in (solved.out, cli(*words).out):
        assert "station 0 has 4 users, above its quota of at most 3" in out
        assert out.count("below its minimum rate") == 4 and "Sum rate: 1\n" in out
    assert max(map(len, (solved.out + cli("solvers").out).splitlines())) <= 80
    breaches = json.loads(cli(*words, "--json").out)["breaches"]
    assert [each["rule"] for each in breaches] == ["min-rate"] * 4 + ["max-users"]


def test_a_sparse_instance_too_large_for_a_matrix_passes_through():
    from eea_bench.model.network.sparse import SparseLinks

    users = np.arange(120_000)
    links = SparseLinks(users // 120, users, users.size, rate=np.ones(users.size))
    city = Instance("city", (eea_bench.Station("cell"),) * 1000, sparse=links)

    def listed(problem):
        return Solution(problem.links.station[np.argsort(problem.links.user)])

    record = solve(city, listed, objective="sum-rate", memory_limit_mib=400)
    assert record.value == pytest.approx(1000)
    dense = solve(city, lambda problem: problem.rate, objective="sum-rate")
    assert dense.status == "skipped" and "problem.links" in dense.message


def test_every_public_name_can_be_imported():
    assert sorted(eea_bench._HOMES) == sorted(eea_bench.__all__)
    assert all(getattr(eea_bench, name) for name in eea_bench.__all__)
