"""What every registered solver must do, a user's own in `solvers/` included."""

from contextlib import closing

import pytest

from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.registry.catalogue import Catalogue
from eea_bench.run.job import make_job
from eea_bench.run.pool import Pool
from eea_bench.run.settings import Settings
from tests.networks import tiny_network
from tests.oracle import Enumeration
from tests.tiny import Case, cases

CATALOGUE = Catalogue()
PAPERS_OBJECTIVES = ("sum-ee", "relaxed-ee", "log-ee")
# The printed algorithm does not enforce the thresholds, and is never repaired.
MAY_BREAK_THRESHOLDS = {"eea"}


@pytest.fixture(scope="module")
def problems():
    """The paper's problem on awkward networks, and the general one with every feature mixed."""
    networks = [tiny_network(seed) for seed in range(9)]
    classic = [
        Case(each, PAPERS_OBJECTIVES[at % 3], Enumeration(each)) for at, each in enumerate(networks)
    ]
    general = [
        case
        for case in cases(range(36), each=1)
        if isinstance(case.objective, str) and not why_infeasible(case.instance)
    ]
    return classic + general


@pytest.fixture(scope="module")
def pool():
    with closing(Pool()) as pool:
        yield pool


@pytest.mark.parametrize("name", CATALOGUE.solvers)
def test_a_solver_conforms(name, problems, pool):
    """It answers or declines, repeats from its seed, and claims nothing false."""
    (chosen,) = CATALOGUE.choose(name)
    assert chosen.description
    answered = 0
    for case in problems:
        job = make_job(case.instance, chosen, Settings(objective=case.objective))
        record = pool.run(job).record
        assert record.status not in ("error", "time-limit"), (case, record.message)
        if record.assignment is None:
            assert record.message, case
            assert record.status == "skipped" or case.optimum is None, case
            continue
        answered += 1
        require_true(record, case, name)
        if answered % 4 == 1:
            assert pool.run(job).record.assignment == record.assignment, case
    assert answered or chosen.solver.unavailable


def require_true(record, case, name):
    """Against an enumeration that shares no code with the judge."""
    row, optimum = case.truth.row(record.assignment), case.optimum
    assert record.feasible == case.truth.feasible[row], case
    assert not record.shortfalls or name in MAY_BREAK_THRESHOLDS, case
    if optimum is None:
        return
    if record.feasible:
        assert record.value == pytest.approx(case.truth.values(case.objective)[row], 1e-9), case
    if record.status == "optimal":
        assert case.goal.gap(record.value, optimum, case.instance.user_count) <= 1e-6, case
    if record.bound is not None:
        assert record.bound >= optimum - 1e-11 * abs(optimum), case
