"""`solve --proof` and `check --proof`, as a reader would run them."""

import json
from pathlib import Path

import numpy as np
import pytest

from eea_bench import Instance, save
from tests.places import ROOT

INSTANCE = ROOT / "instances/small/cells3-u12-m128.json"
VERSION_1 = Path(__file__).parent / "version1"


def solved(cli, instance, *options):
    done = cli("solve", instance, "--solver", "bnb", "--proof", "proof.npz", "--json", *options)
    assert done.status == 0
    Path("answer.json").write_text(done.out)
    return json.loads(done.out)


@pytest.mark.parametrize("objective", ["sum-ee", "relaxed-ee"])
def test_a_proof_is_written_and_convinces_the_checker(cli, objective):
    record = solved(cli, INSTANCE, "--objective", objective)
    Path("list.json").write_text(json.dumps(record["assignment"]))
    for answer in ("answer.json", "list.json"):
        done = cli("check", INSTANCE, answer, "--proof", "proof.npz")
        assert done.status == 0 and " proven optimal" in done.out and "NOT" not in done.out


def test_a_search_that_was_cut_off_proves_its_bound(cli):
    instance = ROOT / "instances/large/cells37.json.gz"
    record = solved(cli, instance, "--time-limit", 0.2)
    done = cli("check", instance, "answer.json", "--proof", "proof.npz", "--json")
    assert (record["status"], done.status) == ("time-limit", 1)
    assert record["best_known"]["value"] <= json.loads(done.out)["proof"]["bound"]
    assert json.loads(done.out)["proof"]["bound"] <= record["bound"] * (1 + 1e-6)


def test_a_stored_proof_of_version_1_still_convinces(cli):
    assert (
        cli("check", INSTANCE, VERSION_1 / "answer.json", "--proof", VERSION_1 / "proof.npz").status
        == 0
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 4}, "later than this release"),
        ({"format": "other"}, "format"),
        ({"multipliers": np.zeros((2, 2))}, "multipliers: expected a vector"),
        ({"node_load": np.zeros(1)}, "node_load: expected"),
    ],
)
def test_a_misshapen_file_is_bad_input(cli, change, cause):
    np.savez("proof.npz", **{**np.load(VERSION_1 / "proof.npz"), **change})
    done = cli("check", INSTANCE, VERSION_1 / "answer.json", "--proof", "proof.npz")
    assert done.status == 2 and "proof.npz" in done.err and cause in done.err


def test_under_demands_bnb_is_not_offered_for_a_proof(cli):
    save(Instance.from_rates([[2, 3]], min_rate=1, sharing="demand"), "demands.json")
    choices = "--solver", "brute-force", "--objective", "served"
    done = cli("solve", "demands.json", *choices, "--proof", "proof.npz")
    assert done.status == 2 and "under `demand`" in done.err and "bnb" not in done.err


def test_a_solver_with_no_proof_says_so(cli):
    done = cli("solve", INSTANCE, "--solver", "max-sinr", "--proof", "proof.npz")
    assert done.status == 2 and "gives no proof" in done.err
    assert not Path("proof.npz").exists()
