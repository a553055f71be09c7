"""The files of a report. Those of the folder's last report go; a user's own files stay."""

import logging
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from eea_bench.formats.files import write_bytes
from eea_bench.report.compose.document import Block, Paragraph, Picture, Table
from eea_bench.report.figures.canvas import render
from eea_bench.report.render.html import html
from eea_bench.report.render.latex import latex_paragraph, latex_table
from eea_bench.report.render.markdown import markdown
from eea_bench.report.render.tidy import Row, write_csv

logger = logging.getLogger(__name__)

MARKDOWN = "report.md"
NO_FIGURES = "EEA_BENCH_NO_FIGURES"

_PAGE = "report.html"
_INDEX = ".report-files"
_GENERATED = re.compile(r"figures/[\w-]+\.(png|pdf)|tables/[\w-]+\.tex|[\w-]+\.csv|report\.html")
_FIGURE_FORMATS = ("png", "pdf")


def write_files(folder: Path, blocks: Sequence[Block], data: Mapping[str, Iterable[Row]]) -> None:
    """Markdown first and figures last, so that an interruption costs the least."""
    pictures = [block for block in blocks if isinstance(block, Picture)]
    latex = dict(_latex_files(blocks))
    figures = [f"figures/{each.name}.{ending}" for each in pictures for ending in _FIGURE_FORMATS]
    write_bytes(folder / MARKDOWN, markdown(blocks).encode())
    _remove_last_report(folder)
    write_bytes(folder / _INDEX, "\n".join([*latex, *data, *figures, _PAGE, ""]).encode())
    for name, text in latex.items():
        write_bytes(folder / name, text.encode())
    for name, rows in data.items():
        write_csv(folder / name, rows)
    images = {} if os.environ.get(NO_FIGURES, "0") not in ("", "0") else _draw(folder, pictures)
    write_bytes(folder / _PAGE, html(blocks, images).encode())


def _latex_files(blocks: Sequence[Block]) -> Iterable[tuple[str, str]]:
    for block in blocks:
        if isinstance(block, Table | Paragraph) and block.name:
            text = latex_table(block) if isinstance(block, Table) else latex_paragraph(block.text)
            yield f"tables/{block.name}.tex", text


def _remove_last_report(folder: Path) -> None:
    with suppress(OSError):
        for name in (folder / _INDEX).read_text(errors="replace").splitlines():
            if _GENERATED.fullmatch(name):
                (folder / name).unlink(missing_ok=True)


def _draw(folder: Path, pictures: Sequence[Picture]) -> dict[str, bytes]:
    images = {}
    for picture in pictures:
        try:
            files = render(picture.draw, _FIGURE_FORMATS)
        except Exception as error:  # Whatever it is, it must not cost the rest of the report.
            logger.warning("the figure %r could not be drawn: %r", picture.name, error)
            continue
        for ending, content in files.items():
            write_bytes(folder / "figures" / f"{picture.name}.{ending}", content)
        images[picture.name] = files["png"]
    return images
