"""What a solver's digest covers."""

import threading
from functools import partial

import pytest

from eea_bench import InputError
from eea_bench.registry.discovery import from_file, from_function
from tests.running import campaign, choose, plugin, tiny, write

USES_HELPERS = """
    @solver("mine")
    def mine(problem):
        {statement}
        return best(problem, trace=[helpers.NUMBER])
"""


def digest(file):
    return from_file(file)[0].code.digest


@pytest.mark.parametrize(
    "statement",
    [
        "import helpers",
        "from middle import helpers",
        "import importlib; helpers = importlib.import_module('help' + 'ers')",
    ],
)
def test_the_digest_follows_a_solvers_own_modules(tmp_path, statement):
    file = plugin(tmp_path / "mine.py", USES_HELPERS.format(statement=statement))
    write(tmp_path / "middle.py", "import helpers")
    write(tmp_path / "helpers.py", "NUMBER = 1")
    before = digest(file)
    write(tmp_path / "helpers.py", "NUMBER = 2")
    assert digest(file) != before


def test_the_digest_ignores_the_folder_and_unrelated_files(tmp_path):
    text = USES_HELPERS.format(statement="pass")
    write(tmp_path / "b/plots.py", "pass")
    assert digest(plugin(tmp_path / "a/m.py", text)) == digest(plugin(tmp_path / "b/m.py", text))


@pytest.mark.parametrize("place", ["other/site-packages", "target"])
def test_a_library_is_not_the_users_code_wherever_it_is_installed(tmp_path, monkeypatch, place):
    write(tmp_path / place / "big/__init__.py", "")
    write(tmp_path / "target/big-1.dist-info/RECORD", "big/__init__.py,,")
    write(tmp_path / "target/helpers.py", "")
    monkeypatch.syspath_prepend(tmp_path / place)
    file = plugin(tmp_path / "target/mine.py", USES_HELPERS.format(statement="import big, helpers"))
    assert [each.relative for each in from_file(file)[0].code.sources] == ["helpers.py", "mine.py"]


def test_an_edit_after_the_start_does_not_reach_the_workers(tmp_path):
    file = plugin(tmp_path / "mine.py", USES_HELPERS.format(statement="import helpers"))
    write(tmp_path / "helpers.py", "NUMBER = 1")
    chosen = choose("mine", file)
    write(tmp_path / "helpers.py", "NUMBER = 2")
    write(file, "half written (")
    [record] = campaign(tmp_path / "out", [tiny()], chosen).values()
    assert record.trace == {"value": [1]}


def cell_digest(text):
    namespace = {"__name__": "__main__"}
    exec(text, namespace)
    return from_function(namespace["mine"]).code.digest


CELL = """
import functools
BIAS = 1
@functools.cache
def cached(): return 2
class Helper:
    def act(self): return 3
def make(step):
    def mine(problem, *, rounds=4): return BIAS, cached(), Helper(), step, {"a", "b"}, 6
    return mine
mine = make(5)
"""


@pytest.mark.parametrize("number", "123456")
def test_a_functions_digest_follows_all_that_it_uses(number):
    assert cell_digest(CELL.replace(number, "9")) != cell_digest(CELL)


def test_running_a_cell_again_keeps_the_digest():
    assert cell_digest("\n\n# moved down\nUNUSED = 1" + CELL) == cell_digest(CELL)


def test_partial_applications_are_named_and_told_apart():
    def mine(problem, *, step=1):
        """Mine."""

    first, second = choose([partial(mine, step=2), partial(mine, step=3)])
    assert (first.label, second.label) == ("mine[step=2]", "mine[step=3]")
    assert first.description == "Mine."
    assert first.solver.code.digest != second.solver.code.digest


def test_a_function_that_cannot_travel_is_refused_before_any_run():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        choose(lambda problem: lock)
