"""What gaps are measured against, and how runs without a feasible answer count."""

import math

import pytest

from eea_bench.run.record import Reference
from tests.report.folders import exact, metrics, read_csv, reported, run


def test_gaps_to_a_proven_optimum(tmp_path):
    records = [exact(0, 10.0), run(0, "a", 9.0), exact(1, 20.0), run(1, "a", 20.0)]
    written = reported(tmp_path, records)
    row = written.summary["a"]
    assert (row["Mean gap"], row["Worst gap"]) == ("5.00%", "10.00%")
    assert (row["Rank"], row["Optimal"], row["Feasible"]) == ("2", "1/2", "2/2")
    assert {each["Measured against"] for each in written.table("Bound")} == {"proven optimum"}
    assert not written.report.contradictions


def test_log_ee_gap_is_the_loss_in_the_geometric_mean(tmp_path):
    halved = -30 + 10 * math.log(0.5)
    records = [exact(0, -30.0, objective="log-ee"), run(0, "a", halved, objective="log-ee")]
    assert reported(tmp_path, records).summary["a"]["Mean gap"] == "50.00%"


def test_a_gap_is_an_interval_up_to_the_least_bound_of_any_run(tmp_path):
    records = [
        run(0, "cut", 8.0, status="time-limit", bound=16.0),
        run(0, "skipped", status="skipped", bound=10.0),
        run(0, "a", 6.0),
    ]
    summary = reported(tmp_path, records).summary
    assert summary["a"]["Mean gap"] == "25.00–40.00%"
    assert summary["cut"]["Mean gap"] == "0–20.00%"
    assert summary["cut"]["Optimal"] == "unproven"


def test_with_no_bound_no_gap_is_zero(tmp_path):
    written = reported(tmp_path, [run(0, "a", 8.0), run(0, "b", 6.0)])
    assert written.summary["a"]["Mean gap"] == "best known"
    assert written.summary["b"]["Mean gap"] == "≥ 25.00%"
    assert "no bound" in written.text and "no bound" in written.report.summary
    assert " 0%" not in written.text
    assert {row["gap_high_percent"] for row in read_csv(tmp_path / "runs.csv")} == {""}


def test_a_tiny_gap_is_not_rounded_to_zero(tmp_path):
    row = reported(tmp_path, [exact(0, 1.0), run(0, "a", 1 - 2e-5)]).summary["a"]
    assert (row["Mean gap"], row["Optimal"]) == ("0.0020%", "0/1")


def test_an_answer_that_breaks_thresholds_has_no_gap_and_no_rank(tmp_path):
    records = [exact(0, 10.0), run(0, "a", 12.0, violations=3, repaired_value=7.0)]
    written = reported(tmp_path, records)
    row = written.summary["a"]
    assert (row["Rank"], row["Mean gap"], row["Repaired gap"]) == ("–", "–", "30.00%")
    (line,) = (each for each in written.table("Broken rules") if each["Solver"] == "a")
    value = line["Sum energy efficiency (bit/J/Hz)"]
    assert (value, line["Gap"], line["Broken rules"]) == ("12.000000 (raw)", "–", "3")
    assert written.table("Jain's index")[1]["Jain's index"] == "0.500†"
    assert not written.report.contradictions


def test_failing_on_the_hard_instance_does_not_flatter_a_solver(tmp_path):
    records = [
        *(exact(0, 10.0), run(0, "picky", 10.0, runtime_s=0.0), run(0, "steady", 9.0)),
        *(exact(1, 10.0), run(1, "picky", status="error", runtime_s=0.0), run(1, "steady", 7.0)),
    ]
    written = reported(tmp_path, records)
    assert list(written.summary) == ["exact", "steady", "picky"]
    assert written.summary["picky"]["Mean gap"] == "0%§"
    picky = read_csv(tmp_path / "summary.csv")[2]
    assert (picky["rank"], picky["charged_gap_percent"], picky["mean_rate"]) == ("", "50", "1")
    assert float(picky["charged_runtime_s"]) == pytest.approx(math.sqrt(0.01 * 60.01) - 0.01)


def test_an_instance_with_users_in_outage_is_listed_and_enters_no_mean(tmp_path):
    records = [
        exact(0, 10.0),
        run(1, "exact", status="infeasible", message="user 4 is short", runtime_s=0.0),
    ]
    written = reported(tmp_path, records)
    assert (written.summary["exact"]["Rank"], written.summary["exact"]["Feasible"]) == ("1", "1/1")
    assert written.table("Cause") == [
        {"Instance": "i1", "Shown by": "the suite", "Cause": "user 4 is short"}
    ]


