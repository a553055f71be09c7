"""An objective of the user's own, from a plug-in or as a function."""

import itertools
import json
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import eea_bench
from eea_bench import InputError, Instance, objective
from eea_bench.registry.catalogue import find_objective
from tests.running import campaign, choose, stored, write

RATES = np.array([[4.0, 3.0, 1.0, 2.5], [1.0, 2.0, 3.0, 2.0]])
NETWORK = Instance.from_rates(RATES)

PLUGIN = '''
    import numpy as np
    from eea_bench import objective

    print("noise")

    def upkeep(station, load, *, price: float = 0.0):
        return -price * (load > 0)

    @objective("my/aim", station_value=upkeep)
    def aim(link, *, target: float = 2.0):
        """The share of its target that a user gets."""
        import scale
        return np.minimum(link.rate / target, 1) * scale.read()
'''


def by_hand(assignment, target=2.0, price=0.0):
    loads = np.bincount(assignment, minlength=2)
    shares = [min(RATES[n, k] / loads[n] / target, 1) for k, n in enumerate(assignment)]
    return sum(shares) - price * np.count_nonzero(loads)


def optimum(**parameters):
    return max(by_hand(each, **parameters) for each in itertools.product((0, 1), repeat=4))


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "own/aim.py", PLUGIN)
    write(tmp_path / "own/scale.py", "def read(): return float(open('scale.txt').read())")
    write(tmp_path / "scale.txt", "1")
    eea_bench.save(NETWORK, "net.json")
    return ["--plugin", "own/aim.py"]


def test_it_is_solved_and_checked_with_its_parameters(cli, files):
    name = "my/aim[target=3,price=0.25]"
    done = cli(
        "solve", "net.json", "--solver", "brute-force", "--objective", name, "--json", *files
    )
    record = json.loads(done.out)
    assert (record["status"], record["objective"]) == ("optimal", name)
    assert record["value"] == pytest.approx(optimum(target=3, price=0.25))
    Path("answer.json").write_text(done.out)
    checked = cli("check", "net.json", "answer.json", "--json", *files)
    assert json.loads(checked.out)["value"] == record["value"]
    unplugged = cli("check", "net.json", "answer.json")
    assert unplugged.status == 2 and "--plugin" in unplugged.err


def test_its_data_counts_in_reuse_even_for_a_solver_that_never_calls_it(cli, files):
    words = ["compare", "net.json", "--solvers", "max-sinr", "--objective", "my/aim", *files]
    assert cli(*words).status == 0
    assert "1 reused" in cli(*words).err
    Path("scale.txt").write_text("10")
    assert "0 reused" in cli(*words).err
    [folder] = Path("reports/runs").iterdir()
    [record] = stored(folder).values()
    assert record.value == pytest.approx(10 * by_hand(RATES.argmax(axis=0)))
    assert "share of its target" in (folder / "run.json").read_text()


def test_judge_takes_it_by_name_and_it_survives_pickling(files):
    verdict = eea_bench.judge(NETWORK, [0, 0, 1, 1], "my/aim[target=1.5]", plugins="own/aim.py")
    assert verdict.value == pytest.approx(by_hand([0, 0, 1, 1], target=1.5))
    goal = pickle.loads(pickle.dumps(find_objective("my/aim[target=1.5]", "own/aim.py")))
    assert eea_bench.judge(NETWORK, [0, 0, 1, 1], goal).value == verdict.value


def test_a_function_is_one_with_or_without_the_decorator():
    @objective("share")
    def share(link, *, target=2.0):
        return np.minimum(link.rate / target, 1)

    for given, name, target in [
        (share, "share", 2),
        (partial(share, target=3), "share[target=3]", 3),
        (lambda link: np.minimum(link.rate, 1), "<lambda>", 1),
    ]:
        record = eea_bench.solve(NETWORK, "brute-force", objective=given)
        assert (record.objective, record.value) == (name, pytest.approx(optimum(target=target)))


def test_a_module_that_differs_from_its_file_is_an_error_and_no_wrong_number(tmp_path, monkeypatch):
    write(tmp_path / "drifting.py", "SCALE = 1\ndef aim(link): return SCALE * link.rate")
    monkeypatch.syspath_prepend(tmp_path)
    import drifting

    drifting.SCALE = 2
    goal = find_objective(drifting.aim)
    [record] = campaign(tmp_path / "out", [NETWORK], choose("max-sinr"), goal=goal).values()
    assert record.status == "error" and "changed since it was imported" in record.message


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ("np.log(link.rate - 1)", "returned (NaN|-inf) for user"),
        ("link.rate[:2]", "shape"),
        ("link.rate.sum()", "no sum, mean or maximum"),
    ],
)
def test_an_unsound_one_is_refused_before_any_run(tmp_path, result, cause):
    aim = eval(f"lambda link: {result}", {"np": np})
    with pytest.raises(InputError, match=cause):
        eea_bench.compare(NETWORK, "max-sinr", objective=aim, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("my/aim[target=1|2]", "expected one objective"),
        ("my/aim[targt=1]", "did you mean 'target'"),
        ("my/am", "did you mean 'my/aim'"),
        ("sum-ee", "does not fit"),
    ],
)
def test_a_wrong_request_is_exit_2(cli, files, name, cause):
    done = cli("compare", "net.json", "--objective", name, *files)
    assert done.status == 2 and cause in done.err


def test_a_built_in_name_and_the_wrong_kind_of_function_are_refused():
    with pytest.raises(InputError, match="taken by a built-in"):
        objective("sum-rate")
    with pytest.raises(InputError, match="got the objective 'aim'"):
        choose(objective("aim")(lambda link: 1))
