"""What the digest of a function from a script or a notebook covers."""

import threading
from functools import partial

import pytest

from eea_bench import InputError
from eea_bench.registry.discovery import from_function
from tests.running import choose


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


def test_a_list_of_closures_counts_by_which_one_stands_where():
    cell = """
def make(x): return lambda: x
a, b = make(1), make(2)
STEPS = [a, b, LAST]
def mine(problem): return [step() for step in STEPS]
"""
    assert cell_digest(cell.replace("LAST", "a")) != cell_digest(cell.replace("LAST", "b"))
