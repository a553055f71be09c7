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
SMALL = list(ROOT.glob("instances/small/*"))
FROM_A_WHEEL = """
import eea_bench
eea_bench.compare("instances/small/cell1-tiny.json", "milp,max-sinr", out="out")
record = eea_bench.solve(eea_bench.Instance.from_rates([[4, 8]]), "bnb", objective="sum-rate")
print(record.status, record.value, eea_bench.__file__)
"""


def records_in(folder):
    return [json.loads(line) for line in Path(folder, "results.jsonl").read_text().splitlines()]


def test_the_main_job_proves_every_small_instance_from_any_folder(cli):
    done = cli("compare", "instances/small/")
    assert done.status == 0, done.err
    records = records_in("reports/runs/small")
    assert len(records) == len(SMALL) * len(DEFAULT_SET)
    assert all(record["best_known"] for record in records)
    exact = [record for record in records if record["solver"] in ("bnb", "dinkelbach", "milp")]
    assert {record["status"] for record in exact} == {"optimal"}
    assert "eea-stable" in done.out
    assert "proven optimum" in Path("reports/runs/small/report.md").read_text()


def test_a_wheel_has_one_top_level_name_and_all_that_the_main_job_needs(tmp_path):
    built = finish(start("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT))
    assert built[0] == 0, built[2]
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info" not in name}
        wheel.extractall(tmp_path / "site")
    assert {name.split("/")[0] for name in packed} == {"eea_bench"}
    for folder, home in (("eea_bench", "eea_bench"), ("solvers", "eea_bench/_solvers")):
        files = (each.relative_to(ROOT / folder) for each in (ROOT / folder).rglob("*.*"))
        kept = (each for each in files if each.suffix in (".py", ".toml", ".jinja", ".typed"))
        assert {f"{home}/{each.as_posix()}" for each in kept} <= packed
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    (elsewhere / "solvers.py").write_text("raise SystemExit('this must shadow nothing')")

    # In a new place the kernels would be compiled again. With no choice to make, bnb needs none.
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site"), "NUMBA_DISABLE_JIT": "1"}
    status, out, err = finish(start("-c", FROM_A_WHEEL, cwd=elsewhere, env=environment))
    assert status == 0 and out.startswith(f"optimal 6.0 {tmp_path}"), (out, err)
    records = {record["solver"]: record for record in records_in(elsewhere / "out")}
    assert records["milp"]["status"] == "optimal" and records["max-sinr"]["best_known"]
    assert sum(name.startswith("eea_bench/_instances/small/") for name in packed) == len(SMALL)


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
