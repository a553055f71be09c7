import os
import sys
from pathlib import Path

import pytest

from eea_bench import InputError, solver
from eea_bench.loading import child, importing
from eea_bench.registry import catalogue
from eea_bench.registry.catalogue import Catalogue
from tests.running import campaign, choose, plugin, tiny, write

MINE = '@solver("mine")\ndef mine(problem):\n    return best(problem)\n'


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_file_in_solvers_joins_the_default_set_and_a_broken_one_is_left_out(tmp_path, caplog):
    plugin(tmp_path / "solvers/mine.py", MINE)
    plugin(tmp_path / "solvers/half.py", "os.abort()")
    write(tmp_path / "solvers/script.py", "open('ran', 'w')")
    assert {"mine", "eea"} <= {each.label for each in choose(None)}
    assert "half.py: cannot be imported: the process died of SIGABRT" in caplog.text
    assert not (tmp_path / "ran").exists()


def test_an_edit_in_the_checkouts_solvers_is_seen_by_a_process_that_lives_on(tmp_path, monkeypatch):
    for module in (catalogue, importing):
        monkeypatch.setattr(module, "shipped_folder", lambda _: tmp_path / "solvers")
    monkeypatch.setattr(importing, "SHIPPED_PACKAGE", "eea_bench._edited_solvers")
    monkeypatch.setattr(catalogue, "_shipped_stamps", {})
    file = plugin(tmp_path / "solvers/mine.py", MINE)
    assert list(Catalogue().solvers) == ["mine"]
    plugin(file, MINE.replace('"mine"', '"renamed"'))
    os.utime(file, (1, 1))
    assert list(Catalogue().solvers) == ["renamed"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def broken(:", r"SyntaxError: .* \(mine.py, line 11\)"),
        ("1 / 0", r"ZeroDivisionError: division by zero \(mine.py, line 11\)"),
        ("sys.exit(3)", "SystemExit: 3"),
        ("os._exit(0)", "the process exited with status 0"),
        ("import eea_bench; eea_bench.compare('.')", "put that under `if __name__"),
        ("", "declares no solver"),
        (MINE.replace('"mine"', '"eea"'), "the name 'eea' is taken by .*eea.py"),
        (MINE + MINE, "the name 'mine' is taken"),
        (MINE.replace('("mine")', ""), "needs a name"),
        (MINE.replace("(problem):", "():"), "takes the problem as its first argument"),
    ],
)
def test_a_plugin_that_cannot_be_used_is_bad_input(tmp_path, text, message):
    with pytest.raises(InputError, match=f"mine.py.*{message}"):
        Catalogue(plugin(tmp_path / "mine.py", text))


def test_an_import_that_never_ends_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr("eea_bench.loading.child._ANNOUNCE_AFTER_S", 0)
    monkeypatch.setattr(child, "LONGEST_PREPARATION_S", 0.5)
    with pytest.raises(InputError, match="the import does not end"):
        Catalogue(plugin(tmp_path / "mine.py", "time.sleep(300)"))


def test_an_import_leaves_the_caller_as_it_was(tmp_path, capfd):
    text = "print('hello'); os.chdir('/'); np.seterr = None\n"
    assert choose("mine", plugin(tmp_path / "mine.py", text + MINE))
    assert Path.cwd() == tmp_path and sys.modules["numpy"].seterr
    assert tuple(capfd.readouterr()) == ("", "hello\n")


def test_solvers_made_in_a_loop_are_all_found(tmp_path):
    file = plugin(
        tmp_path / "my solvers.py",
        """
        for bias in (1, 2):
            @solver(f"bias{bias}")
            def biased(problem, *, bias=bias):
                return best(problem, trace=[bias])
        """,
    )
    records = campaign(tmp_path / "out", [tiny()], choose("bias1,bias2", file))
    assert [each.trace["value"] for each in records.values()] == [[1], [2]]


def test_two_plugins_each_get_their_own_helpers_even_when_imported_late(tmp_path):
    text = """
        @solver("NAME")
        def mine(problem):
            import helpers
            data = float(Path(__file__).with_name("data.txt").read_text())
            return best(problem, trace=[helpers.NUMBER, data])
        """
    files = []
    for number, name in enumerate("ab"):
        write(tmp_path / name / "helpers.py", "from lib.deep import NUMBER")
        write(tmp_path / name / "lib/deep.py", f"NUMBER = {number}")
        write(tmp_path / name / "data.txt", f"1{number}")
        files.append(plugin(tmp_path / name / "mine.py", text.replace("NAME", name)))
    records = campaign(tmp_path / "out", [tiny()], choose("a,b", *files), jobs=2)
    assert records["drop0", "a"].trace == {"value": [0, 10]}
    assert records["drop0", "b"].trace == {"value": [1, 11]}


def test_a_package_is_a_plugin_and_may_use_its_own_types(tmp_path):
    write(tmp_path / "pack/__init__.py", "from .core import mine")
    write(tmp_path / "pack/modes.py", "import enum\nMode = enum.Enum('Mode', {'A': 1, 'B': 2})")
    plugin(
        tmp_path / "pack/core.py",
        """
        from .modes import Mode

        @solver("mine")
        def mine(problem, *, mode: Mode = Mode.A):
            return best(problem, trace=[mode is Mode.B])
        """,
    )
    records = campaign(tmp_path / "out", [tiny()], choose("mine[mode=2]", tmp_path / "pack"))
    assert records["drop0", "mine[mode=2]"].trace == {"value": [1]}


def test_an_entry_point_names_a_module_or_a_function(tmp_path, monkeypatch):
    site = tmp_path / "site"
    plugin(site / "theirs.py", MINE + "def plain(problem):\n    return best(problem)")
    write(site / "theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1\n")
    write(
        site / "theirs-1.dist-info/entry_points.txt",
        "[eea_bench.solvers]\nall = theirs\nsecond = theirs:plain\nthird = absent_module:f\n",
    )
    monkeypatch.syspath_prepend(site)
    records = campaign(tmp_path / "out", [tiny()], choose("mine,second,third"), jobs=2)
    statuses = {solver: each.status for (_, solver), each in records.items()}
    assert statuses == {"mine": "finished", "second": "finished", "third": "skipped"}


@pytest.mark.parametrize(
    "text",
    [
        "import absent_module.part\n" + MINE,
        "try:\n import absent_module\nexcept ImportError:\n raise ImportError('get it')\n" + MINE,
        MINE.replace("return best(problem)", "import absent_module"),
    ],
)
def test_a_missing_dependency_is_skipped_with_what_to_install(tmp_path, text):
    chosen = choose("mine", plugin(tmp_path / "mine.py", text))
    [record] = campaign(tmp_path / "out", [tiny()], chosen).values()
    assert (record.status, record.reusable) == ("skipped", False)
    assert "pip install absent_module" in record.message


@pytest.mark.parametrize("name", ["", "a,b", "a[1]", " a", "a\n"])
def test_a_name_that_could_not_be_asked_for_is_refused(name):
    with pytest.raises(InputError, match="cannot name a solver"):
        solver(name)
