"""The examples under docs/ run as they are written."""

import json
import os
import re

from tests.places import ROOT
from tests.running import finish, start, stored

EXAMPLES = ROOT / "docs/examples"


def test_the_notebook_goes_from_rates_to_a_figure(tmp_path):
    cells = json.loads((EXAMPLES / "rates-to-figure.ipynb").read_text())["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    drawn = "print(*(tick.get_text() for tick in left.get_yticklabels() + left.get_xticklabels()))"
    # As in a notebook, the code is in no file.
    environment = {**os.environ, "MPLBACKEND": "agg"}
    status, out, err = finish(
        start("-c", "\n".join([*sources, drawn]), cwd=tmp_path, env=environment)
    )
    assert status == 0, err
    assert out.startswith("optimal ") and "Proposed" in out
    runs = stored(tmp_path / "results").values()
    assert [each.feasible for each in runs] == [True] * 50
    assert {each.status for each in runs if each.solver == "exact"} == {"optimal"}
    assert (tmp_path / "comparison.pdf").read_bytes().startswith(b"%PDF")


def test_the_small_model_learns_to_beat_max_sinr(tmp_path):
    status, out, err = finish(start(EXAMPLES / "train.py", "sets", "30", "5", cwd=tmp_path))
    assert status == 0, err
    gaps = {name: float(gap) for name, gap in re.findall(r"^(\S+) +([\d.]+)%.* 100%$", out, re.M)}
    assert len(gaps) == 6
    assert gaps["dual-descent"] < 0.1 and gaps["learned"] < gaps["max-sinr"] / 2


def test_the_page_on_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(block, names)
    names["test_a_full_station_is_passed_over"]()
    assert names["record"].status == "optimal"
