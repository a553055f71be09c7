"""Verdicts follow the data: invented results that bear a claim out, refute it, or say nothing."""

from itertools import product

import numpy as np
import pytest
from msgspec.structs import replace

from eea_bench.report.paper.convergence import settles
from eea_bench.report.paper.verdicts import Prediction, tally
from tests.report.folders import metrics, reported, run

STUDY = {"name": "paper", "is_paper": True}


def records(sign, noise, trace):
    """With sign 1, every trend is as the paper says; with −1, every one is the reverse."""
    rng = np.random.default_rng(0)
    points = product(range(6), (20.0, 30.0, 40.0), (50, 100))
    for position, (drop, power, antennas) in enumerate(points):
        point = {"pico_dbm": power, "antennas": antennas}
        tags = {"drop": drop, "point": point, "placed_users": 10, "outage_users": 0}
        for solver in ("eea", "eea-stable", "eeauf"):
            lead = (solver == "eea") - (solver == "eea-stable")
            rate = 50 + drop + sign * (antennas / 50 - power / 10 + lead) + noise * rng.normal()
            efficiency = 50 + sign * ((power == 30) - antennas / 50 + lead) + noise * rng.normal()
            yield run(
                position, solver, 1.0, tags=tags, metrics=metrics(rate, efficiency), trace=trace
            )


def trace(values):
    return {"F": values, "G": values * 2, "inner_iterations": [len(values)] * 2}


def verdicts(folder, *arguments):
    return reported(folder, list(records(*arguments)), study=STUDY).table("Verdict")


def test_claims_hold_on_data_that_bear_them_out(tmp_path):
    table = verdicts(tmp_path, 1, 0.01, trace([1.0, 2.0, 2.0]))
    assert [row["Verdict"] for row in table] == ["holds"] * 10
    refuted = [row["Claim"] for row in table if row["With EEA-stable as EEA"] == "does not hold"]
    assert len(refuted) == 4 and all("EEA has a higher" in claim for claim in refuted)


def test_claims_fail_on_data_that_refute_them(tmp_path):
    table = verdicts(tmp_path, -1, 0.01, trace([1.0, 2.0] * 25))
    assert [row["Verdict"] for row in table] == ["does not hold"] * 10


def test_noise_decides_nothing(tmp_path):
    table = verdicts(tmp_path, 0, 1.0, trace([1.0]))
    assert {row["Verdict"] for row in table if row["Source"] != "Fig. 3"} == {"inconclusive"}


def test_a_report_of_the_first_few_runs_has_no_verdict_and_says_what_is_missing(tmp_path):
    written = reported(tmp_path, list(records(1, 0.01, None))[:4], study=STUDY)
    assert {row["Verdict"] for row in written.table("Verdict")} == {"inconclusive"}
    assert "No run is stored in the folder readings" in written.text


@pytest.mark.parametrize(
    ("counts", "verdict"),
    [
        ((24, 0, 0), "holds"),
        ((18, 5, 1), "holds in part"),
        ((17, 0, 1), "holds in part"),
        ((8, 2, 14), "holds in part"),
        ((5, 18, 1), "does not hold"),
        ((0, 1, 0), "does not hold"),
        ((9, 0, 9), "inconclusive"),
        ((0, 0, 0), "inconclusive"),
    ],
)
def test_a_verdict_weighs_the_comparisons_for_against_and_unclear(counts, verdict):
    kinds = np.array([[1.0, 1.01, 0.99], [-1.0, -1.01, -0.99], [1.0, -1.0, 0.5]])
    assert tally([Prediction(each) for each in kinds.repeat(counts, axis=0)]).verdict == verdict


def test_a_claim_that_holds_in_part_says_where_it_fails(tmp_path):
    def spoiled(record):
        point = record.tags["point"]
        if record.solver != "eea" or point["antennas"] != 100 or point["pico_dbm"] == 20:
            return record
        return replace(record, metrics=metrics(record.metrics.mean_rate, 1.0))

    written = reported(tmp_path, list(map(spoiled, records(1, 0.01, None))), study=STUDY)
    row = {each["Claim"]: each for each in written.table("Verdict")}[
        "EEA has a higher mean EE than EEAUF"
    ]
    assert (row["Verdict"], row["Evidence"]) == ("holds in part", "4 for, 2 against, of 6")
    assert row["Where it fails"] == "M = 100 at 30 dBm and 40 dBm"
    assert "which it does not aim at" in written.text


def test_many_comparisons_need_more_evidence_each():
    marginal = Prediction(np.array([1.0, 2.0, 3.0, 4.0]))
    assert (tally([marginal]).verdict, tally([marginal] * 10).verdict) == ("holds", "inconclusive")


@pytest.mark.parametrize(
    ("values", "expected"),
    [([9.0] * 19 + [1.0] * 9, True), ([9.0] * 20 + [1.0] * 9, False), ([1.0, 5.0], True)],
)
def test_a_loop_must_settle_by_its_twentieth_iteration(values, expected):
    assert settles(values, within=0.01) == expected
