import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import eea_bench
from eea_bench.registry.catalogue import Catalogue
from eea_bench.report.load.grid import Axis
from eea_bench.report.paper.readings import READINGS
from eea_bench.run.campaign import Execution
from eea_bench.study.paper import paper_study, reproduce
from tests.networks import shipped
from tests.report.folders import read_csv, tables_in

STUDY = """drops = 2
seed = 5
solvers = ["max-sinr", "mine"]
metrics = ["value"]
[scenario]
cells = 1
users = 12
[x]
setting = "threshold_db"
values = ["none", 12]
[series]
setting = "antennas"
values = [40, 20]
"""
PLUGIN = """from eea_bench import Solution, solver

@solver("mine")
def mine(problem):
    return Solution(problem.weight.argmax(axis=0))
"""


@pytest.fixture
def sweep(cli, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)

    def run(*words, study=STUDY):
        (tmp_path / "study.toml").write_text(study)
        finished = cli("sweep", "study.toml", "--plugin", "mine.py", "--out", "out", *words)
        assert finished.status == 0, finished.err
        return (tmp_path / "out/results.jsonl").read_text().splitlines()

    return run


def test_a_point_is_the_mean_over_the_generators_drops(sweep, tmp_path, figures, caplog):
    sweep("--jobs", 2)
    rows = read_csv(tmp_path / "out/curves.csv")
    rows = [row for row in rows if (row["solver"], row["metric"]) == ("max-sinr", "value")]
    assert len(rows) == 4 and any(float(row["outage_users"]) for row in rows)
    for row in rows:
        threshold = None if row["threshold_db"] == "none" else float(row["threshold_db"])
        antennas = int(row["antennas"])
        scenario = eea_bench.Scenario(cells=1, users=12, threshold_db=threshold, antennas=antennas)
        drops = [eea_bench.generate(scenario, seed=5, drop=drop) for drop in range(2)]
        values = [eea_bench.judge(each, each.links.sinr.argmax(axis=0)).value for each in drops]
        assert float(row["mean"]) == pytest.approx(np.mean(values))
        assert float(row["outage_users"]) == np.mean([12 - each.user_count for each in drops])
    assert (tmp_path / "out/figures/curve-value.pdf").exists()
    assert "could not be drawn" not in caplog.text


def test_more_drops_run_only_the_new_ones_and_the_report_can_be_remade(sweep, cli, tmp_path):
    before, after = sweep(), sweep("--drops", 3)
    assert after[:16] == before
    assert [json.loads(line)["tags"]["drop"] for line in after[16:]] == [2] * 8

    report = tmp_path / "out/report.md"
    text = report.read_text()
    assert "3 random drops (seed 5)" in text and "M = {20, 40}" in text and "?" not in text
    for path in (report, tmp_path / "study.toml", tmp_path / "mine.py"):
        path.unlink()
    assert cli("report", "out").status == 0
    assert report.read_text() == text

    (tmp_path / "out/run.json").unlink()
    assert cli("report", "out").status == 0
    assert "## Drops and users in outage" in report.read_text()


def test_a_drop_with_every_user_in_outage_does_not_end_the_sweep(sweep, tmp_path):
    sweep("--drops", 1, "--solvers", "max-sinr", study=STUDY.replace('"none", 12', "0, 200"))
    tables = tables_in((tmp_path / "out/report.md").read_text())
    outage = next(table for table in tables if "Infeasible drops" in table[0])
    assert [row["Infeasible drops"] for row in outage] == ["0", "1", "0", "1"]
    assert outage[1]["Share in outage"] == "100.00%"


def test_the_full_study_has_a_hundred_drops_and_the_quick_one_another_folder():
    full, quick = paper_study(quick=False), paper_study(quick=True)
    assert full.drops >= 100 and quick.name != full.name and quick.solvers == full.solvers


@pytest.mark.parametrize("reading", READINGS)
def test_a_reading_runs_under_its_label(reading):
    (chosen,) = Catalogue().choose(reading)
    problem = eea_bench.Problem(instance=eea_bench.generate(eea_bench.Scenario(cells=1)))
    solution = shipped("eea")(problem, **{**chosen.arguments, "max_outer": 2})
    assert chosen.label == reading and problem.value(solution.assignment) > 0


def test_the_paper_in_miniature(tmp_path, cli, figures, caplog, monkeypatch):
    for reading in list(READINGS)[3:]:  # Each would take most of a second.
        monkeypatch.delitem(READINGS, reading)
    study = paper_study(quick=True)
    study = replace(
        study,
        drops=2,
        scenario={"cells": 1, "picos": 2, "users": 6},
        x=Axis("pico_dbm", (20.0, 30.0, 45.0)),
        series=Axis("antennas", (100,)),
        solvers=("brute-force", *study.solvers[1:]),
    )
    comparison = reproduce(study, tmp_path, Execution(show_progress=False), "the command")
    assert comparison.ok and "could not be drawn" not in caplog.text
    assert len(list(tmp_path.glob("figures/fig[1-4]-*.pdf"))) == 4
    text = comparison.report_path.read_text()
    claims, readings = tables_in(text)[:2]
    assert len(claims) == 10 and "This is a trial" in text and "Partial" not in text
    assert [row["Reading"] for row in readings] == 2 * list(READINGS.values())

    outer, inner, rival = eea_bench.plot.paper_convergence(comparison, Figure().subplots(3))
    example = {"drop": 0, "point": {"pico_dbm": 30, "antennas": 100}}
    traces = {r.solver: r.trace for r in comparison if example.items() <= r.tags.items()}
    assert outer.lines[0].get_ydata().tolist() == traces["eea"]["F"]
    assert inner.lines[0].get_ydata()[0] == traces["eea"]["G"][0]
    assert rival.lines[0].get_ydata().tolist() == traces["eeauf"]["log-ee"][:50]

    stored = read_csv(tmp_path / "readings/runs.csv")
    own = [row for row in stored if (row["solver"], row["threshold_db"]) == ("eea[keep=last]", "0")]
    gaps = [float(row["gap_percent"] or row["repaired_gap_percent"]) for row in own]
    shown = readings[len(READINGS) + 1]["Repaired gap"]
    assert float(shown.rstrip("%")) == pytest.approx(np.mean(gaps), abs=0.005)
