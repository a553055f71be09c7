"""Answers from MATLAB, NumPy and tables are judged like any other."""

import json
from dataclasses import replace

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from eea_bench import Instance, judge, save
from tests.formats.samples import GAINS, checked, network, text, write, write_mat73

ANSWER = np.array([1, 0, 1, 2, 0])
MATRIX = np.eye(3, dtype=int)[ANSWER].T
VALUE = judge(network(), ANSWER).value
SHUFFLED = [3, 0, 4, 1, 2]


def mat(**arrays):
    return lambda path: scipy.io.savemat(path, arrays, appendmat=False)


def table(rows, separator=","):
    return lambda path: write(path, text(rows, separator))


FORMS = {
    "list.json": lambda path: write(path, json.dumps(ANSWER.tolist()).encode("utf-16")),
    "matrix.json": lambda path: write(path, json.dumps(MATRIX.tolist())),
    "row.MAT": mat(a=ANSWER + 1.0, cost=3.0, G=np.ones((2, 2))),
    "named.mat": mat(assignment=ANSWER[:, None] + 1, other=np.ones(5)),
    "logical.mat": mat(x=MATRIX.astype(bool)),
    "sparse.mat": mat(x=scipy.sparse.csc_array(MATRIX.T * 1.0)),
    "v73.mat": lambda path: write_mat73(path, a=ANSWER + 1.0),
    "vector.npy": lambda path: np.save(path, ANSWER),
    "nearly-whole.npy": lambda path: np.save(path, MATRIX + 1e-9),
    "archive.npz": lambda path: np.savez(path, x=MATRIX.T),
    "row.csv": table([ANSWER]),
    "column.csv": table(ANSWER[:, None]),
    "headed.csv": table([["Station"], *ANSWER[:, None]]),
    "savetxt.txt": lambda path: np.savetxt(path, MATRIX),
    "matrix.csv": table(MATRIX.T, ";"),
    "truth.csv": table(MATRIX.astype(bool)),
    "pairs.csv": table([["user", "station"], *([k, ANSWER[k]] for k in SHUFFLED)]),
    "bare-pairs.csv": table([k + 1, ANSWER[k]] for k in SHUFFLED),
    "savetxt-pairs.csv": lambda path: np.savetxt(
        path, [(k, ANSWER[k]) for k in SHUFFLED], delimiter=",", header="user,station", comments=""
    ),
    "savetxt-marked.txt": lambda path: np.savetxt(
        path, [(k, ANSWER[k]) for k in SHUFFLED], header="user station"
    ),
    "series.csv": table([["", 0], *enumerate(ANSWER)]),
    "frame.csv": table([["", *range(5)], *([n, *row] for n, row in enumerate(MATRIX))]),
    "labelled.csv": table([["station", *"abcde"], *([n, *row] for n, row in enumerate(MATRIX))]),
}


@pytest.fixture(autouse=True)
def instance_file(tmp_path):
    save(network(), tmp_path / "net.json")


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gets_the_same_score(cli, tmp_path, name):
    FORMS[name](tmp_path / name)
    verdict, warnings = checked(cli, "net.json", name)
    assert verdict["value"] == VALUE and not warnings


@pytest.mark.parametrize(("name", "first"), [("a.csv", 1), ("a.json", 1), ("a.mat", 0)])
def test_the_other_numbering_is_refused_until_it_is_declared(cli, tmp_path, name, first):
    numbers = (ANSWER + first).tolist()
    {"a.csv": table([numbers]), "a.json": table([[numbers]]), "a.mat": mat(a=numbers)}[name](
        tmp_path / name
    )
    done = cli("check", "net.json", name)
    assert done.status == 2 and f"--numbered-from {first}" in done.err
    assert checked(cli, "net.json", name, "--numbered-from", first)[0]["value"] == VALUE


@pytest.mark.parametrize("units", [["-", "-"], ["[-]", "[-]"], ["id", "index"], ["#", "#"]])
def test_a_row_of_units_is_passed_over(cli, tmp_path, units):
    table([["user", "station"], units, *enumerate(ANSWER)])(tmp_path / "a.csv")
    assert checked(cli, "net.json", "a.csv")[0]["value"] == VALUE


def test_a_numbering_in_doubt_is_said(cli, tmp_path):
    mat(a=[2, 1, 2, 1, 1])(tmp_path / "a.mat")
    verdict, warnings = checked(cli, "net.json", "a.mat")
    assert verdict["value"] == judge(network(), [1, 0, 1, 0, 0]).value
    assert "in doubt" in warnings and "numbered from 1" in warnings
    assert not checked(cli, "net.json", "a.mat", "--numbered-from", 1)[1]


def test_the_header_that_pandas_gives_a_column_is_passed_over_aloud(cli, tmp_path):
    table([[0], *ANSWER[:, None]])(tmp_path / "a.csv")
    verdict, warnings = checked(cli, "net.json", "a.csv")
    assert verdict["value"] == VALUE and "pandas" in warnings


