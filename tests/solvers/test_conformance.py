"""What every registered solver must do, a user's own in `solvers/` included."""

from contextlib import closing

import pytest

import eea_bench
from eea_bench.model.problem.objectives import OBJECTIVES, as_objective
from eea_bench.registry.catalogue import Catalogue
from eea_bench.run.job import make_job
from eea_bench.run.pool import Pool
from eea_bench.run.settings import Settings
from tests.networks import problem_of, shipped, tiny_network

CATALOGUE = Catalogue()
# The printed algorithm does not enforce the thresholds, and is never repaired.
MAY_BREAK_THRESHOLDS = {"eea"}


@pytest.mark.parametrize("name", CATALOGUE.solvers)
def test_a_solver_conforms(name):
    """It answers or declines, repeats from its seed, and claims nothing false."""
    (chosen,) = CATALOGUE.choose(name)
    assert chosen.description
    answered = 0
    with closing(Pool()) as pool:
        for seed in range(16):
            instance, objective = tiny_network(seed), list(OBJECTIVES)[seed % 3]
            job = make_job(instance, chosen, Settings(objective=objective, time_limit_s=30))
            record = pool.run(job).record
            assert record.status in ("optimal", "finished", "skipped"), record.message
            if record.status == "skipped":
                assert record.message
                continue
            answered += 1
            problem = problem_of(instance, objective)
            optimum = problem.value(shipped("brute-force")(problem).assignment)
            assert record.feasible or name in MAY_BREAK_THRESHOLDS
            assert record.value == eea_bench.judge(instance, record.assignment, objective).value
            assert pool.run(job).record.assignment == record.assignment
            if record.feasible:
                short = as_objective(objective).gap(record.value, optimum, instance.user_count)
                assert short >= -1e-12
                assert short <= 1e-6 or record.status != "optimal"
            if record.bound is not None:
                assert (
                    as_objective(objective).gap(optimum, record.bound, instance.user_count)
                    >= -1e-12
                )
    assert answered or chosen.solver.unavailable
