"""The columns that a flag names, and those that a wide table gives with no flag."""

import logging
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from eea_bench.formats.foreign.tables.cells import counts_up, folded, name_key
from eea_bench.formats.foreign.tables.heading import column_names
from eea_bench.formats.foreign.tables.layout import Layout
from eea_bench.formats.foreign.tables.probe import PROBED_COLUMNS
from eea_bench.formats.importing.request import Request
from eea_bench.formats.variable import listing
from eea_bench.model.errors import InputError, shown

logger = logging.getLogger(__name__)

_INDEX_NAME = re.compile(
    r"(user|ue|station|bs|cell|ap|site|sample|point|location|row|drop|tx|rx)?s?"
    r"(id|index|idx|no|nr|number|name|label)?|unnamed0|pci"
)
_OTHER_NAME = re.compile(
    r"(pos)?[xyz]m?|lat(itude)?|lon(gitude)?|lng|time(stamp)?|date|floor|total"
)


def with_numbered_header(layout: Layout, small_values: bool) -> Layout:
    """Take a first row of numbers as the header if it names the columns, as pandas' does.

    `small_values` says that 1, 2 and 3 could be links too, as rates and SINRs can.
    """
    first, *rest = layout.sample
    if layout.names is not None or not rest:
        return layout
    corner = first.kinds[0] != "number"
    pairs = list(zip(first.cells, first.kinds, strict=True))[corner:]
    ids = [layout.notation.number(cell) for cell, kind in pairs if kind != "blank"]
    if not _are_ids(ids) or len(ids) < 2 - corner:
        return layout
    below = [layout.notation.number(cell) for cell in rest[0].cells[1:]]
    is_sure = corner and _heads_labels(layout)
    if small_values and not is_sure:
        if len(ids) < 3 or not counts_up(ids):
            return layout
        is_header = ids[0] == 0 or _unlike_ids(below)
        use = "the header" if is_header else "links"
        logger.warning(
            "row %d counts up, and is taken as %s; a row of names settles it", first.number, use
        )
        if not is_header:
            return layout
    elif is_sure or counts_up(ids) or _unlike_ids(below):
        logger.info("row %d numbers the columns, and is taken as the header", first.number)
    else:
        return layout
    names = column_names(layout.table, first, layout.width, rest)
    return replace(layout, names=names, sample=rest)


def _heads_labels(layout: Layout) -> bool:
    """Whether the first cell is the corner above a column of labels, and not a link unheard."""
    first, second = layout.sample[:2]
    if first.kinds[0] == "blank":
        return second.kinds[0] == "word" or counts_up(_sampled(layout, 0)[1:])
    return bool(_INDEX_NAME.fullmatch(name_key(first.cells[0]))) and first.kinds[0] == "word"


def matching_columns(layout: Layout, patterns: str, flag: str) -> list[int]:
    """In the table's order, those that a list of names, wildcards, numbers and ranges names."""
    if whole := _matching(layout, patterns):  # A name may hold a comma.
        return whole
    found = {each: _matching(layout, each) for each in patterns.split(",") if each.strip()}
    unmatched = ", ".join(shown(each) for each, columns in found.items() if not columns)
    if not any(found.values()):
        raise InputError(f"{flag}: no column matches {shown(patterns)}; {known_columns(layout)}")
    if unmatched:
        logger.warning("%s: no column matches %s", flag, unmatched)
    return sorted({column for columns in found.values() for column in columns})


def _matching(layout: Layout, pattern: str) -> list[int]:
    globs = folded(pattern), folded(pattern).replace("[", "[[]")  # As in `RSS [dBm]`.
    names = enumerate(map(folded, layout.names or ()))
    named = [at for at, name in names if name and any(fnmatchcase(name, each) for each in globs)]
    numbers = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", pattern.strip())
    if named or not numbers:
        return named
    first, last = int(numbers[1]), int(numbers[2] or numbers[1])
    return list(range(first - 1, last)) if first >= 1 and last <= layout.width else []


def known_columns(layout: Layout) -> str:
    known = f"the columns are {listing(layout.names)}" if layout.names else "there is no header"
    return f"{known}. Numbers from 1 to {layout.width} also serve"


def position_columns(layout: Layout, request: Request) -> list[int]:
    wanted = request.positions or layout.table.position_columns
    names = wanted.split(",") if wanted else []
    found = [at for name in names for at in matching_columns(layout, name, "--positions")]
    if wanted and len(found) != 2:
        raise InputError(f"--positions: expected two columns, as X,Y; got {shown(wanted)}")
    return found


def classify_columns(layout: Layout, small_values: bool) -> tuple[list[int], list[int]]:
    """The columns that label the rows, and those with values."""
    labels: list[int] = []
    values: list[int] = []
    leading = True
    for column in range(min(layout.width, PROBED_COLUMNS)):
        kinds = [row.kinds[column] for row in layout.sample if column < len(row.kinds)]
        name = layout.names[column] if layout.names else None
        words, numbers = kinds.count("word"), kinds.count("number")
        negative = any(each and each < 0 for each in _sampled(layout, column)) if words else False
        if name and _OTHER_NAME.fullmatch(name_key(name)):
            continue
        if leading and (
            (words > numbers and not negative) or _is_index(layout, column, name, small_values)
        ):
            labels.append(column)
            values.clear()  # Only a blank margin can have come before.
        elif words and not numbers:
            labels.append(column)
        else:
            values.append(column)
            leading &= not name and kinds.count("blank") == len(kinds)
    return labels, values + list(range(PROBED_COLUMNS, layout.width))


def _sampled(layout: Layout, column: int) -> list[float | None]:
    cells = (row.cells[column] if column < len(row.cells) else "" for row in layout.sample)
    return [layout.notation.number(cell) for cell in cells]


def _is_index(layout: Layout, column: int, name: str | None, small_values: bool) -> bool:
    if column == layout.width - 1:
        return False
    numbers = _sampled(layout, column)
    if name and _INDEX_NAME.fullmatch(name_key(name)) and _are_ids(list(set(numbers))):
        return True
    if not _are_ids(numbers):
        return False
    if small_values and name != "":
        return False  # If it counts, the review offers to leave it out.
    if name == "" or (len(numbers) > 1 and counts_up(numbers)):
        return True
    return len(numbers) > 2 and _unlike_ids(_sampled(layout, column + 1))


def _unlike_ids(numbers: Sequence[float | None]) -> bool:
    """Whether, beside these, whole numbers from 0 up can only be names."""
    values = [each for each in numbers if each and math.isfinite(each)]
    fractions = sum(not each.is_integer() for each in values)
    return bool(values) and (max(values) < 1 or fractions >= max(4, 0.75 * len(values)))


def _are_ids(numbers: Sequence[float | None]) -> bool:
    whole = all(each is not None and each >= 0 and each.is_integer() for each in numbers)
    return whole and len(set(numbers)) == len(numbers) > 0
