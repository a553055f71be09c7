"""Functions handed to `compare` and `solve`."""

import json
import sys
from types import ModuleType

import pytest

import eea_bench
from eea_bench import InputError, Solution
from tests.running import finish, start, tiny, write

SCRIPT = """
    import functools, json
    import eea_bench, numba
    from eea_bench import Scenario, Solution, generate

    print("the script starts")

    @functools.cache
    def factorial(n):
        return n * factorial(n - 1) if n else 1

    @numba.njit(cache=True)
    def kernel(x):
        return x + 1

    def make(offset):
        def mine(problem, *, n=3):
            import helpers
            trace = [kernel(factorial(n)), offset, helpers.NUMBER]
            return Solution(problem.sinr.argmax(axis=0), trace=trace)
        return mine

    drops = [generate(Scenario(cells=1, picos=2, users=6), drop=drop) for drop in range(2)]
    done = eea_bench.compare(drops, "mine[n=3|4]", plugins=make(10), jobs=2, out="out")
    print(json.dumps([(each.solver, each.message or each.trace["value"]) for each in done]))
"""


def test_a_script_needs_no_main_guard_and_resumes_when_run_again(tmp_path):
    script = write(tmp_path / "code/script.py", SCRIPT)
    write(tmp_path / "code/helpers.py", "NUMBER = 5")
    status, out, err = finish(start(script, cwd=tmp_path))
    assert status == 0, err
    greeting, rows = out.splitlines()
    assert greeting == "the script starts"
    assert json.loads(rows) == [["mine[n=3]", [7, 10, 5]], ["mine[n=4]", [25, 10, 5]]] * 2
    assert "4 reused, 0 to do" in finish(start(script, cwd=tmp_path))[2]


def test_a_redefined_solver_runs_again_and_an_earlier_result_keeps_its_records(
    tmp_path, monkeypatch
):
    cell = (
        "@solver('mine')\ndef mine(problem):\n"
        "    return Solution(problem.sinr.argmax(axis=0), trace=[{}])"
    )
    monkeypatch.setitem(sys.modules, "__main__", ModuleType("__main__"))
    notebook = vars(sys.modules["__main__"])
    notebook.update(solver=eea_bench.solver, Solution=Solution)
    results = []
    for number in (1, 2):
        exec(cell.format(number), notebook)
        results.append(eea_bench.compare(tiny(), "mine", out=tmp_path, progress=False))
    assert [[each.trace["value"] for each in done] for done in results] == [[[1]], [[2]]]


def test_a_functions_traceback_shows_its_file_and_line(capsys):
    assert eea_bench.solve(tiny(), lambda problem: 1 / 0).status == "error"
    err = capsys.readouterr().err
    assert __file__ in err and "lambda problem: 1 / 0" in err


def test_with_debug_an_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        eea_bench.solve(tiny(), lambda problem: 1 / 0, debug=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solvers": []}, "no solver was named"),
        ({"solvers": [3]}, "expected a solver's name or a function"),
        ({"solvers": [lambda problem: 1, lambda problem: 2]}, "is taken"),
        ({"plugins": [3]}, "a plug-in is a file or a function"),
        ({"plugins": "absent.py"}, "absent.py: no such file"),
        ({"jobs": 0}, "jobs: expected a whole number"),
        ({"time_limit_s": float("nan")}, "time limit"),
        ({"scheduler": ""}, "scheduler: expected"),
    ],
)
def test_a_wrong_call_is_refused_before_anything_is_written(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        eea_bench.compare(tiny(), out=tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()
