"""Wireless InSite's `.p2m` files of received power, path loss or path gain."""

import re
from collections.abc import Iterator
from pathlib import Path

from eea_bench.formats.foreign.tables.table import Row, Table
from eea_bench.formats.text import marked_encoding
from eea_bench.model.errors import InputError

_PLACE = ("Rx", "X(m)", "Y(m)", "Z(m)", "Distance(m)")
# The code in a file's name, the words in its header, and our name for the column.
_KINDS = (
    ("power", r"power ?[(\[]dbm|received power", "Power(dBm)"),
    ("pl", r"(?<!excess )(?<!excess)(?<!space )(?<!space)path ?loss", "PathLoss(dB)"),
    ("pg", r"path ?gain", "PathGain(dB)"),
)
_NO_PATH = re.compile(r"-?250(\.0*)?")


def read_insite(path: Path, data: bytes) -> Table:
    """A row is a receiver's number, x, y, z, its distance, the value, and perhaps a phase."""
    lines = data.decode(marked_encoding(data) or "utf-8", "replace").splitlines()
    header = " ".join(line for line in lines[:20] if line.lstrip().startswith("#")).lower()
    codes = path.name.lower().split(".")[1:]
    named = [name for _, words, name in _KINDS if re.search(words, header)]
    named += [name for code, _, name in _KINDS if code in codes]

    def rows() -> Iterator[Row]:
        for number, line in enumerate(lines, start=1):
            if (cells := line.split()) and not cells[0].startswith("#"):
                if len(cells) > len(_PLACE) and _NO_PATH.fullmatch(cells[len(_PLACE)]):
                    cells[len(_PLACE)] = ""
                yield number, cells

    width = len(next(rows(), (0, []))[1])
    if not named or width - len(_PLACE) not in (1, 2):
        raise InputError(
            "of Wireless InSite's files, those with one value for each receiver are read: "
            "*.power.*.p2m, *.pl.*.p2m and *.pg.*.p2m"
        )
    return Table(
        rows,
        "Wireless InSite, where ±250 means no path",
        names=[*_PLACE, named[0], "Phase(deg)"][:width],
        value_column=named[0],
        position_columns="X(m),Y(m)",
    )
