"""Printed names, the choice of solvers, and the comparison as a program sees it."""

import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import eea_bench
from eea_bench import Comparison, InputError, compare
from eea_bench.report.names import BUILT_IN
from tests.report.folders import Written, at, exact, read_csv, reported, run, store
from tests.running import tiny

GRID = ["max-sinr[pico_bias_db=0,a=1]", "max-sinr[pico_bias_db=6,a=1]"]


@pytest.fixture
def folder(tmp_path):
    values = {"eea": 8.0, GRID[0]: 6.0, GRID[1]: 7.0, "mine": 9.0}
    records = [exact(n, 10.0, "bnb") for n in range(2)]
    records += [
        run(n, name, value, built_in=name != "mine")
        for n in range(2)
        for name, value in values.items()
    ]
    store(tmp_path / "out", records)
    return tmp_path / "out"


def shown(folder):
    rows = Written(folder, Comparison.open(folder)._report).table("Rank")
    return [(row["Solver"], row["Mean gap"]) for row in rows]


def test_choices_are_kept_add_up_and_change_no_gap(folder, cli):
    stored = (folder / "results.jsonl").read_bytes()
    assert cli("report", folder, "--label", "eea=Ours, v=2", "--only", f"{GRID[1]},eea").status == 0
    assert cli("report", folder, "--label", f"{GRID[1]}=Biased").status == 0
    again = cli("report", folder)
    assert shown(folder) == [("Biased", "30.00%"), ("Ours, v=2", "20.00%")]
    assert "Ours, v=2 &" in (folder / "tables/summary.tex").read_text()
    assert "not shown: bnb" in again.err and (folder / "results.jsonl").read_bytes() == stored
    assert len(read_csv(folder / "runs.csv")) == 10 and len(read_csv(folder / "summary.csv")) == 2
    cli("report", folder, "--only", "all", "--label", "eea=")
    assert [name for name, _ in shown(folder)] == [
        *("Branch and bound", "mine", "EEA", "Biased", "Max-SINR (pico bias = 0 dB, a = 1)")
    ]


def test_a_bare_name_stands_for_all_its_parameters(folder):
    Comparison.open(folder).report(labels={"max-sinr": "CRE"}, only=["max-sinr", "all"])
    assert [name for name, _ in shown(folder)][:3] == [
        *("CRE (pico bias = 0 dB, a = 1)", "CRE (pico bias = 6 dB, a = 1)", "Branch and bound")
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--label", "eae=X"], "did you mean 'eea'"),
        (["--label", "Proposed"], "expected SOLVER=NAME"),
        (["--only", "eea,nobody"], "unknown solver 'nobody'"),
        (["--only", ""], "only: names no solver"),
        (["--label", "eea=X", "--label", "mine=X"], "would both be printed"),
    ],
)
def test_a_wrong_choice_is_refused_and_not_kept(folder, cli, flags, words):
    finished = cli("report", folder, *flags)
    assert finished.status == 2 and words in " ".join(finished.err.split())
    assert not (folder / "presentation.json").exists()


def test_a_studys_choices_give_way_to_later_ones(tmp_path):
    records = [run(0, name, 1.0, **at(0, users=1)) for name in "abc"]
    reported(
        tmp_path, records, study={"report": {"labels": {"a": "A1", "b": "B1"}, "only": ["b", "a"]}}
    )
    Comparison.open(tmp_path).report(labels={"a": "A2"})
    assert [name for name, _ in shown(tmp_path)] == ["B1", "A2"]


def test_stored_choices_of_version_1_open(folder):
    shutil.copy(Path(__file__).with_name("presentation-v1.json"), folder / "presentation.json")
    assert Comparison.open(folder).report() and shown(folder)[0] == ("Proposed", "10.00%")


def test_every_shipped_solver_has_a_printed_name():
    solvers = Path(eea_bench.__file__).parents[1] / "solvers"
    sources = "".join(path.read_text(encoding="utf-8") for path in solvers.rglob("*.py"))
    assert set(re.findall(r'@solver\(\s*"([^"]+)"', sources)) == set(BUILT_IN)


