"""The main job as a user meets it: from a checkout, from a wheel, and on published channels."""

import json
import os
import re
import zipfile
from pathlib import Path

import pytest

import eea_bench
from eea_bench.registry.catalogue import Catalogue
from tests.places import ROOT, reference_instance
from tests.running import finish, start

DEFAULT_SET = {each.label for each in Catalogue().choose(None)}


def records_in(folder):
    return [json.loads(line) for line in Path(folder, "results.jsonl").read_text().splitlines()]


def test_a_wheel_has_one_top_level_name_and_runs_the_main_job_from_any_folder(tmp_path):
    built = finish(start("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT))
    assert built[0] == 0, built[2]
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0] for name in wheel.namelist() if ".dist-info" not in name} == {
            "eea_bench"
        }
        wheel.extractall(tmp_path / "site")
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    (elsewhere / "solvers.py").write_text("raise SystemExit('this must shadow nothing')")

    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    words = "-m", "eea_bench", "compare", "instances/small/", "--jobs", "2"
    status, out, err = finish(start(*words, cwd=elsewhere, env=environment))
    assert status == 0, err
    records = records_in(elsewhere / "reports/runs/small")
    assert len(records) == len(list(ROOT.glob("instances/small/*"))) * len(
        {r["solver"] for r in records}
    )
    assert all(record["best_known"] for record in records)
    assert {r["status"] for r in records if r["solver"] in ("bnb", "dinkelbach", "milp")} == {
        "optimal"
    }
    assert (
        "eea-stable" in out
        and "proven optimum" in (elsewhere / "reports/runs/small/report.md").read_text()
    )


def test_every_solver_has_a_row_on_published_channels(cli):
    done = cli("compare", reference_instance("hetnet-mat.json"), "--time-limit", 20, "--out", "out")
    records = {record["solver"]: record for record in records_in("out")}
    assert (done.status, set(records)) == (0, DEFAULT_SET)
    assert (records["milp"]["status"], round(records["milp"]["value"], 6)) == ("optimal", 2.544083)


def test_a_heuristic_alone_gets_its_true_gap_from_the_stored_optimum(cli):
    path = ROOT / "instances/medium/cells7-a.json.gz"
    assert cli("compare", path, "--solvers", "max-sinr", "--out", "out").status == 0
    (record,), optimum = records_in("out"), eea_bench.solve(path, "bnb").value
    assert f"{1 - record['value'] / optimum:.2%}" in Path("out/report.md").read_text()


@pytest.mark.parametrize("command", ["--help", "solvers"])
def test_listing_pays_for_no_slow_library(tmp_path, command):
    status, _, err = finish(start("-X", "importtime", "-m", "eea_bench", command, cwd=tmp_path))
    assert status == 0 and " numpy\n" in err
    assert not re.findall(r" (numba|pyomo|cvxpy|matplotlib|scipy|h5py|distributed)\n", err)


def test_the_docs_name_the_whole_public_api_and_link_only_to_what_exists():
    page = (ROOT / "docs/commands.md").read_text()
    assert [name for name in eea_bench.__all__ if f"`{name}" not in page] == []
    for file in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("[ir]*/README.md")]:
        links = re.findall(r"\]\((?!https?:|#)([^)#]+)", file.read_text())
        assert [link for link in links if not (file.parent / link).exists()] == [], file
