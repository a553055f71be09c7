"""No solver is charged for what it does not answer for, and no doubt is left out of a file."""

import re

import pytest

from tests.report.folders import at, broken, exact, read_csv, reported, run


def infeasible(instance, solver="exact", **fields):
    return run(instance, solver, status="infeasible", message="too crowded", **fields)


def test_an_instance_that_a_solver_proves_infeasible_charges_nobody(tmp_path):
    records = [exact(0, 10.0), run(0, "a", 9.0)]
    records += [infeasible(1, bound_checked=True), broken(1, "a", 5.0, "min-rate")]
    written = reported(tmp_path, records)
    row = written.summary["a"]
    assert (row["Rank"], row["Feasible"], row["Mean gap"]) == ("2", "1/1", "10.00%")
    assert written.table("Shown by") == [
        {"Instance": "i1", "Shown by": "Exact (checked)", "Cause": "too crowded"}
    ]


def test_a_sweep_counts_its_infeasible_drops_at_each_point(tmp_path):
    records = [exact(n, 10.0, **at(n, min_rate=1)) for n in range(4)]
    records += [infeasible(4 + n, **at(n, min_rate=2)) for n in range(3)]
    written = reported(tmp_path, [*records, exact(7, 8.0, **at(3, min_rate=2))], study={})
    assert [row["Infeasible drops"] for row in written.table("Drops")] == ["0", "3"]
    curve = [row for row in read_csv(tmp_path / "curves.csv") if row["metric"] == "infeasible"]
    assert [row["mean"] for row in curve] == ["0", "75"]


def test_a_feasible_answer_refutes_a_claim_of_infeasibility_and_its_source(tmp_path):
    records = [infeasible(0, "liar"), run(0, "a", 9.0), infeasible(1, "liar")]
    written = reported(tmp_path, [*records, broken(1, "a", 5.0, "max-users")])
    assert written.report.contradictions == (
        "i0: liar says that no answer is feasible, but a has one",
    )
    assert [written.summary[name]["Feasible"] for name in ("a", "liar")] == ["1/2", "0/2"]


def test_a_users_claim_of_infeasibility_is_on_trust(tmp_path):
    written = reported(tmp_path, [exact(0, 1.0), infeasible(1, "mine")])
    assert "is the word of mine" in written.tex("summary")


def test_where_no_answer_may_be_feasible_no_gap_is_charged(tmp_path):
    records = [exact(0, 10.0), run(0, "a", 9.0)]
    records += [run(1, "exact", status="time-limit"), broken(1, "a", 5.0, "min-rate")]
    written = reported(tmp_path, records)
    row = written.csv("summary")["a"]
    assert (row["feasible"], row["runs"], row["charged_gap_percent"]) == ("1", "2", "10")
    assert "there may be none" in written.terminal


def test_a_solver_that_declines_is_not_beaten_and_the_terminal_says_why(tmp_path):
    records = [exact(n, 10.0) for n in range(8)]
    records += [run(n, "gpu", status="skipped", message="needs torch") for n in range(8)]
    records += [run(n, "small", 9.0) for n in range(3)]
    records += [run(n, "small", status="skipped", message="too large") for n in range(3, 8)]
    written = reported(tmp_path, records)
    (pair,) = read_csv(tmp_path / "pairs.csv")
    assert (pair["second"], pair["samples"], pair["advantage_points"]) == ("small", "3", "10")
    assert [written.summary[name]["Feasible"] for name in ("small", "gpu")] == ["3/3*", "skipped"]
    assert written.summary["small"]["Rank"] == "–"
    assert written.csv("summary")["gpu"]["charged_gap_percent"] == ""
    assert "gpu skipped 8 of 8 instances: needs torch." in written.terminal


