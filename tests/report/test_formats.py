"""Users' names stay text in every format, and each format opens in the tool that it is for."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from eea_bench.formats.text import printable
from eea_bench.report.compose.document import Bullets, Heading, Paragraph, Table
from eea_bench.report.render.latex import latex_table
from eea_bench.report.render.latex_text import escape
from eea_bench.report.render.markdown import markdown
from tests.report.folders import AWKWARD_NAMES, PARSER, exact, read_csv, reported, run

PIECES = [*"\\`*_[]()<>|~$&#!:-+=.1 a\n", "www.", "://", "&amp;", "<b>", "**", "\x1b"]
MARKUP = st.lists(st.sampled_from(PIECES), max_size=8).map("".join).filter(str.strip)


def tool(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"{names[0]} is not installed")


@pytest.fixture
def awkward(tmp_path):
    records = []
    for place, instance in enumerate(AWKWARD_NAMES):
        records.append(exact(instance, 10.0, position=place))
        for index, solver in enumerate(AWKWARD_NAMES):
            records.append(run(instance, solver, 9.8 - index - place / 10, position=place))
        failed = {"status": "error", "message": instance + "\x1b[2J\n", "position": place}
        records.append(run(instance, "broken", **failed))
    return reported(tmp_path, records)


@given(MARKUP)
def test_any_text_comes_back_from_markdown_as_it_went_in(text):
    blocks = [
        Heading(text),
        Paragraph(text),
        Bullets([Paragraph(text)]),
        Table(header=[text, "b"], rows=[[text, text]]),
    ]
    page = PARSER.render(markdown(blocks))
    shown = re.findall(r"<(h2|p|li|th|td)[^>]*>([^<\n]*)</\1>", page)
    expected = printable(text).strip()
    assert [html.unescape(each) for _, each in shown] == [expected] * 4 + ["b"] + [expected] * 2


def test_a_request_for_a_solver_reads_the_same_unrendered():
    assert markdown([Paragraph("eea[max_outer=5]")]) == "eea[max_outer=5]\n"


def test_names_stay_text_in_markdown_and_in_the_terminal(awkward):
    assert set(AWKWARD_NAMES) < set(awkward.summary)
    assert "<b>" not in awkward.text and "\x1b" not in awkward.text
    assert all(name[:36] in awkward.report.summary for name in AWKWARD_NAMES)
    assert max(map(cell_len, awkward.report.summary.splitlines())) <= 80


def test_no_csv_cell_is_a_formula(awkward):
    for name in ("runs.csv", "summary.csv", "pairs.csv"):
        cells = {cell for row in read_csv(awkward.folder / name) for cell in row.values()}
        assert "'=1+1" in cells and "a|b" in cells
        assert not any(cell.startswith(("=", "@", "+")) for cell in cells)


def test_latex_keeps_letters_and_spells_out_the_rest():
    assert escape("é_λ基--") == r"\'{e}\_$\lambda${[}U+57FA{]}-{\kern0pt}-"


def test_the_tables_compile_and_fit_an_ieee_page(awkward):
    pdflatex, folder = tool("pdflatex"), awkward.folder
    if not subprocess.run([tool("kpsewhich"), "IEEEtran.cls"], capture_output=True).stdout:
        pytest.skip("IEEEtran is not installed")
    letters = "".join(map(chr, [*range(32, 0x180), *range(0x391, 0x3CA)]))
    rows = [[letters[start : start + 4], "W" * 60] for start in range(0, len(letters), 4)]
    long = Table(name="long", header=["a", "b"], rows=rows, text_columns=(0, 1))
    (folder / "tables/long.tex").write_text(latex_table(long), encoding="ascii")
    inputs = "".join(rf"\input{{tables/{p.name}}}\clearpage" for p in folder.glob("tables/*.tex"))
    preamble = r"\documentclass[journal]{IEEEtran}\usepackage{booktabs}"
    (folder / "paper.tex").write_text(rf"{preamble}\begin{{document}}{inputs}\end{{document}}")
    command = [pdflatex, "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout
    assert not re.findall(r"Overfull.*|Float too large.*", done.stdout)


def test_the_page_sorts_its_tables_in_a_browser(awkward, tmp_path):
    browser = tool("chromium", "chromium-browser", "google-chrome")
    page = (awkward.folder / "report.html").read_text(encoding="utf-8")
    assert not re.findall(r'(?:src|href)="(?!data:)', page)
    probe = """<script>
    const table = document.querySelector("table");
    const title = [...table.tHead.rows[0].cells].find(cell => cell.textContent == "Mean gap");
    const rows = table.tBodies[0].rows;
    const order = () => (title.click(), [...rows].map(row => row.cells[0].textContent));
    document.body.textContent = JSON.stringify([document.title, order(), order()]);
    </script>"""
    (tmp_path / "probe.html").write_text(page.replace("</body>", probe + "</body>"), "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    command = [browser, *flags, (tmp_path / "probe.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    title, rising, falling = json.loads(html.unescape(re.search(r"<body>(.*)", dom)[1]))
    assert title == "Gap report"
    assert rising == ["Exact", *AWKWARD_NAMES, "broken"]
    assert falling == [*reversed(AWKWARD_NAMES), "Exact", "broken"]
