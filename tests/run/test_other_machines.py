"""What Windows, laptops and clusters do to a run, simulated here."""

import errno
import fcntl
import os
import subprocess
import sys
from contextlib import closing

import pytest

from eea_bench import InputError
from eea_bench.formats.files import write_bytes
from eea_bench.run.job import make_job
from eea_bench.run.lock import locked
from eea_bench.run.outside import watch
from eea_bench.run.outside.output import Output
from eea_bench.run.pool import Pool
from eea_bench.run.settings import Settings
from tests.places import ROOT
from tests.running import campaign, choose, finish, plugin, start, tiny, write

KERNEL = """
    import sys, numba
    from eea_bench.loading.importing import shipped_module

    if sys.argv[1:]:
        numba.core.caching.IndexDataCacheFile._open_for_write = lambda *_: open("/dev/full", "wb")
    kernels = shipped_module("_search.kernel")
    names = {"__name__": kernels.__name__}
    exec(compile("def answer(): return 42", kernels.__file__, "exec"), names)
    answer = kernels.kernel(names["answer"])
    print(answer(), sum(answer.stats.cache_hits.values()))
"""


def test_a_kernel_survives_a_full_disk_and_an_empty_index_in_the_users_own_cache(tmp_path):
    write(tmp_path / "script.py", KERNEL)
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path / "mine")}

    def printed(*words):
        return finish(start("script.py", *words, cwd=tmp_path, env=environment))[1]

    assert [printed("disk full"), printed()] == ["42 0\n"] * 2
    [index] = (tmp_path / "mine").rglob("*.nbi")
    index.write_bytes(b"")
    assert [printed(), printed()] == ["42 0\n", "42 1\n"]


def test_a_plugins_damaged_cache_is_cleared(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    text = """
        import numba

        @numba.njit(cache=True)
        def one():
            return 1

        @solver("mine")
        def mine(problem):
            return best(problem, trace=[one()])
        """
    chosen = choose("mine", plugin(tmp_path / "mine.py", text))
    campaign(tmp_path / "first", [tiny()], chosen)
    [index] = (tmp_path / "cache").rglob("*.nbi")
    index.write_bytes(b"")
    [record] = campaign(tmp_path / "second", [tiny()], chosen).values()
    assert record.trace == {"value": [1]}


@pytest.mark.parametrize("watched_after_s", [0, 0.3])
def test_a_run_during_which_the_machine_slept_is_made_again(tmp_path, watched_after_s):
    """On a busy machine a run may be under way before its watch has begun."""
    text = """
        @solver("mine")
        def mine(problem):
            if not warming(problem) and not Path("slept").exists():
                Path("slept").touch()
                both = f"{os.getpid()} {os.getppid()}"
                os.system(f"kill -STOP {both}; sleep 2; kill -CONT {both}")
            return best(problem)
        """
    script = f"""
        import time, eea_bench
        from eea_bench.run.outside import process, watch
        from tests.running import tiny
        process.Watch = lambda *given: time.sleep({watched_after_s}) or watch.Watch(*given)
        record = eea_bench.solve(tiny(), "mine", plugins="mine.py", time_limit_s=1.9)
        print(record.status)
        """
    plugin(tmp_path / "mine.py", text)
    _, out, err = finish(start(write(tmp_path / "script.py", script), cwd=tmp_path))
    assert out == "finished\n" and "stood still" in err


def test_a_log_has_no_holes_where_a_child_does_not_inherit_the_append_mode(tmp_path):
    with closing(Output(tmp_path / "log")) as output:
        fcntl.fcntl(output.file, fcntl.F_SETFL, 0)
        for word in ("first", "second"):
            subprocess.run(["echo", word], stdout=output.file, check=True)
            assert output.take() == f"{word}\n"


def test_memory_is_that_of_the_worker_and_not_of_a_launcher_before_it(tmp_path, monkeypatch):
    launcher = write(tmp_path / "python", f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o700)
    monkeypatch.setattr(watch, "_CHILD_COUNT_INTERVAL_S", 999)

    def spike(problem):
        return len(b"x" * (300 << 20))

    with closing(Pool()) as pool:
        monkeypatch.setattr(sys, "executable", str(launcher))
        job = make_job(tiny(), *choose(spike), Settings(memory_limit_mib=200))
        assert "limit of 200 MiB" in pool.run(job).record.message


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_mount_without_locks_works_and_still_refuses_a_second_command(
    tmp_path, monkeypatch, number
):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", refuse)
    with locked(tmp_path):
        with pytest.raises(InputError, match="another command"), locked(tmp_path):
            pass
        left_by_a_crash = (tmp_path / ".lock-owner").read_text().split(" ", 2)[2]
    (tmp_path / ".lock-owner").write_text(f"{os.getpid()} 1.0 {left_by_a_crash}")
    with locked(tmp_path):
        assert " 1.0 " not in (tmp_path / ".lock-owner").read_text()


def test_a_file_that_another_program_holds_is_named_with_what_to_do(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    file = write(tmp_path / "runs.csv", "old")
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(InputError, match=r"runs\.csv.*open in another program"):
        write_bytes(file, b"new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
