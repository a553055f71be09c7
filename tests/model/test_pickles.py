"""A pickle names its classes' modules, so those of version 0.1 must still be found."""

import pickle
from pathlib import Path

import pytest

from eea_bench import judge

DIGEST = "d0e82d411dcb2c6e0b77ed80d676d70171225b8707c4184243a1feff3b2bc9e4"


def test_what_version_0_1_pickled_opens_with_the_same_values():
    stored = pickle.loads(Path(__file__).with_name("release-0.1.pickle").read_bytes())
    instance, verdict, record = stored["instance"], stored["verdict"], stored["record"]
    assert instance.digest == record.instance_digest == DIGEST
    assert judge(instance, [1, 0, 1]).value == pytest.approx(verdict.value, rel=1e-12)
    assert (verdict.violations, verdict.violators[0].user) == (1, 0)
    assert judge(instance, record.assignment).value == pytest.approx(record.value, rel=1e-12)
    assert record.metrics.power_w is None


def test_a_solution_that_version_0_1_pickled_opens():
    solution = pickle.loads(Path(__file__).with_name("release-0.1-solution.pickle").read_bytes())
    assert (solution.assignment, solution.bound, solution.note) == ([1, 0, 1], 2.5, None)