def test_the_frame_is_runs_csv(folder):
    frame = Comparison.open(folder).report().to_frame()
    written = pd.read_csv(io.StringIO((folder / "runs.csv").read_text()))
    pd.testing.assert_frame_equal(frame, written, check_dtype=False)


def test_the_docs_list_every_column(folder):
    page = (Path(__file__).parents[2] / "docs/reports.md").read_text(encoding="utf-8")
    assert [name for name in Comparison.open(folder).to_frame() if f"`{name}`" not in page] == []


def test_a_notebook_shows_a_table_in_which_names_stay_text(folder):
    page = Comparison.open(folder).report(labels={"mine": "<img src=x> $a$"})._repr_html_()
    assert "<td>&lt;img src=x&gt; $a$</td>" in page and "10.00%" in page
    assert not re.search("<(script|style|img|html)", page)


@pytest.mark.parametrize("columns", [50, 200])
def test_the_summary_fits_the_terminal_and_breaks_no_number(tmp_path, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    name = "a-solver-with-a-long-name[and=1,many=2,parameters=3]"
    records = [run(0, name, 8.0, status="time-limit", bound=10.0), run(1, name, status="error")]
    records += [run(0, "b", 6.0), run(1, "b", 9.0, violations=1, repaired_value=5.0, bound=9.0)]
    summary = reported(tmp_path, records).report.summary
    assert max(map(len, summary.splitlines())) <= min(columns, 80) and "25.00–40.00%§" in summary


def test_a_long_name_stands_above_its_row_and_splits_no_table(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    name = "a-solver-with-a-long-name[and=1,many=2]"
    records = [run(0, name, 8.0), run(1, name, 9.0, violations=1, repaired_value=5.0)]
    lines = reported(tmp_path, [*records, exact(0, 10.0), exact(1, 10.0)]).report.summary.split(
        "\n"
    )
    assert lines[lines.index(name) + 1].split()[1:5] == ["1/2", "0/2", "20.00%§", "60.00%"]
    assert sum(line.startswith("Solver") for line in lines) == 2


def test_a_sweep_of_many_solvers_is_turned_to_fit(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    records = []
    for place, (users, drop) in enumerate([(10, 0), (10, 1), (20, 0), (20, 1)]):
        fields = at(drop, users=users)
        records.append(exact(place, 100.0, **fields))
        records += [run(place, f"long-named-{n}", 90.0 - n - users, **fields) for n in range(7)]
    table = reported(tmp_path, records, study={}).report.summary.split("\n\n")[-1].splitlines()
    assert table[0].split() == ["Solver", "10", "20"]
    assert ["long-named-6", "26.00", "36.00"] in [line.split() for line in table]


def test_compare_takes_the_choices_and_refuses_a_wrong_name_before_any_run(tmp_path):
    options = {"instances": tiny(), "solvers": "max-sinr", "out": tmp_path, "progress": False}
    with pytest.raises(InputError, match="labels: unknown solver 'max-snr'"):
        compare(**options, labels={"max-snr": "Proposed"})
    assert not (tmp_path / "results.jsonl").exists()
    compare(**options, labels={"max-sinr": "Proposed"})
    assert Comparison.open(tmp_path).to_frame()["printed_name"].tolist() == ["Proposed"]


def test_the_gap_of_one_run_needs_neither_pandas_nor_matplotlib():
    program = (
        "import sys, eea_bench.cli.solving as solve\n"
        "from eea_bench import Record; import msgspec\n"
        "print(solve.assess(msgspec.json.decode(sys.argv[1], type=Record)).gap)\n"
        "print({'pandas', 'matplotlib'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, run(0, "a", 9.0, bound=10.0).to_json()]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONUTF8": "1"})
    assert done.stdout.decode().split() == ["0–10.00%", "set()"], done.stderr
