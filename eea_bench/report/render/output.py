"""The files of a report. Those of the folder's last report go; a user's own files stay."""

import logging
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from eea_bench.formats.files import write_bytes
from eea_bench.model.errors import InputError
from eea_bench.report.compose.data import Row
from eea_bench.report.compose.document import Alert, Block, Paragraph, Picture, Table
from eea_bench.report.figures.canvas import render
from eea_bench.report.render.html import html
from eea_bench.report.render.latex import latex_paragraph, latex_table
from eea_bench.report.render.markdown import markdown
from eea_bench.report.render.tidy import csv_text

logger = logging.getLogger(__name__)

MARKDOWN = "report.md"
NO_FIGURES = "EEA_BENCH_NO_FIGURES"

_PAGE = "report.html"
_INDEX = ".report-files"
_GENERATED = re.compile(
    r"figures/[\w-]+\.(png|pdf)|tables/[\w-]+\.tex|[\w-]+\.csv|report(-new)?\.html|report-new\.md"
)
_FIGURE_FORMATS = ("png", "pdf")


def write_files(
    folder: Path, blocks: Sequence[Block], data: Mapping[str, Iterable[Row]]
) -> list[str]:
    """Markdown first and figures last, so that an interruption costs the least.

    Returns a notice for each file that another program holds, as Excel does on Windows.
    """
    pictures = [block for block in blocks if isinstance(block, Picture)]
    texts = dict(_latex_files(blocks)) | {name: csv_text(rows) for name, rows in data.items()}
    figures = [f"figures/{each.name}.{ending}" for each in pictures for ending in _FIGURE_FORMATS]
    files = _Files(folder, [*texts, *figures, _PAGE])
    files.write(MARKDOWN, markdown(blocks).encode())
    files.remove_last_report()
    for name, text in texts.items():
        files.write(name, text.encode())
    images = {} if os.environ.get(NO_FIGURES, "0") not in ("", "0") else _draw(files, pictures)
    if files.stale:
        blocks = [blocks[0], Alert(" ".join(files.notices()), "Out of date."), *blocks[1:]]
        files.write(MARKDOWN, markdown(blocks).encode())
    files.write(_PAGE, html(blocks, images).encode())
    files.write_index()
    return list(files.notices())


class _Files:
    def __init__(self, folder: Path, planned: Sequence[str]) -> None:
        self._folder, self._planned = folder, planned
        self.stale: dict[str, str | None] = {}
        """By file that could not be replaced or removed, the file that has its new content."""

    def remove_last_report(self) -> None:
        last: list[str] = []
        with suppress(OSError):
            last = (self._folder / _INDEX).read_text(errors="replace").splitlines()
        for name in filter(_GENERATED.fullmatch, last):
            try:
                if name not in self.stale.values():
                    (self._folder / name).unlink(missing_ok=True)
            except OSError:
                self.stale[name] = None
        self.write_index()

    def write_index(self) -> None:
        names = [*self._planned, *self.stale, *filter(None, self.stale.values())]
        write_bytes(self._folder / _INDEX, "\n".join([*dict.fromkeys(names), ""]).encode())

    def write(self, name: str, content: bytes) -> None:
        path = self._folder / name
        self.stale.pop(name, None)
        try:
            write_bytes(path, content)
        except InputError:
            if not path.exists():
                raise
            with suppress(OSError):
                if path.read_bytes() == content:
                    return
            beside = PurePosixPath(name).with_stem(f"{path.stem}-new")
            write_bytes(self._folder / beside, content)
            self.stale[name] = str(beside)

    def notices(self) -> Iterator[str]:
        for name, beside in self.stale.items():
            new = f" The new one is {beside}." if beside else ""
            yield (
                f"{name} is from an earlier report, and could not be replaced: is it open in "
                f"another program?{new} Close it, and run `report` on the folder."
            )


def _latex_files(blocks: Sequence[Block]) -> Iterable[tuple[str, str]]:
    for block in blocks:
        if isinstance(block, Table | Paragraph) and block.name:
            text = latex_table(block) if isinstance(block, Table) else latex_paragraph(block)
            yield f"tables/{block.name}.tex", text


def _draw(files: _Files, pictures: Sequence[Picture]) -> dict[str, bytes]:
    images = {}
    for picture in pictures:
        try:
            drawn = render(picture.draw, _FIGURE_FORMATS, picture.warning)
        except Exception as error:  # Whatever it is, it must not cost the rest of the report.
            logger.warning("the figure %r could not be drawn: %r", picture.name, error)
            continue
        for ending, content in drawn.items():
            files.write(f"figures/{picture.name}.{ending}", content)
        images[picture.name] = drawn["png"]
    return images