def test_labels_put_an_answer_in_order(cli, tmp_path):
    save(replace(network(), station_labels=tuple("ABC"), user_labels=tuple("vwxyz")), "net.json")
    users = ["vwxyz"[k] for k in SHUFFLED]
    table([["user", "station"], *zip(users, ANSWER[SHUFFLED], strict=True)])(tmp_path / "a.csv")
    rows = (["ABC"[n], *MATRIX[n, SHUFFLED]] for n in (2, 0, 1))
    table([["station", *users], *rows])(tmp_path / "b.csv")
    for name in ("a.csv", "b.csv"):
        assert checked(cli, "net.json", name)[0]["value"] == VALUE


def test_an_answer_to_the_original_matrix_skips_the_dropped_users(cli, tmp_path):
    save(Instance.from_gains(np.insert(GAINS, 2, -300, axis=1)), tmp_path / "less.json")
    np.save(tmp_path / "a.npy", np.insert(ANSWER, 2, 0))
    verdict, warnings = checked(cli, "less.json", "a.npy")
    assert verdict["value"] == VALUE and "dropped for outage" in warnings


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.csv", table([[0, 1, 2]]), "each of 5 users"),
        ("a.csv", table([[0, *ANSWER]]), "each of 5 users"),
        ("a.csv", table([[1], *ANSWER[:, None]]), "each of 5 users"),
        ("a.csv", table([[0, 1, 1.5, 0, 0]]), "entry 3 of the answer is 1.5"),
        ("a.csv", table([[0, 1, "", 0, 0]]), "entry 3 of the answer is nan"),
        ("a.csv", table([[0], [1], ["x"], [0], [0]]), "row 3, column 1"),
        ("a.csv", table(MATRIX * [1, 1, 0, 1, 1]), "user 2 (counted from 0) 0 stations"),
        ("a.csv", table([["user", "station"], *[[1, 0]] * 5]), "more than one row"),
        ("a.mat", mat(x=MATRIX * 0.5), "expected 0 or 1"),
        ("a.mat", mat(a=ANSWER, b=ANSWER), "a (1 × 5), b (1 × 5)"),
        ("a.mat", mat(a=ANSWER + 1j), "real numbers"),
        ("a.json", table([["[0, 1, true, 0, 0]"]]), "station numbers"),
        ("a.json", table([['{"assignment": [0,0,0,0,0], "objective": []}']]), "unknown objective"),
        ("a.json", table([['{"assignment": null}']]), "has none"),
    ],
)
def test_faults_are_named(cli, tmp_path, name, make, cause):
    make(tmp_path / name)
    done = cli("check", "net.json", name)
    assert done.status == 2 and name in done.err and cause in done.err


def test_a_folder_of_answers_is_a_row_of_a_comparison(cli, tmp_path):
    answers = tmp_path / "mine"
    answers.mkdir()
    for stem in ("timed", "untimed", "broken", "absent"):
        save(network(f"../{stem}"), tmp_path / "set" / f"{stem}.json")
    mat(assignment=ANSWER + 1, runtime_s=1.5)(answers / "timed.mat")
    table([ANSWER])(answers / "Untimed.CSV")
    save(network(), answers / "timed.json")
    table([[7]])(answers / "broken.csv")

    def rows():
        done = cli("compare", "set", "--solvers", "max-sinr", "--answers", "my=mine", "--out", "o")
        assert done.status == 1, done.err
        records = map(json.loads, (tmp_path / "o/results.jsonl").read_text().splitlines())
        return {each["instance"][3:]: each for each in records if each["solver"] == "my"}

    found = rows()
    assert found["timed"]["value"] == found["untimed"]["value"] == VALUE
    assert (found["timed"]["runtime_s"], found["timed"]["runtime_source"]) == (1.5, "self-reported")
    assert (found["untimed"]["runtime_s"], found["untimed"]["runtime_source"]) == (None, "absent")
    assert found["broken"]["status"] == found["absent"]["status"] == "error"
    assert "broken.csv" in found["broken"]["message"] and "no answer" in found["absent"]["message"]
    assert "self-reported" in (tmp_path / "o/report.md").read_text()

    table([[0] * 5])(answers / "Untimed.CSV")
    assert rows()["untimed"]["assignment"] == [0] * 5


@pytest.mark.parametrize(
    ("request_", "cause"),
    [("mine", "NAME=DIR"), ("a=nowhere", "nowhere"), ("max-sinr=.", "is taken")],
)
def test_a_wrong_request_for_answers_stops_before_any_run(cli, tmp_path, request_, cause):
    done = cli("compare", "net.json", "--solvers", "max-sinr", "--answers", request_, "--out", "o")
    assert done.status == 2 and cause in done.err and not (tmp_path / "o").exists()
