"""A table as people really save it gives the same instance as a clean one."""

import gzip
import re

import numpy as np
import pytest

from eea_bench import load
from tests.formats.samples import (
    GAINS,
    STATIONS,
    USERS,
    cells,
    imported,
    labelled,
    long_rows,
    network,
    refusal,
    text,
    write,
    write_workbook,
)

CLEAN = text(labelled())
SEMICOLONS = text(labelled(), ";").replace(".", ",")
LONG = text(long_rows())
WIDE_FORMS = {
    "clean": CLEAN,
    "bom": b"\xef\xbb\xbf" + text(cells()).encode(),
    "utf16": text(labelled(), "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf16-unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.replace("BS", "Zürich ").replace("-", "–").encode("cp1252"),
    "cp1251": CLEAN.replace("BS", "Станция ").encode("cp1251"),
    "gzip": gzip.compress(CLEAN.encode()),
    "old-mac-lines": CLEAN.replace("\n", "\r"),
    "decimal-commas": SEMICOLONS,
    "decimal-commas-bare": text(cells(), ";").replace(".", ","),
    "decimal-commas-spaces": text(cells(absent="NaN"), " ").replace(".", ","),
    "decimal-commas-quoted": re.sub(r"(-\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "sep-line": "sep=;\n" + SEMICOLONS,
    "unicode-minus": CLEAN.replace("-", "−"),
    "title": "Gains at 3.5 GHz, campus; 2024\n\n" + CLEAN,
    "padded-title": "Gains,,,\nFrequency,3.5,,\n,,,\n" + CLEAN,
    "title-no-header": "Gains at 3.5 GHz\n" + text(cells()),
    "title-over-spaces": "Gains at 3.5\n" + text([STATIONS, *cells(absent="-Inf")], "  "),
    "units-row": CLEAN.replace("\n", "\n,dB,dB,dB\n", 1),
    "empty-rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "comments": "# seed 5\n# BS1 BS2 BS3\n" + text(cells(absent="nan"), " ") + "% the end\n",
    "trailing-separator": CLEAN.replace("\n", ",\n"),
    "trailing-separator-bare": text(cells()).replace("\n", ",\n"),
    "spaces-after-commas": CLEAN.replace(",", ", "),
    "stations-in-rows": text(cells(GAINS)),
    "labels-only": text(labelled()[1:]),
    "pandas": text(labelled("", range(5), range(3))),
    "pandas-no-index": text([range(3), *cells()]),
    "index": text(labelled("#", range(1, 6))),
    "index-no-header": text(labelled("", range(1, 6))[1:]),
    "ids": text(labelled("UE ID", [17, 4, 250, 9, 31], [301, 12, 77])),
    "labels-with-underscores": text(labelled("", [f"1_{k}" for k in range(5)])),
    "pandas-printed": text(
        [range(3), *([k, *row] for k, row in enumerate(cells(absent="NaN")))], " "
    ),
    "two-headers": ",macro,pico,\n" + CLEAN,
    "r-style": text([STATIONS, *labelled()[1:]]),
    "coordinates": text(
        [*row, *extra] for row, extra in zip(labelled(), ["xy", *[(-3, 4)] * 5], strict=True)
    ),
    "footer": CLEAN + "\nExported Measurements\n",
    "total": CLEAN + "Total,-526.5,-415.75,-520.25\n",
    **{word: text(cells(absent=word)) for word in ("NaN", "-Inf", "N/A", "#N/A", "null", "-")},
}
LONG_FORMS = {
    "clean": LONG,
    "case": LONG.replace("user,station,gain", " User ,STATION,Gain"),
    "title": "Drive test 3 of 4\n\n" + LONG.replace("\n", "\n,,dB\n", 1),
    "semicolons": text(long_rows(), ";").replace(".", ",").encode("utf-16"),
    "spaces": "Three word title\n" + text(long_rows(), " ").replace(".", ","),
    "reordered": text([gain, "x y", station, user] for user, station, gain in long_rows()),
    "blank-for-not-heard": LONG + "u2,BS2,\n",
    "separators-in-a-column": LONG.replace("\n", ",a;b|c\n"),
    "units-row": LONG.replace("\n", "\nname,cell no,dB\n", 1),
    "blank-rows": LONG.replace("\n", "\n\n,,\n"),
    "footer": LONG + "\nExported by a tool, version 3\nC:\\logs\\walk.csv\n",
    "padded-footer": LONG + ",,\nEnd of export,,\n",
    "total": LONG + "Average,,-104.5\n",
    "joined-logs": text([*long_rows()[:6], long_rows()[0], *long_rows()[6:]]),
    "stray-spaces": LONG.replace("u3,BS2", " u3 ,bs2 "),
}


@pytest.mark.parametrize("form", WIDE_FORMS)
def test_every_wide_form_gives_the_same_instance(cli, tmp_path, form):
    instance, _ = imported(cli, write(tmp_path / "GAINS.CSV", WIDE_FORMS[form]))
    assert instance.digest == network().digest


@pytest.mark.parametrize("form", ["pandas", "pandas-no-index", "index", "index-no-header", "ids"])
def test_an_index_is_told_from_losses_though_both_are_positive(cli, tmp_path, form):
    path = write(tmp_path / "loss.csv", WIDE_FORMS[form].replace("-", ""))
    assert imported(cli, path, values="loss-db")[0].digest == network().digest


@pytest.mark.parametrize("form", LONG_FORMS)
def test_every_long_form_gives_the_same_instance(cli, tmp_path, form):
    path = write(tmp_path / "links.txt", LONG_FORMS[form])
    instance, _ = imported(cli, path, "--long", "user,station,gain")
    assert instance.digest == network().digest
    assert (instance.station_labels, instance.user_labels) == (tuple(STATIONS), tuple(USERS))


def test_long_columns_go_by_number_without_a_header(cli, tmp_path):
    rows = [[int(user[1]), int(bs[2]), gain] for user, bs, gain in long_rows()[1:]]
    np.save(tmp_path / "links.npy", rows)
    for path in (write(tmp_path / "links.csv", text(rows)), tmp_path / "links.npy"):
        assert imported(cli, path, "--long", "1,2,3")[0].digest == network().digest
    assert "--long '1,2,3'" in refusal(cli, tmp_path / "links.csv")


def test_a_first_link_that_is_not_heard_is_no_title_or_corner(cli, tmp_path):
    path = write(tmp_path / "t.csv", "u1,b1,\nu1,b2,-80\nu2,b1,-81\n")
    assert imported(cli, path, "--long", "1,2,3")[0].station_labels == ("b1", "b2")
    path = write(tmp_path / "t.csv", ",80,90\n70,81,91\n75,82,92\n72,83,93\n")
    assert imported(cli, path, values="loss-db")[0].gain_db.shape == (3, 4)


@pytest.mark.parametrize("separator", ",;\t")
def test_a_wide_sparse_table_keeps_every_station(cli, tmp_path, separator):
    gains = np.full((3, 4500), -np.inf)
    gains[0, 4400:], gains[1, :4400] = -80, -90
    gains[2, 4300] = -70
    rows = [[name, *row] for name, row in zip(STATIONS, cells(gains), strict=True)]
    for content in (text(rows, separator), text(cells(gains), separator)):
        instance, _ = imported(cli, write(tmp_path / "t.csv", content))
        np.testing.assert_array_equal(instance.gain_db, gains)


def test_repeats_are_averaged_in_linear_power(cli, tmp_path):
    path = write(tmp_path / "t.csv", "u,s,v\nz,b,-80\ny,a,-70\nz,b,-90\nz,b,-200\n")
    instance, said = imported(cli, path, "--long", "u,s,v", "--missing", "-200")
    assert instance.gain_db[0, 0] == pytest.approx(10 * np.log10(5.5e-9))
    assert instance.station_labels == ("b", "a")
    assert "averaged in linear power" in said and "left out of its average" in said


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (CLEAN.replace("-88.5", "-88.5x"), [], "row 4, column 3 ('BS2'): cannot read '-88.5x'"),
        (CLEAN.replace("-101.5", "oops"), [], "row 2, column 2 ('BS1'): cannot read 'oops'"),
        (text(cells()).replace("-101.5", "oops"), [], "row 1, column 1: cannot read 'oops'"),
        ("-80,x\n-81,-90\n-82,-91\n", [], "row 1, column 2: cannot read 'x'"),
        ("a,b,c\nx,y,-80\n-81,-90,-70\n-82,-91,-60\n", [], "row 2, column 1 ('a')"),
        ("a,b\nx,-90\ny,-91\n-82,-92\n", [], "row 2, column 1 ('a')"),
        ("u1,b1,oops\nu1,b2,-80\nu2,b1,-81\n", ["--long", "1,2,3"], "'oops'"),
        (CLEAN.replace("-99.0", "#DIV/0!"), [], "row 6, column 2"),
        (CLEAN.replace("-99.0", "-9_9"), [], "row 6, column 2"),
        (CLEAN.replace(",-97.0", ""), [], "row 4: has 3 cells where the table has 4"),
        (text(cells()).replace(",-115.0", ""), [], "row 1: has 2 cells"),
        (CLEAN.replace("u2", '"u2'), [], "row 3: a quotation mark"),
        (CLEAN, ["--columns", "AP*"], "the columns are user, BS1, BS2, BS3"),
        (LONG, [], "--long 'user,station,gain'"),
        (LONG, ["--long", "user,cell,gain"], "no column 'cell'"),
        (LONG.replace("-101.5", "oops"), ["--long", "user,station,gain"], "row 2, column 3"),
        (LONG.replace("u4,BS1", ",BS1"), ["--long", "user,station,gain"], "row 10, column 1"),
        ("", [], "empty"),
        ("user,BS1,BS2\n", [], "no row of numbers"),
        ("-80,-90\n-91,-81\n", [], "--stations-in"),
        ("# Created by Octave 7\n", [], "-v7"),
        (b"\x80\x04\x95", [], "pickle"),
    ],
)
def test_faults_are_named(cli, tmp_path, content, flags, cause):
    message = refusal(cli, write(tmp_path / "t.csv", content), *flags)
    assert "t.csv" in message and cause in message


