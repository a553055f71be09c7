"""A look at the top left corner of a table, from which its layout is judged."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from eea_bench.formats.foreign.tables.cells import Kind, Notation
from eea_bench.formats.foreign.tables.table import Table

PROBED_COLUMNS = 2000
COMMENT = re.compile(r"\s*(#+|%+|//)(\s+|$)|```")

_FEWEST_ROWS, _MOST_ROWS, _ENOUGH_CELLS = 40, 400, 20_000


@dataclass(frozen=True)
class Probe:
    """The start of one of a table's first rows."""

    number: int
    cells: list[str]
    kinds: list[Kind]
    width: int

    @property
    def filled(self) -> int:
        return len(self.kinds) - self.kinds.count("blank")

    @property
    def marked(self) -> bool:
        """Whether it starts like a comment, as NumPy's headers do too."""
        return bool(COMMENT.match(self.cells[0]))


def probe(table: Table, notation: Notation) -> list[Probe]:
    probes: list[Probe] = []
    for number, cells in table.rows():
        if any(map(str.strip, cells)):
            head = cells[:PROBED_COLUMNS]
            # In a wide, sparse table, a row's first value may lie further right than we look.
            head += islice(filter(str.strip, cells[PROBED_COLUMNS:]), 1)
            probes.append(Probe(number, head, list(map(notation.kind, head)), len(cells)))
            if len(probes) >= min(_MOST_ROWS, max(_FEWEST_ROWS, _ENOUGH_CELLS // len(head))):
                break
    return probes


def is_comment(cells: Sequence[str], width: int) -> bool:
    """A label such as `# 3` does not make a whole row of data a comment."""
    marker = COMMENT.match(cells[0])
    return bool(marker and (len(cells) != width or width == 1 or marker.end() == len(cells[0])))
