"""Every bound that comes with a proof is held to it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from eea_bench import Instance, Solution, save, solve
from eea_bench.run import proving
from eea_bench.run.settings import Settings
from tests.networks import shipped
from tests.running import campaign, choose, tiny


def tampered(**changes):
    def solver(problem):
        found = shipped("bnb")(problem)
        return replace(found, **{key: change(found) for key, change in changes.items()})

    return solve(tiny(), solver, debug=True)


def test_a_true_bound_is_confirmed():
    record = tampered()
    assert (record.status, record.bound_checked, record.proof_fault) == ("optimal", True, None)


def test_a_false_bound_is_caught_and_is_not_optimal():
    worse = solve(tiny(), "max-sinr", debug=True)
    record = tampered(assignment=lambda _: worse.assignment, bound=lambda _: worse.value)
    assert (record.status, record.bound_checked) == ("finished", False)
    assert "the proof shows a bound of" in record.proof_fault


def test_a_misshapen_proof_is_a_fault_and_no_proof_is_none():
    assert "misshapen" in tampered(proof=lambda _: {"tolls": np.zeros(1)}).proof_fault
    bare = tampered(proof=lambda _: None)
    assert (bare.status, bare.bound_checked, bare.proof_fault) == ("optimal", False, None)


def test_a_false_claim_of_infeasibility_is_recorded_with_its_fault():
    record = tampered(assignment=lambda _: None, infeasible=lambda _: "I say so")
    assert (record.status, record.message) == ("infeasible", "I say so")
    assert "does not show infeasibility" in record.proof_fault


def test_a_check_that_was_left_out_is_made_once_it_is_asked_for(tmp_path, monkeypatch):
    monkeypatch.setattr(proving, "checking_cost_s", lambda *_: 100.0)
    found = []
    for check_proofs in ("never", "auto", "never", "always", "auto"):
        [record] = campaign(tmp_path, [tiny()], choose("bnb"), check_proofs=check_proofs).values()
        found.append(record.proof_skipped or record.bound_checked)
    assert found == ["not-asked", "too-costly", "too-costly", True, True]


@pytest.mark.parametrize(
    "network",
    [
        Instance.from_rates([[1, 3, 0], [1, 0, 3]], min_rate=1),
        Instance.from_rates([[1, 3, 2], [0, 0, 3]], max_users=1),
        Instance.from_rates([[1, 3, 0], [1, 0, 0]]),
    ],
    ids=["only a search shows it", "counting shows it", "a user has no link"],
)
def test_a_proof_of_infeasibility_is_written_and_checked(cli, network):
    save(network, "net.json")
    words = ["--objective", "sum-rate", "--proof", "proof.npz"]
    done = cli("solve", "net.json", "--solver", "bnb", "--json", *words)
    record = json.loads(done.out)
    assert (done.status, record["status"], record["bound_checked"]) == (0, "infeasible", True)
    Path("record.json").write_text(done.out)
    for answer in ([], ["record.json"]):
        checked = cli("check", "net.json", *answer, "--proof", "proof.npz")
        assert checked.status == 0 and " proven infeasible" in checked.out
    save(Instance.from_rates([[1, 3, 0], [1, 0, 3]]), "net.json")
    assert cli("check", "net.json", *words).status == 1


@pytest.mark.parametrize("infeasible", [None, "proven too late"])
def test_a_run_that_returns_after_its_limit_is_cut_off_whatever_it_has_proven(tmp_path, infeasible):
    def late(problem):
        while problem.time_left_s() > -0.01:
            pass
        answer = problem.sinr.argmax(axis=0)
        return Solution(
            None if infeasible else answer, problem.value(answer), infeasible=infeasible
        )

    [record] = campaign(tmp_path, [tiny()], choose(late), Settings(time_limit_s=0.01)).values()
    assert record.status == "time-limit" and "returned after" in record.message