def test_columns_are_chosen_by_glob_in_any_case(cli, tmp_path):
    rows = labelled(names=[f"AP{n} RSS [dB]" for n in range(3)])
    path = write(
        tmp_path / "t.csv", text([*row, 4000 if at else "RTT"] for at, row in enumerate(rows))
    )
    assert "column 5 ('RTT') looks like a distance" in refusal(cli, path)
    for glob in ("ap* rss*", "*[dB]", "AP0*,AP1*,AP2*"):
        assert imported(cli, path, "--columns", glob)[0].digest == network().digest


def test_a_word_of_the_users_own_can_mark_a_link_not_heard(cli, tmp_path):
    path = write(tmp_path / "t.csv", text(cells(absent="No Signal")))
    assert imported(cli, path, "--missing", "no signal")[0].digest == network().digest


def test_labels_follow_the_declared_encoding(cli, tmp_path):
    path = write(tmp_path / "t.csv", WIDE_FORMS["cp1251"])
    assert imported(cli, path, "--encoding", "cp1251")[0].station_labels[0] == "Станция 1"


def sheet_rows():
    numbers = [[None if np.isinf(value) else value for value in row] for row in GAINS.T.tolist()]
    return [["Gains"], [], [None, "user", *STATIONS]] + [
        [None, user, *row] for user, row in zip(USERS, numbers, strict=True)
    ]


