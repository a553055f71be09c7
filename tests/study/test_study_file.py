from pathlib import Path

import pytest

from eea_bench import Scenario, generate
from eea_bench.report.load.presentation import Presentation
from eea_bench.run.settings import Settings
from eea_bench.study.study_file import EXAMPLES, example_names, read_study
from eea_bench.study.sweep import plan_for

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
        ("version = 3\n" + GOOD, "upgrade eea-bench"),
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
        ("threads = 0\n" + GOOD, "threads: expected a whole number"),
        ('plugins = ["gone.py"]\n' + GOOD, "gone.py: no such file"),
        ('generator = "mine.py"\n' + GOOD, 'as "mine.py:make"'),
        ('instances = "gone"\n' + GOOD, "instances: gone: no such file"),
        (GOOD + '[report]\nonly = ["max-snr"]', "report: only: unknown solver 'max-snr'"),
        (GOOD.replace("pico_dbm", "eea.keep"), "unknown solver or objective 'eea'"),
        (GOOD.replace("pico_dbm", "max-sinr.pico_bias"), "did you mean 'pico_bias_db'"),
        (GOOD.replace("pico_dbm", "objective.alpha"), "unknown parameter 'alpha'"),
        (GOOD.replace("pico_dbm", "femto.power_dbm"), "needs count"),
        (GOOD.replace("cells = 1", "tiers.femto = {count = 2, power_dbm = 9}"), "no tier pico"),
        (
            GOOD.replace("pico_dbm", "max-sinr.pico_bias_db").replace('r"]', 'r[pico_bias_db=1]"]'),
            "pico_bias_db is swept",
        ),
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
    assert len(plan_for(study.changed(drops=1)).solvers) >= len(study.solvers)


def test_a_study_of_version_1_opens_whole():
    study = read_study(Path(__file__).with_name("version1.toml"))
    assert (study.name, study.drops, study.metrics) == ("every key", 2, ("gap", "jain_index"))
    assert study.solvers == ("max-sinr[pico_bias_db=0|6]", "eea")
    assert study.settings == Settings(
        objective="relaxed-ee", time_limit_s=5, memory_limit_mib=2048, seed=4
    )
    assert [make(4, 1, "a").digest for _, make in study.points()] == [
        generate(
            Scenario(cells=1, threshold_db=threshold, antennas=antennas), seed=4, drop=1
        ).digest
        for threshold in (-10, 0)
        for antennas in (50, 100)
    ]


def test_a_study_of_version_2_opens_whole():
    study = read_study(Path(__file__).with_name("version2.toml"))
    assert study.plugins == (Path(__file__).with_name("version2_plugin.py"),)
    assert study.settings.threads == 2 and study.parameters == ["biased.bias_db"]
    assert study.report == Presentation({"biased": "Proposed"}, ("biased", "all"), "bars")
    plan = plan_for(study)
    assert [each.label for each in plan.solvers] == ["max-sinr", "biased"]
    instance = plan.instances[-1].instance()
    small = instance.stations[-1]
    assert (instance.sharing, set(instance.min_rate)) == ("none", {0.5, 2})
    assert (small.tier, small.power_dbm, small.band, small.max_users) == ("small", 27, "high", None)
    assert plan.instances[-1].solvers["biased"].arguments == {"bias_db": 6}
    assert plan.instances[-1].goal.name == "capped[cap=3]"
