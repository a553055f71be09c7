"""A note that a solver leaves with its answer reaches the reader."""

from tests.report.folders import exact, reported, run


def test_a_note_is_shown_once_for_all_the_runs_that_left_it(tmp_path):
    noted = [run(name, "mine", 1.0, message="took the highest rate") for name in "abc"]
    report = reported(tmp_path, [*noted, *(exact(name, 2.0) for name in "abc")])
    assert report.text.count("took the highest rate") == 1
    assert "a and 2 more" in report.text.partition("Notes from the solvers")[2]
