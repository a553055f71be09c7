"""`generate` into a folder that holds drops loses none, and mixes none in silence."""

import pytest

from eea_bench import load


@pytest.fixture
def fill(cli, tmp_path):
    def run(*words):
        return cli("generate", "--out", "drops", "--cells", 1, *words)

    run("--count", 4, "--users", 10)
    return run


def contents(tmp_path):
    return {path.name: path.read_bytes() for path in (tmp_path / "drops").iterdir()}


@pytest.mark.parametrize("ending", [(), ("--gzip",)])
def test_other_drops_of_the_same_names_are_not_replaced(fill, tmp_path, ending):
    (tmp_path / "drops/cells1-seed0-drop0.json").unlink()
    before = contents(tmp_path)
    done = fill("--count", 2, "--users", 40, *ending)
    assert done.status == 2 and "users 10, not 40" in done.err and "--overwrite" in done.err
    assert contents(tmp_path) == before


def test_a_drop_that_was_edited_is_not_replaced(fill, tmp_path):
    path = tmp_path / "drops/cells1-seed0-drop0.json"
    path.write_text(path.read_text().replace('"power_dbm":46.0', '"power_dbm":40'))
    assert "changed since it was made" in fill("--users", 10).err
    assert load(path).stations[0].power_dbm == 40


def test_overwriting_some_says_that_the_rest_make_a_mix(fill, tmp_path):
    done = fill("--count", 2, "--users", 40, "--overwrite", "--gzip")
    assert done.status == 0 and "holds a mix" in done.err and "2 instances" in done.err
    users = [load(tmp_path / "drops" / name).user_count for name in sorted(contents(tmp_path))]
    assert users == [40, 40, 10, 10]


def test_another_scenario_under_other_names_is_added_with_a_warning(fill, tmp_path):
    done = fill("--seed", 1, "--users", 40)
    assert done.status == 0 and "4 instances" in done.err and len(contents(tmp_path)) == 5


def test_more_drops_of_the_same_scenario_are_no_mix(fill, tmp_path):
    for words in (("--count", 5), ("--count", 2), ("--seed", 1)):
        done = fill("--users", 10, *words)
        assert (done.status, done.err) == (0, "")
    assert len(contents(tmp_path)) == 6


def test_a_whole_folder_is_made_anew_with_a_word(fill, tmp_path):
    done = fill("--count", 4, "--users", 40)
    assert done.status == 0 and "users 10, not 40); every drop" in done.err
    assert [load(tmp_path / "drops" / name).user_count for name in contents(tmp_path)] == [40] * 4
