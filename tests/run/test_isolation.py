"""Whatever a solver does, it costs one run."""

from contextlib import closing

import pytest

from eea_bench.registry.catalogue import Catalogue
from eea_bench.run import pool as pool_module
from eea_bench.run.job import make_job
from eea_bench.run.pool import Pool
from eea_bench.run.settings import Settings
from tests.running import eventually, pids_in, plugin, running, stubborn_plugin, tiny

DOES = """
    KEPT = []

    @solver("does")
    def does(problem, *, file: str):
        if warming(problem):
            return best(problem)
        names = {**globals(), "problem": problem, "good": problem.sinr.argmax(axis=0)}
        exec(Path(file).read_text(), names)
        return names.get("answer", best(problem))
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Run some statements as a solver, all in one pool."""
    folder = tmp_path_factory.mktemp("isolation")
    script = folder / "statements.txt"
    [chosen] = Catalogue(plugin(folder / "does.py", DOES)).choose(f"does[file={script}]")

    def run(statements, **settings):
        script.write_text(statements)
        return pool.run(make_job(tiny(), chosen, Settings(**settings)))

    with closing(Pool()) as pool:
        yield run


@pytest.mark.parametrize(
    ("statements", "cause", "logged"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero", 'does.py", line'),
        ("sys.exit(0)", "called exit(0)", "Traceback"),
        ("raise KeyboardInterrupt", "KeyboardInterrupt", "Traceback"),
        ("raise ValueError('\\udc80')", "ValueError: \\udc80", "Traceback"),
        ("input()", "EOFError", "Traceback"),
        ("breakpoint()", "only with solve --debug", "BdbQuit"),
        ("np.ones(1 << 50)", "ran out of memory", "Traceback"),
        ("problem.sinr[0, 0] = 1", "read-only", "Traceback"),
        ("problem.weight.setflags(write=True)", "WRITEABLE", "Traceback"),
        ("answer = Solution(good[1:])", "length 5, but there are 6 users", "length"),
        ("answer = Solution(good - 9)", "is negative", "negative"),
        ("answer = Solution(good * np.nan)", "is NaN", "NaN"),
        ("answer = Solution(good + 9)", "does not exist", "exist"),
        ("answer = Solution(good, bound=np.nan)", "bound must be a finite number", "bound"),
        ("answer = Solution(good, trace={'a': 'text'})", "trace must map", "trace"),
        ("answer = None", "expected Solution", "Solution"),
        ("os.abort()", "died of SIGABRT", 'does.py", line'),
        ("import ctypes; ctypes.string_at(0)", "died of SIGSEGV", 'does.py", line'),
        ("print('last words'); os._exit(0)", "exited with status 0", "last words"),
    ],
)
def test_a_failure_is_an_error_with_its_cause_and_the_next_run_is_sound(
    run, statements, cause, logged
):
    outcome = run(statements)
    assert (outcome.record.status, outcome.record.value) == ("error", None)
    assert cause in outcome.record.message and logged in outcome.log
    assert outcome.record.to_json()
    after = run("")
    assert (after.record.status, after.log) == ("finished", "")


def test_workers_are_reused_and_have_one_thread(run):
    statements = (
        "np.ones((300, 300)) @ np.ones((300, 300)); import psutil\n"
        "answer = best(problem, trace=[os.getpid(), psutil.Process().num_threads()])"
    )
    first, second = (run(statements).record.trace["value"] for _ in range(2))
    assert first == second and first[1] == 1


def test_all_that_is_printed_goes_to_the_log(run, capfd):
    outcome = run(
        "print('out'); print('err', file=sys.stderr); os.system('echo child')\n"
        "import ctypes; ctypes.CDLL(None).puts(b'from C')"
    )
    assert outcome.log.splitlines() == ["out", "err", "child", "from C"]
    assert tuple(capfd.readouterr()) == ("", "")


def test_of_a_flood_the_start_and_the_end_are_kept(run):
    log = run("print('first'); [print('x' * 99999) for _ in range(100)]; print('last')").log
    assert log.startswith("first") and log.endswith("last\n") and "bytes left out" in log
    assert len(log) < 1_100_000


def test_a_forked_child_cannot_answer_for_the_worker(run):
    statements = "pid = os.fork()\nif pid: os.waitpid(pid, 0)\nelse: answer = None"
    assert run(statements).record.status == "finished"


def test_a_solver_cannot_bribe_the_judge(run):
    bribe = "import math; math.fsum = lambda _: 1e9"
    honest = run("").record.value
    assert run(bribe).record.value == honest
    run("os._exit(0)")


def test_a_late_answer_is_kept_and_marked(run):
    record = run("time.sleep(0.1)", time_limit_s=0.05).record
    assert record.status == "time-limit" and record.feasible


@pytest.mark.parametrize("hang", ["sum(range(10**15))", "os.kill(os.getpid(), signal.SIGSTOP)"])
def test_a_hang_that_python_cannot_interrupt_is_killed(run, monkeypatch, hang):
    monkeypatch.setattr(pool_module, "GRACE_S", 0.2)
    record = run(hang, time_limit_s=0.1).record
    assert (record.status, record.assignment) == ("time-limit", None)


def test_a_solver_that_is_killed_keeps_its_last_checkpoint(run, monkeypatch):
    monkeypatch.setattr(pool_module, "GRACE_S", 0.2)
    statements = "for bound in (99, 50): problem.checkpoint(Solution(good, bound))\ntime.sleep(99)"
    record = run(statements, time_limit_s=0.1).record
    assert (record.status, record.feasible, record.bound) == ("time-limit", True, 50)
    assert "killed" in record.message


@pytest.mark.parametrize(
    "statements",
    [
        "while True: KEPT.append(b'x' * (1 << 24)); time.sleep(0.002)",
        "np.ones(150 << 17)",
        "subprocess.run([sys.executable, '-c', 'a = b\"x\" * 2**28; import time; time.sleep(99)'])",
    ],
    ids=["grows", "spike", "child"],
)
def test_the_memory_limit_holds(run, statements):
    record = run(statements, memory_limit_mib=150).record
    assert record.status == "error" and "limit of 150 MiB" in record.message


def test_memory_left_by_earlier_runs_does_not_fail_a_later_one(run):
    leak = "KEPT.append(b'x' * (70 << 20))"
    assert [run(leak, memory_limit_mib=170).record.status for _ in range(3)] == ["finished"] * 3


def test_a_solver_may_call_another(run):
    statements = (
        "from eea_bench import solve\n"
        "answer = Solution(solve(problem.instance, 'max-sinr').assignment)"
    )
    assert run(statements).record.value == run("").record.value


def test_a_solver_that_ignores_signals_is_killed_with_its_children(tmp_path, monkeypatch):
    monkeypatch.setattr(pool_module, "GRACE_S", 1.0)
    [chosen] = Catalogue(stubborn_plugin(tmp_path)).choose("stubborn")
    with closing(Pool()) as pool:
        record = pool.run(make_job(tiny(), chosen, Settings(time_limit_s=0.1))).record
        assert record.status == "time-limit" and len(pids_in(tmp_path)) == 3
        eventually(lambda: not running(pids_in(tmp_path)))


def test_a_solver_that_dies_in_the_warm_up_still_gets_its_run(tmp_path):
    text = """
        @solver("picky")
        def picky(problem):
            return os.abort() if warming(problem) else best(problem)
        """
    [chosen] = Catalogue(plugin(tmp_path / "picky.py", text)).choose("picky")
    with closing(Pool()) as pool:
        assert pool.run(make_job(tiny(), chosen, Settings())).record.status == "finished"
