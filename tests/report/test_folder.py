"""A report is a function of the stored results, whatever state they are in."""

import random
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eea_bench.model.problem.feasibility import Breach
from eea_bench.model.problem.metrics import Metrics
from eea_bench.report.analyse.curves import SWEEP_METRICS
from eea_bench.report.render import output
from eea_bench.report.write import write_report
from tests.report.folders import Written, exact, metrics, read_csv, reported, run, store

RELEASED_COLUMNS = {
    "runs.csv": "instance,"
    "instance_digest,station_count,user_count,objective,best_value,"
    "best_bound,optimum_proven,solver,status,feasible,value,violations,bound,"
    "gap_percent,gap_high_percent,repaired_value,repaired_gap_percent,"
    "repaired_gap_high_percent,mean_rate,p5_rate,sum_rate,jain_index,mean_ee,"
    "network_ee,runtime_s,runtime_source,message,log",
    "summary.csv": "solver,"
    "rank,runs,feasible,violating,unanswered,optimal,cut_off,mean_gap_percent,"
    "mean_gap_high_percent,mean_gap_lower95_percent,mean_gap_upper95_percent,"
    "worst_gap_percent,worst_gap_high_percent,charged_gap_percent,"
    "charged_gap_high_percent,repaired_gap_percent,repaired_gap_high_percent,"
    "median_runtime_s,charged_runtime_s,runtime_source,mean_rate,mean_rate_margin95,"
    "p5_rate,p5_rate_margin95,sum_rate,sum_rate_margin95,jain_index,"
    "jain_index_margin95,mean_ee,mean_ee_margin95,network_ee,network_ee_margin95",
}


def campaign(instances):
    rng = random.Random(0)
    return [
        record
        for index in range(instances)
        for record in (
            exact(index, 10.0),
            run(index, "a", rng.uniform(5, 10), trace={"F": [rng.random(), 1.0]}),
            run(index, "b", 11.0, violations=2, repaired_value=rng.uniform(5, 10)),
            run(index, "c", status="error", message=f"broke at {index}", log=f"logs/{index}.log"),
        )
    ]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.suffix not in ("", ".jsonl"))
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def test_neither_the_order_of_the_records_nor_the_folder_changes_a_byte(tmp_path, cli):
    first, second = tmp_path / "first", tmp_path / "second"
    reported(first, campaign(6))
    store(second, campaign(6))
    lines = (second / "results.jsonl").read_text().splitlines(keepends=True)
    (second / "results.jsonl").write_text("".join(reversed(lines)))
    assert cli("report", second).status == 1
    assert contents(first) == contents(second)


def test_results_alone_are_enough(tmp_path):
    store(tmp_path, campaign(2))
    (tmp_path / "run.json").unlink()
    written = Written(tmp_path, write_report(tmp_path))
    assert len(written.summary) == 4 and "Test CPU" in written.text


def test_a_partial_report_says_so_and_ranks_no_solver_that_lacks_a_run(tmp_path):
    written = reported(tmp_path, [exact(0, 10.0), run(0, "a", 10.0), exact(1, 10.0)], instances=5)
    assert "Partial report" in written.report.summary
    assert "3 of 10 runs" in written.text
    assert written.summary["a"]["Rank"] == "–"
    assert "Partial" not in reported(tmp_path, campaign(2)).text


def test_a_run_that_was_stopped_before_its_first_record_gets_a_report(tmp_path):
    store(tmp_path, campaign(1))
    (tmp_path / "results.jsonl").write_text("")
    assert "0 of 4 runs" in write_report(tmp_path).path.read_text()


def test_every_failed_run_is_shown_with_its_cause_and_log(tmp_path):
    written = reported(tmp_path, campaign(30))
    shown = [(row["Cause"], row["Log"]) for row in written.table("Log")]
    assert shown == [(f"broke at {index}", f"logs/{index}.log") for index in range(30)]
    assert written.report.failed_runs == 30


def test_a_thousand_instances_give_a_short_report_and_a_full_csv(tmp_path):
    assert len(reported(tmp_path, campaign(1000)).text.splitlines()) < 220
    assert len(read_csv(tmp_path / "runs.csv")) == 4000


def test_instances_that_share_a_name_or_a_digest_stay_apart(tmp_path):
    records = [
        exact("same", 10.0, instance_digest="aaaaaaaa1"),
        exact("same", 20.0, instance_digest="bbbbbbbb1", position=1),
        exact("other", 10.0, instance_digest="aaaaaaaa1", position=2),
    ]
    written = reported(tmp_path, records)
    names = [row["Instance"] for row in written.table("Bound")]
    assert names == ["same (aaaaaaaa)", "same (bbbbbbbb)", "other"]
    assert not written.report.contradictions


