"""A document as GitHub's Markdown."""

import re
from collections.abc import Iterable, Sequence

from eea_bench.formats.text import printable
from eea_bench.report.compose.document import (
    Alert,
    Block,
    Bullets,
    Command,
    Heading,
    Paragraph,
    Picture,
    Table,
)

# Only what could act as markup where it stands, so that `eea[max_outer=5]` reads well unrendered.
_MARKUP = re.compile(
    r"""[\\`*|~$]
    | (?<![^\W_])_ | _(?![^\W_])    # Inside a word, an underscore is a letter.
    | (?<=\])[(:]                   # A link, or the definition of one.
    | :(?=//) | (?<=www)\.          # A bare address.
    | \#(?=\#*$)                    # The end of a heading.
    """,
    re.VERBOSE | re.IGNORECASE,
)
_OPENS_BLOCK = re.compile(r"^(\d*)([-+#=]|(?<=\d)[.)](?=\s|$)|(?<!\d)\[(?=[ xX!]))")


def escape(text: str) -> str:
    text = _MARKUP.sub(r"\\\g<0>", printable(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_block, blocks)) + "\n"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"{'#' * block.level} {escape(block.text)}"
        case Alert():
            return f"> {_paragraph(block)}"
        case Paragraph():
            return _paragraph(block)
        case Bullets():
            return "\n".join(f"- {_paragraph(item)}" for item in block.items)
        case Command():
            return f"    {printable(block.text)}"
        case Table():
            return "\n\n".join([_table(block), *(_paragraph(Paragraph(n)) for n in block.notes)])
        case Picture():
            caption = _paragraph(Paragraph(block.caption, f"{block.title}."))
            path = f"figures/{block.name}"
            return f"![{block.name}]({path}.png)\n\n{caption} [PDF]({path}.pdf)"


def _paragraph(paragraph: Paragraph) -> str:
    text = escape(paragraph.text).strip()
    if paragraph.lead:
        return f"**{escape(paragraph.lead).strip()}** {text}".rstrip()
    return _OPENS_BLOCK.sub(r"\1\\\2", text)


def _table(table: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(escape, cells))} |"

    rule = [":--" if index in table.text_columns else "--:" for index in range(len(table.header))]
    return "\n".join([line(table.header), f"|{'|'.join(rule)}|", *map(line, table.rows)])
