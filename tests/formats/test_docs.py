"""The pages on files say what the product does: their examples are run."""

import json
import re
import shlex
import shutil
import subprocess

import numpy as np
import pytest

from eea_bench import load, save
from tests.formats.samples import GAINS, checked, imported, labelled, network, text, write
from tests.places import ROOT

needs_octave = pytest.mark.skipif(not shutil.which("octave"), reason="GNU Octave is not installed")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def octave(folder, script):
    write(folder / "script.m", script)
    done = subprocess.run(
        ["octave", "--no-gui", "--norc", "--quiet", "script.m"],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 0, done.stderr


def test_the_example_instance_loads(tmp_path):
    instance = load(write(tmp_path / "x.json", blocks("instance-format.md", "json")[0]))
    assert instance.gain_db.shape == (2, 3)


def test_the_example_table_of_stations_is_read(cli, tmp_path):
    write(tmp_path / "s.csv", blocks("import.md", "csv")[0])
    path = write(tmp_path / "g.csv", text(row[:3] for row in labelled()))
    instance, _ = imported(cli, path, "--stations", "s.csv")
    assert [station.power_dbm for station in instance.stations] == [43, 33]


@needs_octave
def test_the_round_trip_in_octave(cli, tmp_path):
    def run(block):
        for line in block.splitlines():
            done = cli(*shlex.split(line)[1:])
            assert done.status == 0, done.err

    export, *after = blocks("matlab.md", "sh")
    run(export)
    octave(tmp_path, blocks("matlab.md", "matlab")[0])
    run("".join(after))
    (results,) = tmp_path.glob("reports/runs/*/results.jsonl")
    records = [json.loads(line) for line in results.read_text().splitlines()]
    greedy = {each["instance"]: each for each in records if each["solver"] == "greedy"}
    assert len(greedy) == len(records) / 2
    assert all(each["runtime_source"] == "self-reported" for each in greedy.values())
    links = load("instances/small/cell1-u30.json").links
    expected = np.where(links.permitted, links.weight, -1).argmax(axis=0)
    assert greedy["cell1-u30"]["assignment"] == expected.tolist()


@needs_octave
def test_files_that_octave_writes(cli, tmp_path):
    save(network(), "net.json")
    cli("export", "net.json", "--out", "net.mat")
    octave(
        tmp_path,
        """load net.mat; G = gain_db; s.name = 'x'; s.inner.G = G; L = sparse(10 .^ (G / 10));
        assert(islogical(permitted) && strcmp(tier{1}, 'macro'));
        assert(weight, rate ./ drawn_power_w, 1e-12);
        save -v6 v6.mat G; save -v7 struct.mat s; save -v7 sparse.mat L; save -ascii ascii.mat G;
        save text.mat G; csvwrite('g.csv', G);
        x = sparse([2 1 2 3 1], 1:5, true); save -v7 sx.mat x; x = full(x); save -v7 x.mat x;""",
    )
    for name in ("v6.mat", "struct.mat", "sparse.mat", "ascii.mat", "text.mat", "g.csv"):
        values = "gain-linear" if name == "sparse.mat" else "gain-db"
        np.testing.assert_array_equal(
            imported(cli, tmp_path / name, values=values)[0].gain_db, GAINS
        )
    write(tmp_path / "x.json", "[1, 0, 1, 2, 0]")
    for name in ("x.mat", "sx.mat"):
        assert checked(cli, "net.json", name) == checked(cli, "net.json", "x.json")