def test_the_last_reports_files_go_and_the_users_stay(tmp_path):
    folder = tmp_path / "out"
    reported(folder, campaign(3))
    kept = [folder / "tables/mine.tex", tmp_path / "outside.csv"]
    for path in kept:
        path.write_text("mine")
    with (folder / ".report-files").open("a") as index:
        index.write("../outside.csv\nresults.jsonl\n")
    assert (folder / "pairs.csv").exists() and (folder / "tables/pairs.tex").exists()
    reported(folder, [exact(0, 1.0)])
    assert not (folder / "pairs.csv").exists() and not (folder / "tables/pairs.tex").exists()
    assert all(path.exists() for path in [*kept, folder / "results.jsonl"])


@pytest.mark.parametrize(
    ("held", "beside"), [("runs.csv", "runs-new.csv"), ("report.md", "report-new.md")]
)
def test_a_file_that_is_open_in_another_program_costs_nothing_else(
    tmp_path, monkeypatch, held, beside
):
    """Windows lets nobody replace or remove a file that Excel has open."""

    def refusing(method, place):
        def call(*paths, **keywords):
            if Path(paths[place]).name == held:
                raise PermissionError(13, "Access is denied")
            return method(*paths, **keywords)

        return call

    reported(tmp_path / "clean", campaign(3))
    folder = reported(tmp_path / "out", campaign(2)).folder
    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", refusing(Path.unlink, 0))
        patch.setattr(Path, "replace", refusing(Path.replace, 1))
        (notice,) = reported(folder, campaign(3)).report.notices
    assert held in notice and beside in notice and notice in (folder / "report.html").read_text()
    whole, found = contents(tmp_path / "clean"), contents(folder)
    differing = {name for name in whole if found[name] != whole[name]}
    assert differing == {held, "report.md", "report.html"} and b"i2" in found[beside]
    assert not write_report(folder).notices and contents(folder) == whole


def test_a_folder_of_version_1_opens_and_keeps_the_columns_of_its_files(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "run/results-v1", tmp_path, dirs_exist_ok=True)
    write_report(tmp_path)
    for name, released in RELEASED_COLUMNS.items():
        assert (tmp_path / name).read_text().startswith(released + ",")


def test_a_figure_that_fails_costs_nothing_else(tmp_path, figures, monkeypatch, caplog):
    def fail(*_):
        raise RuntimeError("no font")

    monkeypatch.setattr(output, "render", fail)
    assert len(reported(tmp_path, campaign(2)).summary) == 4
    assert (tmp_path / "report.html").exists() and "no font" in caplog.text


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (None, "holds no results.jsonl"),
        (["not json"], "holds no run record"),
        (
            [run(0, "a").to_json(), run(1, "a", objective="log-ee").to_json()],
            "mixes the objectives",
        ),
        (['{"version": 99}'], "upgrade eea-bench"),
    ],
)
def test_a_folder_that_cannot_be_reported_is_refused(tmp_path, cli, lines, words):
    if lines:
        (tmp_path / "results.jsonl").write_text("\n".join(lines))
    finished = cli("report", tmp_path)
    assert finished.status == 2 and words in finished.err


OUTCOMES = st.sampled_from(
    [
        None,
        {"value": 0.0, "runtime_s": 0.0},
        {"value": 5.0, "bound": 7.0, "status": "time-limit"},
        {"value": 6.0, "bound": 6.0, "status": "optimal"},
        {"value": 9.0, "violations": 1, "repaired_value": 4.0},
        {"violations": 1, "repaired_value": 4.0, "metrics": metrics()},
        {"value": 3.0, "runtime_s": None, "runtime_source": "absent"},
        {"status": "time-limit"},
        {"status": "infeasible"},
        {"value": 2.0, "violations": 1, "breaches": (Breach("min-rate", 0, 0, "short"),)},
        {"value": 2.0, "rate_unit": None, "metrics": Metrics(1.0, 0.0, 10.0, 0.5, None, None)},
        {"status": "skipped", "bound": 1.0},
        {"status": "error", "runtime_s": None, "runtime_source": "absent"},
    ]
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=25)
@given(
    st.lists(OUTCOMES, min_size=8, max_size=8),
    st.sampled_from(["sum-ee", "log-ee", "total-power", "mine[a=1]"]),
    st.booleans(),
)
def test_no_mix_of_outcomes_prints_nan_or_infinity(tmp_path, outcomes, objective, is_sweep):
    def tags(index):
        tags = {"drop": index % 2, "point": {"users": index // 2}, "placed_users": 10}
        return {**tags, "outage_users": 0} if is_sweep else {}

    records = [
        run(place // 2, "ab"[place % 2], objective=objective, tags=tags(place // 2), **outcome)
        for place, outcome in enumerate(outcomes)
        if outcome
    ]
    written = reported(tmp_path, records, study={"metrics": list(SWEEP_METRICS)})
    assert not re.search(r"\b(nan|inf|None)\b", written.text + written.report.summary)
