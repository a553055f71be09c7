"""Studies on the user's own simulator and on stored instances, and with parameters on an axis."""

import json
from pathlib import Path

import numpy as np
import pytest

from eea_bench import InputError, Instance, Scenario, generate, save, sweep
from eea_bench.study.sources import generator
from eea_bench.study.study_file import study_from
from eea_bench.study.sweep import plan_for

PLUGIN = Path(__file__).with_name("version2_plugin.py")
SIMULATOR = '''from eea_bench import Instance
from sibling import STATIONS

def make(rng, users, scale=1.0, fading="rayleigh", quota=3):
    """Exponential rates."""
    assert fading == "none" and quota is None
    print("chatter")
    return Instance.from_rates(scale * rng.exponential(size=(STATIONS, users)))
'''
STUDY = """drops = 2
seed = 3
generator = "mine.py:make"
objective = "sum-rate"
solvers = ["max-sinr"]
[scenario]
users = 5
fading = "none"
quota = "none"
[x]
setting = "scale"
values = [1, 10]
"""


def instances_of(**document):
    study = study_from({"solvers": "max-sinr", "objective": "sum-rate", **document})
    return [each.instance() for each in plan_for(study).instances]


def axis(setting, *values):
    return {"setting": setting, "values": values}


def test_a_generator_beside_the_study_runs_in_parallel_resumes_and_sees_an_edit(cli, tmp_path):
    (tmp_path / "study").mkdir()
    for name, text in (("mine.py", SIMULATOR), ("sibling.py", "STATIONS = 2"), ("s.toml", STUDY)):
        (tmp_path / "study" / name).write_text(text)

    def run(*words):
        finished = cli("sweep", "study/s.toml", "--out", "out", *words)
        assert finished.status == 0 and "chatter" not in finished.out, finished.err
        lines = (tmp_path / "out/results.jsonl").read_text().splitlines()
        return lines, {each["instance"]: each["value"] for each in map(json.loads, lines)}

    before, values = run("--jobs", 2)
    assert values["scale=10,drop=1"] == pytest.approx(10 * values["scale=1,drop=1"])
    assert values["scale=1,drop=0"] != values["scale=1,drop=1"]
    assert run("--drops", 3)[0][:4] == before
    text = (tmp_path / "out/report.md").read_text()
    assert "our own simulator" in text and "Exponential rates." in text and "hexagon" not in text

    (tmp_path / "study/mine.py").write_text(SIMULATOR.replace("scale * rng", "2 * scale * rng"))
    doubled = run()[1]
    assert doubled == pytest.approx({name: 2 * value for name, value in values.items()})
    (tmp_path / "study/sibling.py").write_text("STATIONS = 10")
    assert all(value > doubled[name] for name, value in run()[1].items())


def test_a_generator_on_numpys_global_numbers_repeats_and_a_slow_one_runs_once(monkeypatch):
    calls = []

    def make(rng, users):
        calls.append(users)
        return Instance.from_rates(np.random.rand(2, users))  # noqa: NPY002

    monkeypatch.setattr(generator, "SLOW_S", 0)
    first, second = (instances_of(generator=make, drops=2, x=axis("users", 3)) for _ in "ab")
    assert [each.digest for each in first] == [each.digest for each in second]
    assert first[0].digest != first[1].digest
    assert len(calls) == 2 * 3  # The very first drop is made twice, to see that it repeats.


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda rng, users: rng.random((2, users)), "returned ndarray, not an Instance"),
        (lambda rng, users: 1 / 0, r"failed at line \d+: ZeroDivisionError"),
        (lambda rng, user: None, "unknown setting 'users'; did you mean 'user'"),
        (lambda rng, users, more: None, "missing a required argument: 'more'"),
        (lambda: None, "expected a function such as"),
        (
            lambda rng, users: Instance.from_rates(np.random.default_rng().random((2, users))),
            "two different networks for one seed",
        ),
    ],
)
def test_a_generators_fault_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        instances_of(generator=make, drops=1, x=axis("users", 3))


@pytest.fixture
def stored(tmp_path):
    for drop in range(2):
        save(generate(Scenario(cells=1, threshold_db=None), drop=drop), tmp_path / f"{drop}.json")
    return tmp_path


@pytest.mark.parametrize(
    ("setting", "value", "same_as"),
    [
        ("pico_max_users", 3, "pico_max_users"),
        ("macro.max_users", 9, "macro_max_users"),
        ("min_rate", 0.5, "min_rate"),
        ("pico_dbm", 20, "pico_dbm"),
        ("threshold_db", 15, "threshold_db"),
    ],
)
def test_a_setting_changes_stored_instances_as_it_would_have_generated_them(
    stored, setting, value, same_as
):
    scenario = Scenario(**{"cells": 1, "threshold_db": None, same_as: value})
    assert [each.digest for each in instances_of(instances=stored, x=axis(setting, value))] == [
        generate(scenario, drop=drop).digest for drop in range(2)
    ]


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (Instance.from_rates([[1, 2]]), "gives rates, which cannot follow"),
        (generate(Scenario(cells=1, sparse=True)), "has not kept the gains"),
    ],
)
def test_a_power_is_refused_where_the_rates_could_not_follow_it(tmp_path, instance, cause):
    save(instance, tmp_path / "a.json")
    with pytest.raises(InputError, match=cause):
        instances_of(instances=tmp_path, x=axis("power_dbm", 30))


def test_parameters_of_a_solver_and_of_an_objective_go_on_the_axes(tmp_path):
    study = {
        "drops": 1,
        "plugins": [PLUGIN],
        "solvers": ["biased"],
        "objective": "capped",
        "scenario": {"cells": 1, "threshold_db": "none"},
        "x": {"setting": "biased.bias_db", "values": np.array([0, 30])},
        "series": axis("capped.cap", 1, 4),
    }
    comparison = sweep(study, out=tmp_path, progress=False)
    instance = generate(Scenario(cells=1, threshold_db=None))
    assert comparison.ok and len({record.value for record in comparison}) == 4
    for record in comparison:
        bias_db, cap = record.tags["point"].values()
        score = instance.links.sinr / np.array([10 ** (bias_db / 10), 1, 1, 1, 1])[:, None]
        station = score.argmax(axis=0)
        rate = instance.links.rate[station, np.arange(30)] / np.bincount(station)[station]
        assert record.solver == "biased"
        assert record.value == pytest.approx(np.minimum(rate, cap).sum())


def test_without_solvers_a_study_runs_the_set_that_fits_its_problem():
    document = {"drops": 1, "scenario": {"cells": 1}, "x": axis("pico_max_users", 2)}
    labels = {each.label for each in plan_for(study_from(document)).solvers}
    assert "deferred-acceptance" in labels and "eeauf" not in labels


def test_a_slip_of_units_is_said_once_for_all_points(caplog):
    instances_of(drops=2, scenario={"cells": 1, "bandwidth_hz": 20}, x=axis("users", 2, 3))
    assert caplog.text.count("20 MHz is 20e6") == 1
