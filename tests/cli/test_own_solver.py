"""The commands with a user's solver: listing, debugging, and being stopped."""

import json
import os
import signal
import subprocess

import psutil
import pytest

from tests.running import (
    eventually,
    finish,
    instance_folder,
    pids_in,
    plugin,
    running,
    start,
    stored,
    stubborn_plugin,
)

MINE = '''
    print("importing")

    @solver("mine")
    def mine(problem, *, step: float = 0.1, then: str = "pass"):
        """My method."""
        print("{noise")
        os.write(1, b"more noise\\n")
        exec(then)
        return best(problem, trace=[os.getpid()])
'''


@pytest.fixture
def solve(tmp_path):
    file = instance_folder(tmp_path / "in", 1) / "drop0.json"
    return ["solve", file, "--json", "--plugin", plugin(tmp_path / "mine.py", MINE), "--solver"]


def test_solvers_lists_a_plugin_with_its_parameters(cli, tmp_path):
    done = cli("solvers", "--plugin", plugin(tmp_path / "mine.py", MINE))
    assert done.out.endswith("mine\n    My method.\n    Parameters: step=0.1, then=pass\n")


def test_solvers_imports_no_heavy_library(tmp_path):
    _, _, err = finish(start("-X", "importtime", "-m", "eea_bench", "solvers", cwd=tmp_path))
    imported = {line.rpartition("|")[2].strip() for line in err.splitlines()}
    assert "numpy" in imported
    assert not imported & {"numba", "scipy", "pyomo", "cvxpy", "matplotlib", "distributed"}


@pytest.mark.parametrize("debug", [[], ["--debug"]])
def test_json_is_clean_whatever_is_printed_and_only_debug_runs_here(cli, solve, debug):
    done = cli(*solve, "mine", *debug)
    assert done.status == 0 and "{noise" in done.err and "more noise" in done.err
    assert (json.loads(done.out)["trace"]["value"] == [os.getpid()]) == bool(debug)


def test_an_error_is_exit_1_with_a_record_and_a_traceback(cli, solve):
    done = cli(*solve, "mine[then=1/0]")
    assert (done.status, json.loads(done.out)["status"]) == (1, "error")
    assert "Traceback" in done.err


def test_debug_stops_at_a_breakpoint_and_shows_a_traceback(solve, tmp_path):
    words = [*solve, "mine[then=breakpoint()or problem.value(0)]", "--debug"]
    command = start("-m", "eea_bench", *words, cwd=tmp_path, stdin=subprocess.PIPE)
    status, _, err = finish(command, "p 6 * 7\ncontinue\n")
    assert status == 1 and "(Pdb) 42" in err and 'mine.py", line' in err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_command_leaves_no_process_and_goes_on_where_it_stopped(cli, tmp_path, number):
    out = tmp_path / "out"
    words = ["compare", instance_folder(tmp_path / "in", 4), "--out", out, "--jobs", 2]
    words += ["--plugin", stubborn_plugin(tmp_path), "--solvers", "stubborn[first=2]"]
    command = start("-m", "eea_bench", *words, cwd=tmp_path)
    try:
        eventually(lambda: len(pids_in(tmp_path)) == 6)
        family = [each.pid for each in psutil.Process(command.pid).children(recursive=True)]
        assert "another command is using" in cli(*words).err
    finally:
        command.send_signal(number)
    status, _, err = finish(command)
    eventually(lambda: not running(family))
    before = stored(out)
    assert len(before) == 2 and "Traceback" not in err
    if number != signal.SIGKILL:
        assert status == 130 and "partial" in (out / "report.md").read_text().lower()
    else:
        (tmp_path / "hold").unlink()
        assert "2 reused, 2 to do" in cli(*words).err
        assert len(stored(out)) == 4 and before.items() <= stored(out).items()
        assert "partial" not in (out / "report.md").read_text().lower()


def test_killing_the_command_ends_an_import_that_hangs(tmp_path):
    file = plugin(tmp_path / "mine.py", "Path(f'{os.getpid()}.pid').touch(); time.sleep(300)")
    with start("-m", "eea_bench", "solvers", "--plugin", file, cwd=tmp_path) as command:
        pids = eventually(lambda: pids_in(tmp_path))
        command.kill()
    eventually(lambda: not running(pids))
