"""Reuse, and a folder that survives whatever befalls it."""

import json
import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eea_bench import InputError, save
from eea_bench.api.reporting import report_on
from eea_bench.run import plan as plan_module
from eea_bench.run.executor import Unfinished
from eea_bench.run.job import Attempt
from eea_bench.run.lock import locked
from eea_bench.run.manifest import read_manifest
from eea_bench.run.records_file import read_records
from eea_bench.run.settings import Settings
from eea_bench.run.store import stored_sources
from tests.running import campaign, choose, instance_folder, plugin, stored, tiny

VERSION_1 = Path(__file__).parent / "results-v1"
VERSION_2 = Path(__file__).parent / "results-v2"
INSTANCES = [tiny(drop) for drop in range(3)]


@dataclass
class Counted:
    """An entrant that needs no worker, and notes the instances that it is asked about."""

    label: str = "counted"
    edition: int = 0
    ending: str = "finished"
    before: object = lambda name: None
    asked: list = field(default_factory=list)
    description = ""

    def identity_for(self, case):
        return f"{self.label} {self.edition}"

    def attempt(self, case, instance):
        self.before(case.name)
        self.asked.append(case.name)
        return Attempt(self.ending, assignment=instance.links.sinr.argmax(axis=0))


def made(folder, instances=INSTANCES, settings=None, fresh=False, **entrant):
    counted = Counted(**entrant)
    assert len(campaign(folder, instances, [counted], settings, fresh=fresh)) == len(instances)
    return counted.asked


def test_the_same_plan_runs_nothing_and_keeps_the_bytes(tmp_path):
    assert len(made(tmp_path)) == 3
    before = (tmp_path / "results.jsonl").read_bytes()
    assert made(tmp_path) == []
    assert (tmp_path / "results.jsonl").read_bytes() == before
    assert not (tmp_path / "set-aside.jsonl").exists()


@pytest.mark.parametrize(
    "change", [{"objective": "log-ee"}, {"time_limit_s": 5}, {"memory_limit_mib": 99}, {"seed": 1}]
)
def test_another_setting_reruns_and_the_old_runs_come_back_when_asked_for(tmp_path, change):
    made(tmp_path)
    assert len(made(tmp_path, settings=Settings(**change))) == 3
    assert made(tmp_path) == []
    assert made(tmp_path, settings=Settings(**change)) == []


def test_another_version_of_the_suite_reruns(tmp_path, monkeypatch):
    made(tmp_path)
    monkeypatch.setattr(plan_module, "__version__", "99")
    assert len(made(tmp_path)) == 3


def test_only_new_or_changed_instances_are_run(tmp_path):
    made(tmp_path)
    changed = replace(INSTANCES[1], gain_db=INSTANCES[1].gain_db - 0.01)
    assert made(tmp_path, [tiny(7), changed, INSTANCES[0]]) == ["drop7", "drop1"]
    assert stored(tmp_path)["drop0", "counted"].position == 2


def test_editing_one_solver_reruns_it_alone_and_its_old_rows_leave(tmp_path):
    text = '@solver("mine")\ndef mine(problem, *, step=0):\n return best(problem, trace=[{}, step])'

    def compare(number, request):
        file = plugin(tmp_path / "mine.py", text.format(number))
        return campaign(tmp_path / "out", [tiny()], choose(request, file))

    first = compare(1, "max-sinr,mine[step=1|2]")
    second = compare(2, "max-sinr,mine[step=1]")
    assert second.keys() == {("drop0", "max-sinr"), ("drop0", "mine[step=1]")}
    assert second["drop0", "max-sinr"] == first["drop0", "max-sinr"]
    assert second["drop0", "mine[step=1]"].trace == {"value": [2, 1]}


def test_errors_are_tried_again_and_do_not_pile_up(tmp_path):
    for _ in range(4):
        assert len(made(tmp_path, ending="error")) == 3
    assert len((tmp_path / "set-aside.jsonl").read_text().splitlines()) == 3


def test_fresh_reruns_all_and_when_interrupted_gets_no_old_run_back(tmp_path):
    def interrupt(name):
        if name == "drop1":
            raise KeyboardInterrupt

    made(tmp_path)
    assert len(made(tmp_path, fresh=True)) == 3
    with pytest.raises(KeyboardInterrupt):
        made(tmp_path, fresh=True, before=interrupt)
    assert made(tmp_path) == ["drop1", "drop2"]


def test_each_record_is_on_disk_before_the_next_run(tmp_path):
    counts = []
    made(tmp_path, before=lambda _: counts.append(len(stored(tmp_path))))
    assert counts == [0, 1, 2]


