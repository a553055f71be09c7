"""A real Dask cluster on loopback, each part a process of its own."""

import asyncio
import json
import logging
import os
import signal
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from logging.handlers import BufferingHandler

import psutil
import pytest

from eea_bench import InputError
from eea_bench.registry.catalogue import find_objective
from eea_bench.run import campaign as campaign_module
from eea_bench.run.cluster import luggage
from eea_bench.run.executor import Unfinished
from eea_bench.run.job import make_job
from eea_bench.run.settings import Settings
from tests.running import (
    campaign,
    choose,
    eventually,
    instance_folder,
    pids_in,
    plugin,
    running,
    start,
    stored,
    stubborn_plugin,
    tiny,
    write,
)

cluster_module = pytest.importorskip("eea_bench.run.cluster.executor", reason="needs dask")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
INSTANCES = [tiny(drop) for drop in range(4)]


class Cluster:
    def __init__(self, folder):
        self.folder, self.workers = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", file)
        eventually(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self):
        options = ["--no-nanny", "--nthreads", 1, "--local-directory", self.folder]
        self.workers.append(self._start("worker", self.address, *options))

    def close(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()

    def _start(self, part, *words):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        module = f"distributed.cli.dask_{part}"
        return start("-m", module, *words, *LOOPBACK, cwd=self.folder, **quiet)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """With one worker. A test that kills it starts another."""
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    cluster.add_worker()
    yield cluster
    cluster.close()


def test_a_cluster_gives_the_same_records_without_the_users_files(cluster, tmp_path, monkeypatch):
    text = """
        from eea_bench import objective

        @objective("aim")
        def aim(link, *, table: str):
            import helpers
            return link.rate * helpers.read(table)

        @solver("mine")
        def mine(problem, *, weights: str = "", crash=False):
            import helpers
            print("hello")
            trace = [problem.rng.random(), os.abort() if crash else helpers.read(weights)]
            return best(problem, trace=trace)
        """
    own = tmp_path / "own"
    file = plugin(own / "mine.py", text)
    write(own / "helpers.py", "def read(name): return float(open(name).read())")
    write(own / "w.txt", "7")
    write(own / "t.txt", "2")
    monkeypatch.chdir(tmp_path)
    chosen = choose(["mine[weights=own/w.txt]", "max-sinr", lambda problem: 1 / 0], file)
    crashing, goal = choose("mine[crash=true]", file), find_objective("aim[table=own/t.txt]", file)
    local = campaign(tmp_path / "local", INSTANCES, chosen, goal=goal)

    def without_files(*arguments):
        """Once all is packed, the workers on this machine cannot see the files either."""
        own.rename(tmp_path / "away")
        yield from outcomes(*arguments)
        (tmp_path / "away").rename(own)

    outcomes = campaign_module._outcomes
    jobs = [make_job(tiny(), each, Settings(), goal=goal) for each in chosen]
    packed = {job.label: (luggage.luggage_key(job), luggage.pack(job)) for job in jobs}
    with monkeypatch.context() as patch:
        patch.setattr(cluster_module, "luggage_key", lambda job: packed[job.label][0])
        patch.setattr(cluster_module, "pack", lambda job: packed[job.label][1])
        patch.setattr(campaign_module, "_outcomes", without_files)
        remote = campaign(
            tmp_path / "remote", INSTANCES, chosen, goal=goal, scheduler=cluster.address
        )
    assert remote.keys() == local.keys()
    for run, record in remote.items():
        timeless = [json.loads(each.to_json()) | {"runtime_s": 0} for each in (record, local[run])]
        assert timeless[0] == timeless[1]
    assert (tmp_path / "remote" / remote["drop0", chosen[0].label].log).read_text() == "hello\n"
    [crashed] = campaign(tmp_path / "crash", [tiny()], crashing, scheduler=cluster.address).values()
    assert "SIGABRT" in crashed.message
    assert not psutil.Process(cluster.workers[-1].pid).children()


def test_a_killed_worker_costs_no_run_and_a_late_one_takes_over(cluster, tmp_path):
    chosen = choose("stubborn[first=2]", stubborn_plugin(tmp_path))
    with ThreadPoolExecutor() as threads:
        records = threads.submit(campaign, tmp_path, INSTANCES, chosen, scheduler=cluster.address)
        try:
            eventually(lambda: len(pids_in(tmp_path)) == 3)
            cluster.workers[-1].kill()
            eventually(lambda: not running(pids_in(tmp_path)))
        finally:
            (tmp_path / "hold").unlink()
            cluster.add_worker()
        assert [each.status for each in records.result(120).values()] == ["finished"] * 4


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_solver_is_left_on_the_workers_when_the_command_is_stopped(cluster, tmp_path, number):
    words = [instance_folder(tmp_path / "in", 3), "--plugin", stubborn_plugin(tmp_path)]
    words += ["--solvers", "stubborn", "--scheduler", cluster.address, "--out", "out"]
    with start("-m", "eea_bench", "compare", *words, "--time-limit", 300, cwd=tmp_path) as command:
        eventually(lambda: len(pids_in(tmp_path)) == 3)
        os.kill(command.pid, number)
        assert "Traceback" not in command.communicate()[1]
    eventually(lambda: not psutil.Process(cluster.workers[-1].pid).children())
    assert not running(pids_in(tmp_path))


@pytest.mark.parametrize("cut_by", ["closing", "a broken line"])
def test_a_result_that_is_cut_off_on_its_way_ends_its_run_quietly(cluster, monkeypatch, cut_by):
    fetching = threading.Event()

    async def fetch(client, *_):
        fetching.set()
        logging.getLogger("distributed.batched").info("Batched Comm Closed")
        while cut_by == "closing" and client.status != "closed":
            await asyncio.sleep(0)
        raise OSError("the line is closed")

    monkeypatch.setattr(cluster_module.Client, "_gather", fetch)
    logged = BufferingHandler(1000)
    for name in ("distributed", "tornado.application"):
        monkeypatch.setattr(logging.getLogger(name), "handlers", [logged])
    with closing(cluster_module.ClusterExecutor(cluster.address)) as executor:
        outcome = executor.submit(make_job(tiny(), *choose("max-sinr"), Settings()))
        eventually(fetching.is_set)
        if cut_by == "a broken line":
            eventually(outcome.done)
    with pytest.raises(Unfinished, match="connection was lost"):
        outcome.result(90)
    assert [each.getMessage() for each in logged.buffer] == []


def test_a_worker_with_another_version_is_named(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "__version__", "99")
    with pytest.raises(
        InputError, match=r"worker tcp://127.* has eea-bench .*install eea-bench 99"
    ):
        campaign(tmp_path, INSTANCES, choose("max-sinr"), scheduler=cluster.address)
    assert not stored(tmp_path)


def test_a_lost_scheduler_keeps_what_is_done_and_leaves_no_solver(tmp_path):
    cluster = Cluster(tmp_path)
    chosen = choose("stubborn[first=1]", stubborn_plugin(tmp_path))
    out = tmp_path / "out"
    with ThreadPoolExecutor() as threads:
        try:
            records = threads.submit(
                campaign, out, INSTANCES[:1], chosen, scheduler=cluster.address
            )
            cluster.add_worker()
            records.result(120)
            records = threads.submit(campaign, out, INSTANCES, chosen, scheduler=cluster.address)
            eventually(lambda: len(pids_in(tmp_path)) == 3)
            cluster.scheduler.kill()
            with pytest.raises(Unfinished, match="connection was lost"):
                records.result(120)
            eventually(lambda: not running(pids_in(tmp_path)))
        finally:
            cluster.close()
    assert list(stored(out)) == [("drop0", "stubborn[first=1]")]


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "http://127.0.0.1:{}", "127.0.0.1:x{}"])
def test_an_unreachable_scheduler_is_exit_2(cli, tmp_path, monkeypatch, form):
    monkeypatch.setattr(cluster_module, "CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = form.format(closed.getsockname()[1])
        done = cli("compare", instance_folder(tmp_path, 1), "--scheduler", address)
    assert done.status == 2 and f"{address}: cannot be reached" in done.err


def test_a_port_of_another_kind_of_server_is_exit_2(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_TIMEOUT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        done = cli("compare", instance_folder(tmp_path, 1), "--scheduler", address)
    assert done.status == 2 and "no Dask scheduler answered" in done.err


def test_a_missing_extra_is_exit_2(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(campaign_module, "find_spec", lambda _: None)
    done = cli("compare", instance_folder(tmp_path, 1), "--scheduler", "unused")
    assert done.status == 2 and "[dask]" in done.err
