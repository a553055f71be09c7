"""One small data set with drops of unequal size, made once."""

import shutil

import numpy as np
import pytest

from eea_bench import Scenario
from eea_bench.dataset import build
from eea_bench.run.executor import LocalExecutor

UNEQUAL = Scenario(layout="poisson", cells=2, picos=2, users=6, pico_max_users=6)
MADE_WITH = {
    "scenario": UNEQUAL,
    "seed": 3,
    "objective": "log-rate",
    "check_proofs": "always",
    "progress": False,
}


class WarmExecutor(LocalExecutor):
    def close(self):
        """Starting a worker takes longer than all else here, so the tests share theirs."""


@pytest.fixture(scope="package", autouse=True)
def warm_workers():
    executor = WarmExecutor(1, print)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            build, "LocalExecutor", lambda n, say: executor if n == 1 else LocalExecutor(n, say)
        )
        yield
    LocalExecutor.close(executor)


@pytest.fixture(scope="package")
def made(tmp_path_factory, warm_workers):
    return build.make_dataset(tmp_path_factory.mktemp("made") / "set.npz", 8, **MADE_WITH).path


@pytest.fixture
def file(made, tmp_path):
    shutil.copy(made, tmp_path)
    return tmp_path / made.name


@pytest.fixture
def data(made):
    with np.load(made) as arrays:
        return dict(arrays)
