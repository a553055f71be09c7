"""The tutorial of docs/own-solver.md, run as it is written, and the reference beside it."""

import dataclasses
import re
import shlex

from eea_bench import Problem, Record, Solution
from tests.places import ROOT
from tests.running import finish, start, stored

PAGE = (ROOT / "docs/own-solver.md").read_text()


def test_the_tutorial_goes_from_an_empty_file_to_a_report_with_the_users_row(cli, tmp_path):
    blocks = re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL)
    solver, script = (text for language, text in blocks if language == "python")
    (tmp_path / "mine.py").write_text(solver)
    for line in "".join(text for language, text in blocks if language == "sh").splitlines():
        program, *words = shlex.split(line)
        assert (program, cli(*words).status) == ("eea-bench", 0)
    report = (tmp_path / "results/report.md").read_text().replace("\\", "")
    assert "mine[crowding=0]" in report and "mine[crowding=1]" in report
    assert [each.feasible for each in stored(tmp_path / "results").values()].count(True) >= 9

    (tmp_path / "script.py").write_text(script)
    status, out, err = finish(start("script.py", cwd=tmp_path))
    assert (status, out.count(" mine ")) == (0, 3), err
    assert "6 reused, 3 to do" in err


def test_the_page_on_objectives_ends_in_a_proven_optimum(cli, tmp_path):
    page = (ROOT / "docs/own-objective.md").read_text()
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL))
    (tmp_path / "aim.py").write_text(blocks["python"])
    for line in blocks["sh"].splitlines():
        assert cli(*shlex.split(line)[1:]).status == 0
    exact = stored(tmp_path / "results")["drop", "exact"]
    assert (exact.status, exact.bound_checked) == ("optimal", True)


def test_the_reference_names_every_member():
    members = [each.name for kind in (Problem, Solution) for each in dataclasses.fields(kind)]
    members += [name for name in vars(Problem) if not name.startswith("_")]
    assert [name for name in members if not re.search(rf"`{name}\b", PAGE)] == []
    page = (ROOT / "docs/campaigns.md").read_text()
    assert [name for name in Record.__struct_fields__ if f"`{name}`" not in page] == []