def test_a_workbook_with_a_title_a_margin_and_notes(cli, tmp_path):
    path = write_workbook(tmp_path / "t.XLSX", Notes=[["Version", 2]], Gains=sheet_rows())
    instance, said = imported(cli, path)
    assert instance.digest == network().digest and "'Gains'" in said
    assert instance.user_labels == tuple(USERS)


def test_several_sheets_are_listed(cli, tmp_path):
    path = write_workbook(tmp_path / "t.xlsx", Day=[[-1, -2, -3]], Night=sheet_rows())
    assert "Day, Night" in refusal(cli, path)
    assert imported(cli, path, "--variable", "NIGHT")[0].digest == network().digest


@pytest.mark.parametrize(("cell", "cause"), [("#REF!", "row 5, column 3"), ("=1-99", "formulas")])
def test_a_broken_cell_in_a_workbook_is_not_a_blank(cli, tmp_path, cell, cause):
    rows = sheet_rows()
    rows[4][2] = cell
    assert cause in refusal(cli, write_workbook(tmp_path / "t.xlsx", Gains=rows))


def test_an_empty_edge_column_is_left_out_with_a_warning(cli, tmp_path):
    (tmp_path / "g.csv").write_text(",-110,-90\n,-100,-80\n,-99,-91\n,-99,-92\n")
    done = cli("import", "g.csv", "--out", "g.json", "--values", "gain-db")
    assert done.status == 0 and "left out 1 empty column" in done.err


def test_two_tabbed_columns_with_decimal_commas_and_blanks(cli, tmp_path):
    (tmp_path / "g.tsv").write_text("-100,5\t-110,25\n-99,1\t-111,1\n-102,2\t\n")
    assert cli("import", "g.tsv", "--out", "g.json", "--values", "gain-db").status == 0
    assert load("g.json").gain_db.tolist() == [[-100.5, -99.1, -102.2], [-110.25, -111.1, -np.inf]]
