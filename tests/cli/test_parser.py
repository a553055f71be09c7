"""A wrong word gets its command's usage and the likeliest right one."""

import pytest


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("compare x --solvrs eea", "flag --solvrs (did you mean --solvers?)"),
        ("compare x --time_limit=5", "flag --time_limit (did you mean --time-limit?)"),
        ("compare x --time 5", "flag --time (did you mean --time-limit?)"),
        ("solve x --slover eea", "flag --slover (did you mean --solver?)"),
        ("solve x -solver eea", "flag -solver (did you mean --solver?)"),
        ("solve x —solver eea", "flag —solver (did you mean --solver?)"),
        ("generate --out x --threshold-db -5 --zzz", "error: unrecognized flag --zzz\n"),
        ("solve x y --solver eea", "unrecognized arguments: y"),
        ("solve x", "required: --solver"),
    ],
)
def test_a_misspelt_flag(cli, words, said):
    done = cli(*words.split())
    assert done.status == 2
    assert done.err.startswith(f"usage: eea-bench {words.split()[0]} ")
    assert said in done.err


def test_a_misspelt_command(cli):
    done = cli("comprae", "x")
    assert (done.status, "unknown command 'comprae' (did you mean compare?)" in done.err) == (
        2,
        True,
    )
