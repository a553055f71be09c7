"""A document as one page that needs no other file and no network."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.resources import files

from eea_bench.formats.text import printable
from eea_bench.report.compose.document import Block


def html(blocks: Sequence[Block], images: Mapping[str, bytes], whole: bool = True) -> str:
    """`images` holds a PNG for each picture that could be drawn. Unless `whole`, it is a part
    of somebody else's page, with no style and no script."""
    from jinja2 import Environment

    environment = Environment(
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: printable(value) if type(value) is str else value,  # Not Markup.
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda data: b64encode(data).decode()
    template = files(__package__).joinpath("page.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(blocks=blocks, images=images, whole=whole)
