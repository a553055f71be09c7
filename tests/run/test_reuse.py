"""A stored run is reused only while all that it has read is the same."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import eea_bench
from eea_bench import InputError
from eea_bench.run import sources
from tests.running import campaign, choose, finish, plugin, start, tiny, write

READS_EVERYTHING = """
    import importlib, tempfile, mylib.core

    @solver("mine")
    def mine(problem, *, weights: str, log: str = "", name: str = "greedy"):
        with open(log, "a") as file:
            file.write("ran\\n")
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "own.txt").write_text("1")
            Path(scratch, "own.txt").read_text()
        found = [
            np.load(weights)[0],
            float(Path(__file__).with_name("beside.txt").read_text()),
            mylib.core.NUMBER,
            importlib.import_module(f"methods.{name}").NUMBER,
            len(list(Path("checkpoints").glob("*.pt"))),
        ]
        return best(problem, trace=found)
"""


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_change_to_anything_that_was_read_reruns_that_solver_alone(tmp_path):
    file = plugin(tmp_path / "code/mine.py", READS_EVERYTHING)
    changes = [
        lambda n: np.save("w.npy", [n]),
        lambda n: write(file.with_name("beside.txt"), str(n)),
        lambda n: write(file.with_name("mylib") / "core.py", f"NUMBER = {n}"),
        lambda n: write(file.with_name("methods") / "greedy.py", f"NUMBER = {n}"),
        lambda n: write(tmp_path / f"checkpoints/{n}.pt", ""),
    ]

    def compare():
        chosen = choose("max-sinr,mine[weights=w.npy,log=log.txt]", file)
        return list(campaign(tmp_path / "out", [tiny()], chosen).values())

    for change in changes:
        change(1)
    write(tmp_path / "log.txt", "")
    first = compare()
    write(file.with_name("plots.py"), "unrelated = True")
    assert compare() == first
    for count, change in enumerate(changes, start=1):
        change(2)
        baseline, mine = compare()
        assert (baseline, mine.trace["value"]) == (first[0], [2] * count + [1] * (5 - count))


def test_a_script_reruns_when_a_module_that_it_imports_is_edited(tmp_path):
    script = """
        import eea_bench, mylib.core
        def mine(problem):
            return eea_bench.Solution(problem.sinr.argmax(axis=0), trace=[mylib.core.NUMBER])
        [record] = eea_bench.compare("drop.json", [mine], out="out")
        print(record.trace["value"])
        """
    write(tmp_path / "script.py", script)
    eea_bench.save(tiny(), "drop.json")
    for number in (1, 2):
        write(tmp_path / "mylib/core.py", f"NUMBER = {number}")
        _, out, err = finish(start("script.py", cwd=tmp_path))
        assert json.loads(out) == [number]
    assert "mine: to run again, after a change to mylib/core.py" in err


def test_a_file_read_from_c_counts_if_a_parameter_names_it_and_else_is_said_unverified(
    tmp_path, caplog
):
    import h5py

    text = """
        @solver("mine")
        def mine(problem, *, file: str = "hidden.h5"):
            import h5py
            with h5py.File(file) as stored:
                return best(problem, trace=[stored["w"][()]])
        """
    chosen = choose("mine,mine[file=named.h5]", plugin(tmp_path / "mine.py", text))

    def compare(number, **options):
        for name in ("hidden.h5", "named.h5"):
            with h5py.File(name, "w") as stored:
                stored["w"] = number
        records = campaign(tmp_path / "out", [tiny()], chosen, **options)
        return [records["drop0", each.label].trace["value"][0] for each in chosen]

    assert compare(1) == [1, 1]
    assert compare(2) == [1, 2]
    assert "mine: reused unverified, since h5py" in caplog.text and "--rerun mine" in caplog.text
    assert compare(2, rerun=["mine"]) == [2, 2]


def test_an_earlier_comparison_keeps_its_records_and_gets_them_back_with_its_data(tmp_path):
    def mine(problem):
        weight = float(Path("w.txt").read_text())
        return eea_bench.Solution(problem.sinr.argmax(axis=0), trace=[weight])

    done = []
    for weight in "121":
        write(tmp_path / "w.txt", weight)
        done.append(eea_bench.compare(tiny(), mine, out="out", progress=False))
    assert [each.trace["value"] for comparison in done for each in comparison] == [[1], [2], [1]]
    assert done[2].records == done[0].records


def test_corrected_positions_rerun_though_the_gains_are_the_same(tmp_path):
    def mine(problem):
        place = problem.instance.user_positions_m[0]
        return eea_bench.Solution(problem.sinr.argmax(axis=0), trace=place)

    for moved in (tiny(), replace(tiny(), user_positions_m=tiny().user_positions_m + 5)):
        [record] = campaign(tmp_path / "out", [moved], choose(mine)).values()
        assert record.trace["value"] == moved.user_positions_m[0].tolist()


def test_rerun_keeps_the_other_solvers_runs_and_refuses_a_misspelt_name(tmp_path):
    chosen = choose("max-sinr[pico_bias_db=0|6],eeauf")
    first = campaign(tmp_path, [tiny()], chosen)
    second = campaign(tmp_path, [tiny()], chosen, rerun=["max-sinr"])
    assert [solver for (_, solver), each in first.items() if each in second.values()] == ["eeauf"]
    with pytest.raises(InputError, match="did you mean 'eeauf'"):
        campaign(tmp_path, [tiny()], chosen, rerun=["eeaf"])


def test_a_folder_that_is_moved_with_its_plugin_keeps_its_runs(tmp_path, monkeypatch):
    text = '@solver("mine")\ndef mine(problem):\n    import helpers\n    return best(problem)'
    plugin(tmp_path / "here/mine.py", text)
    write(tmp_path / "here/helpers.py", "")
    monkeypatch.chdir(tmp_path / "here")
    first = campaign(tmp_path / "out", [tiny()], choose("mine", "mine.py"))
    monkeypatch.chdir((tmp_path / "here").rename(tmp_path / "there"))
    assert campaign(tmp_path / "out", [tiny()], choose("mine", "mine.py")) == first
    (tmp_path / "out/sources.jsonl").write_text('{"version": 1, "sour')
    assert campaign(tmp_path / "out", [tiny()], choose("mine", "mine.py")) != first


def test_an_edit_after_the_start_does_not_reach_the_workers(tmp_path, caplog):
    text = 'import helpers\n@solver("mine")\ndef mine(p): return best(p, trace=[helpers.NUMBER])'
    file = plugin(tmp_path / "mine.py", text)
    write(tmp_path / "helpers.py", "NUMBER = 1")
    chosen = choose("mine", file)
    write(tmp_path / "helpers.py", "NUMBER = 2")
    write(file, "half written (")
    [record] = campaign(tmp_path / "out", [tiny()], chosen).values()
    assert record.trace == {"value": [1]}
    assert "so the next command runs it again" in caplog.text


def test_a_file_rewritten_within_one_tick_of_the_clock_has_another_digest(tmp_path):
    file = tmp_path / "w.txt"
    assert len({sources.file_digest(write(file, str(n))) for n in range(10)}) == 10


def test_compare_refuses_to_replace_a_sweeps_folder(cli, tmp_path):
    manifest = {"format": "eea-results", "version": 1, "command": "", "instances": 1}
    text = json.dumps(manifest | {"solvers": [], "study": {"name": "mine"}})
    write(tmp_path / "out/run.json", text)
    eea_bench.save(tiny(), "drop.json")
    done = cli("compare", "drop.json", "--out", "out", "--fresh")
    assert done.status == 2 and "holds a sweep" in done.err
    assert (tmp_path / "out/run.json").read_text() == text