def test_one_instance_under_eight_names_is_one_sample(tmp_path):
    records = [exact(8, 10.0), run(8, "a", 10.0)]
    for name in range(8):
        records += [
            exact(name, 10.0, instance_digest="d"),
            run(name, "a", 9.0, instance_digest="d"),
        ]
    written = reported(tmp_path, records)
    (pair,) = read_csv(tmp_path / "pairs.csv")
    assert (pair["samples"], pair["wins"], pair["p_value"]) == ("2", "1", "1")
    assert written.summary["a"]["Mean gap"] == "5.00%" and "i1, i2 and 5 more" in written.terminal
    assert {row["gap_percent"] for row in read_csv(tmp_path / "runs.csv")} == {"0", "10"}


@pytest.mark.parametrize("status", ["time-limit", "optimal"])
def test_a_closed_bound_that_comes_late_is_cut_off_and_not_optimal(tmp_path, status):
    """Records of version 1 call such a run optimal."""
    late = run(0, "bnb", 10.0, bound=10.0, status=status, runtime_s=2.0, time_limit_s=0.1)
    summary = reported(tmp_path, [late, run(0, "a", 10.0)]).summary
    assert (summary["bnb"]["Optimal"], summary["bnb"]["Cut off"]) == ("0/1", "1/1")
    assert summary["a"]["Optimal"] == "1/1"


def test_the_report_counts_the_references_whose_bound_was_checked(tmp_path):
    records = [exact(0, 1.0, "milp"), exact(0, 1.0, "mine", bound_checked=True)]
    written = reported(tmp_path, [*records, exact(1, 1.0, "milp"), run(1, "mine", 1.0)])
    assert "checker confirmed 1 of the 2 bounds" in written.terminal
    assert "1 of the 2 bounds" in written.tex("method") and "on trust" not in written.text


def test_a_proof_that_fails_is_a_contradiction_in_every_file(tmp_path):
    records = [exact(0, 10.0, "bnb", proof_fault="leaf 3 is open"), run(0, "a", 9.0)]
    written = reported(
        tmp_path, [*records, exact(1, 1.0, "bnb", bound_checked=True), run(1, "a", 1.0)]
    )
    assert written.report.contradictions == ("i0: the proof of bnb does not hold: leaf 3 is open",)
    assert written.summary["bnb"]["Optimal"] == "1/2"
    tables = [path.stem for path in tmp_path.glob("tables/*.tex")]
    assert len(tables) == 5 and all("CONTRADICTION" in written.tex(name) for name in tables)
    row = written.csv("summary")["bnb"]
    assert (row["contradictions"], row["bounds_refuted"]) == ("1", "1")
    assert "leaf 3" in read_csv(tmp_path / "runs.csv")[0]["contradiction"]


@pytest.mark.parametrize("mine", [{"solver": "mine"}, {"solver": "exact", "built_in": False}])
def test_an_optimum_on_a_users_word_is_marked_whatever_the_solver_is_called(tmp_path, mine):
    written = reported(tmp_path, [exact(0, 2.0, **mine)])
    assert written.csv("summary")[mine["solver"]]["optimal_on_trust"] == "1"
    assert written.csv("runs")[mine["solver"]]["reference_on_trust"] == "true"
    assert "only claimed" in written.terminal and "against the proven" not in written.terminal


def test_each_mark_has_one_meaning(tmp_path):
    records = [run(0, "a", 1.0, status="time-limit", **at(0, users=1))]
    written = reported(
        tmp_path, [*records, run(1, "a", status="error", **at(1, users=1))], study={}
    )
    assert written.table("a")[0]["a"].endswith("‡¶")
    assert set(re.findall(r"§ (\w+ \w+ \w+)", written.text)) == {"Over its feasible"}


def test_an_unchecked_bound_does_not_stretch_a_checked_one(tmp_path):
    records = [run(0, "bnb", 1.0, bound=1 + 1.6e-6, bound_checked=True)]
    row = reported(tmp_path, [*records, run(0, "mine", 1.0, bound=1 + 0.8e-6)]).csv("runs")["bnb"]
    assert (row["reference_checked"], row["reference_on_trust"]) == ("false", "true")