def test_a_shipped_value_gives_true_gaps_without_an_exact_solver(tmp_path):
    known = Reference(10.0, 10.0, metrics(rate=7.0))
    written = reported(tmp_path, [run(0, "a", 9.0, best_known=known)])
    assert written.summary["a"]["Mean gap"] == "10.00%"
    assert written.table("Jain's index")[1]["Mean rate (bit/s/Hz)"] == "7.00"
    assert not written.report.notices


@pytest.mark.parametrize(("value", "contradicts"), [(10.5, False), (11.5, True)])
def test_beating_a_shipped_value_is_news_and_beating_its_bound_a_contradiction(
    tmp_path, value, contradicts
):
    report = reported(
        tmp_path, [run(0, "a", value, best_known=Reference(10, 11, metrics()))]
    ).report
    assert "beats the shipped" in report.notices[0]
    assert bool(report.contradictions) == contradicts


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (run(0, "b", 10.00002), "exceeds the bound"),
        (exact(0, 11.0, "b"), "two exact solvers disagree"),
        (run(0, "b", 9.0, status="optimal", bound=10.0), "two exact solvers disagree"),
        (run(0, "b", status="skipped", bound=9.0), "exceeds the bound"),
        (run(0, "b", 12.0, violations=1, repaired_value=11.0), "b (repaired)"),
    ],
)
def test_contradictions_are_loud_and_exit_1(tmp_path, cli, other, words):
    written = reported(tmp_path, [exact(0, 10.0), other])
    assert "CONTRADICTION" in written.text.split("##")[0]
    finished = cli("report", tmp_path)
    assert finished.status == 1 and words in finished.err


def test_a_value_within_the_tolerance_of_a_bound_contradicts_nothing(tmp_path):
    assert not reported(tmp_path, [exact(0, 10.0), run(0, "b", 10.000005)]).report.contradictions


def test_a_refuted_bound_proves_nothing(tmp_path):
    summary = reported(tmp_path, [exact(0, 10.0), run(0, "b", 11.0)]).summary
    assert {row["Optimal"] for row in summary.values()} == {"unproven"}


def test_runtimes_that_were_not_measured_are_marked_and_not_compared(tmp_path):
    records = [
        exact(0, 10.0),
        run(0, "said", 9.0, runtime_s=0.001, runtime_source="self-reported"),
        run(0, "mute", 9.0, runtime_s=None, runtime_source="absent"),
    ]
    written = reported(tmp_path, records)
    assert written.summary["said"]["SGM time (s)"] == "0.00100 (self-reported)"
    assert written.summary["mute"]["Median time (s)"] == "absent"
    (speed,) = (line for line in written.text.splitlines() if "**Speed" in line)
    assert "Exact" in speed and "said" not in speed and "mute" not in speed


@pytest.mark.parametrize(("factor", "status", "words"), [(2, 0, "0–50.00%"), (0.5, 1, "exceeds")])
def test_solve_shows_the_gap_to_a_bound_and_objects_to_a_false_one(
    cli, tmp_path, factor, status, words
):
    (tmp_path / "mine.py").write_text(
        "from eea_bench import Solution, solver\n"
        "@solver('mine')\n"
        "def mine(problem):\n"
        "    answer = problem.sinr.argmax(axis=0)\n"
        f"    return Solution(answer, {factor} * problem.value(answer))\n"
    )
    cli("generate", "--cells", 1, "--seed", 987, "--out", "net.json")
    finished = cli("solve", "net.json", "--plugin", "mine.py", "--solver", "mine")
    assert finished.status == status and words in finished.out + finished.err


def test_runs_that_reached_the_time_limit_are_counted_and_named(tmp_path):
    late = run(0, "slow", 1.0, status="time-limit", runtime_s=62.5)
    written = reported(
        tmp_path, [late, run(1, "slow", 1.0), exact(0, 2, "bnb"), exact(1, 2, "bnb")]
    )
    assert [written.summary[name]["Cut off"] for name in ("slow", "bnb")] == ["1/2", "0/2"]
    assert "slow on 1 of 2 (longest 62.5 s)" in written.text.replace("\\", "")


def test_a_users_bound_is_said_to_be_on_trust_until_the_suite_confirms_it(tmp_path):
    alone = reported(tmp_path / "alone", [exact(0, 2.0, "mine")])
    assert "the word of mine" in alone.text
    assert "the word of mine" in (alone.folder / "tables/summary.tex").read_text()
    confirmed = reported(tmp_path / "both", [exact(0, 2.0, "mine"), exact(0, 2.0, "bnb")])
    assert "the word of" not in confirmed.text


def test_a_solver_refuted_once_proves_nothing_elsewhere(tmp_path):
    records = [
        exact(0, 1.0, "liar"),
        run(0, "other", 2.0),
        exact(1, 1.0, "liar"),
        run(1, "other", 1.0),
    ]
    written = reported(tmp_path, records)
    assert len(written.report.contradictions) == 1
    assert written.summary["other"]["Optimal"] == "unproven"
