"""The sparse form is the dense drop, less the links that nobody may use."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from eea_bench import InputError, Scenario, generate, load
from eea_bench.scenario import drop
from eea_bench.scenario.channel import gains

SCENARIOS = {
    "paper": Scenario(cells=19, users=10),
    "own band": Scenario(pico_bandwidth_hz=2e7, wrap_around=True, min_rate=(1, 2)),
    "dropped": Scenario(threshold_db=8),
    "relaxed": Scenario(threshold_db=8, outage="relax"),
    "kept": Scenario(threshold_db=8, outage="keep"),
    "no threshold": Scenario(cells=3, threshold_db=None),
    "mmwave": Scenario.from_preset("mmwave"),
    "poisson": Scenario.from_preset("three-tier", layout="poisson"),
}


@pytest.mark.parametrize("scenario", SCENARIOS.values(), ids=list(SCENARIOS))
def test_the_sparse_form_has_the_links_and_sinrs_of_the_dense_one(scenario, monkeypatch):
    dense = generate(scenario, seed=2)
    monkeypatch.setattr(gains, "BLOCK_LINKS", 500)
    assert generate(scenario, seed=2).digest == dense.digest
    sparse = generate(replace(scenario, sparse=True), seed=2)
    ours, theirs = sparse.links.listed, dense.links.listed
    assert sparse.gain_db is None and sparse.sparse.user.size == theirs.user.size
    assert np.array_equal(ours.station, theirs.station) and np.array_equal(ours.user, theirs.user)
    assert ours.sinr == pytest.approx(theirs.sinr, rel=1e-12)
    assert sparse.origin["outage"] == dense.origin["outage"]
    assert np.array_equal(sparse.user_positions_m, dense.user_positions_m)
    assert np.array_equal(sparse.min_rate, dense.min_rate)


def test_a_drop_too_large_for_a_matrix_is_sparse_and_never_builds_one(monkeypatch):
    monkeypatch.setattr(drop, "MAX_GAINS", 1_000_000)
    monkeypatch.setattr(gains, "BLOCK_LINKS", 20_000)
    scenario = Scenario(cells=200, picos=4, users=20)
    tracemalloc.start()
    instance = generate(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert instance.sparse and peak < 8 * 1000 * 4000 / 4
    with pytest.raises(InputError, match="with a threshold_db"):
        generate(replace(scenario, threshold_db=None))


def test_the_command_writes_a_sparse_file_that_opens(cli):
    done = cli("generate", "--out", "drops", "--sparse")
    stored = load("drops/cells7-seed0-drop0.json")
    assert stored.digest == generate(Scenario(sparse=True)).digest
    assert f"sparse with {stored.links.listed.user.size:,} links" in done.out