@settings(max_examples=15)
@given(st.floats(0, 1), st.sampled_from([b"", b"\0" * 9, b"\xff\xfe"]))
def test_a_file_cut_anywhere_costs_only_the_runs_past_the_cut(tmp_path, share, rubbish):
    made(tmp_path)
    results = tmp_path / "results.jsonl"
    whole = results.read_bytes()
    cut = whole[: round(share * len(whole))]
    results.write_bytes(cut + rubbish)
    (tmp_path / "set-aside.jsonl").unlink(missing_ok=True)
    intact = set((cut + rubbish).splitlines()) & set(whole.splitlines())
    assert len(made(tmp_path)) == 3 - len(intact)
    assert results.read_bytes() == whole


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_results_saved_again_on_windows_are_reused(tmp_path, encoding):
    made(tmp_path)
    results = tmp_path / "results.jsonl"
    results.write_text(results.read_text(), encoding=encoding, newline="\r\n")
    assert made(tmp_path) == []


def test_a_damaged_line_is_named_with_its_cause(tmp_path, caplog):
    text = (VERSION_1 / "results.jsonl").read_text().replace('"users":6', '"users":6.0')
    (tmp_path / "results.jsonl").write_text(text.replace('"optimal"', '"best"', 1))
    assert len(list(read_records(tmp_path))) == 5
    assert "line 2: Invalid enum value 'best'" in caplog.text


def test_a_file_of_another_kind_is_not_read_as_no_results(tmp_path):
    (tmp_path / "results.jsonl").write_text("[\n{}\n]\n")
    with pytest.raises(InputError, match=r"line 1: .*expected a run record"):
        list(read_records(tmp_path))


def test_a_full_disk_is_a_clear_error_and_the_same_plan_goes_on(tmp_path):
    results, parked = tmp_path / "results.jsonl", tmp_path / "parked"

    def fill_disk(name):
        if name == "drop1":
            results.rename(parked)
            results.symlink_to("/dev/full")

    with pytest.raises(InputError, match=r"No space left on device\. Finished runs are kept"):
        made(tmp_path, before=fill_disk)
    parked.replace(results)
    assert made(tmp_path) == ["drop1", "drop2"]


def test_an_instance_that_changes_in_mid_run_does_not_stop_the_others(tmp_path):
    folder = instance_folder(tmp_path / "instances", 3)
    entrant = Counted(before=lambda _: save(tiny(9), folder / "drop1.json"))
    with pytest.raises(Unfinished, match="'drop1' changed"):
        campaign(tmp_path / "out", [folder], [entrant])
    assert entrant.asked == ["drop0", "drop2"]


def test_a_second_command_on_a_folder_is_refused(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="another command is using"):
        made(tmp_path)


def test_a_record_states_its_format_machine_and_libraries(tmp_path):
    made(tmp_path)
    record = json.loads((tmp_path / "results.jsonl").read_text().splitlines()[0])
    assert (record["format"], record["version"]) == ("eea-run", 2)
    assert record["environment"]["cpu"] and record["environment"]["cores"] >= 1
    assert {"eea-bench", "python", "numpy", "highspy"} <= record["environment"]["versions"].keys()


def test_results_of_a_later_version_are_refused_and_left_alone(tmp_path):
    results = tmp_path / "results.jsonl"
    results.write_text('{"version": 3}\n')
    with pytest.raises(InputError, match=r"results\.jsonl: line 1: version.*upgrade"):
        made(tmp_path)
    assert results.read_text() == '{"version": 3}\n'


def test_a_folder_of_version_1_opens(tmp_path):
    """The files of `results-v1` stand for users' stored results, and are never made anew."""
    folder = shutil.copytree(VERSION_1, tmp_path / "results")
    assert [each.label for each in read_manifest(folder).solvers] == ["max-sinr", "milp", "broken"]
    records = list(read_records(folder))
    assert [each.status for each in records] == ["finished", "optimal", "error"] * 2
    assert (
        records[1].value
        == json.loads((folder / "results.jsonl").read_text().split("\n")[1])["value"]
    )
    assert report_on(folder).failed_runs == 2


def test_a_folder_of_version_2_opens_whole(tmp_path):
    """Like `results-v1`, its files are never made anew."""
    folder = shutil.copytree(VERSION_2, tmp_path / "results")
    lines = (folder / "results.jsonl").read_text().splitlines()
    records = list(read_records(folder))
    for line, record in zip(lines, records, strict=True):
        assert json.loads(line).items() <= json.loads(record.to_json()).items()
    assert [(each.status, each.bound_checked, len(each.breaches)) for each in records] == [
        ("optimal", True, 0),
        ("finished", False, 1),
        ("infeasible", True, 0),
        ("finished", False, 1),
    ]
    assert {each.sources for each in records} == stored_sources(folder).keys()
    assert report_on(folder).ok
