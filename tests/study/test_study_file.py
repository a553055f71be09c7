from dataclasses import astuple
from pathlib import Path

import pytest

from eea_bench.registry.catalogue import Catalogue
from eea_bench.study.study_file import EXAMPLES, example_names, read_study

GOOD = """drops = 2
solvers = ["max-sinr"]
[scenario]
cells = 1
[x]
setting = "pico_dbm"
values = [20, 30]
"""
SERIES = '\n[series]\nsetting = "{}"\nvalues = {}\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "drops: missing"),
        ("drops = ", "not valid TOML"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("version = 2\n" + GOOD, "upgrade eea-bench"),
        (GOOD.replace("drops", "drop"), "did you mean 'drops'"),
        (GOOD.replace("drops = 2", "drops = 0"), "drops: expected a whole number"),
        (GOOD.replace('["max-sinr"]', "[]"), "solvers: expected a list"),
        (GOOD.replace("max-sinr", "max-snr"), "solvers: unknown solver 'max-snr'"),
        (GOOD.replace("max-sinr", "eea[kep=last]"), "kep"),
        (GOOD.replace("cells", "cels"), "scenario: unknown key 'cels'; did you mean 'cells'"),
        (GOOD.replace("cells = 1", "cells = 1.5"), "cells: expected a whole number"),
        (GOOD.replace("cells = 1", "cells = [1, 3]"), "cells: expected a single value"),
        (GOOD.replace("cells = 1", "pico_dbm = 1"), "scenario.pico_dbm: it is swept"),
        (GOOD.replace("cells = 1", "min_macro_pico_m = 5000"), "the picos do not fit"),
        (GOOD.replace("pico_dbm", "pico_power"), "x.setting: unknown setting"),
        (GOOD.replace("[20, 30]", "20"), "x.values: expected a list"),
        (GOOD.replace("30]", "20.0]"), "x.values: expected different values"),
        (GOOD.replace("30]", "nan]"), "pico_dbm: expected a number"),
        (GOOD + "seed = 1", "x.seed: expected at the top"),
        (GOOD + SERIES.format("pico_dbm", [1]), "series.setting: expected another"),
        (GOOD + SERIES.format("antennas", [50, 5]), "antennas=5: streams: more streams"),
        ("users = 5\n" + GOOD, "users: expected under [scenario]"),
        ('metrics = ["jain"]\n' + GOOD, "metrics: unknown metric 'jain'"),
        ('objective = "ee"\n' + GOOD, "unknown objective"),
        ('time_limit_s = "1"\n' + GOOD, "time_limit_s: expected a number"),
        ('memory_limit = "much"\n' + GOOD, "memory_limit: "),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_named_before_any_run(cli, tmp_path, text, words):
    (tmp_path / "study.toml").write_text(text)
    finished = cli("sweep", "study.toml", "--out", "out")
    assert finished.status == 2
    assert "study.toml: " in finished.err and words in finished.err
    assert not (tmp_path / "out").exists()


def test_a_missing_file_gets_the_list_of_shipped_studies(cli):
    finished = cli("sweep", "nothing.toml")
    assert finished.status == 2 and "hotspots" in finished.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_the_same_study(tmp_path, encoding):
    path = tmp_path / "study.toml"
    path.write_text(GOOD)
    plain = read_study(path)
    path.write_text(GOOD, encoding, newline="\r\n")
    assert read_study(path) == plain


@pytest.mark.parametrize("name", example_names())
def test_a_shipped_study_is_valid(name):
    study = read_study(EXAMPLES / f"{name}.toml")
    assert len(Catalogue().choose(study.solvers)) >= len(study.solvers)


def test_a_study_of_version_1_opens_whole():
    study = read_study(Path(__file__).with_name("version1.toml"))
    assert (study.name, study.drops, study.metrics) == ("every key", 2, ("gap", "jain_index"))
    assert study.solvers == ("max-sinr[pico_bias_db=0|6]", "eea")
    assert astuple(study.settings) == ("relaxed-ee", 5, 2048, 4, 1)
    assert [(each.cells, each.threshold_db, each.antennas) for _, each in study.points()] == [
        (1, threshold_db, antennas) for threshold_db in (-10, 0) for antennas in (50, 100)
    ]
