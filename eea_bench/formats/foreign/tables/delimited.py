"""Text tables: their encoding, their separator and their rows."""

import codecs
import csv
import io
import logging
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from eea_bench.formats.foreign.tables.cells import Notation
from eea_bench.formats.foreign.tables.table import Row, Table
from eea_bench.formats.text import marked_encoding
from eea_bench.model.errors import InputError, shown

logger = logging.getLogger(__name__)

MAX_LINE_CHARACTERS = 1 << 27

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_QUOTED = re.compile(r'"[^"]*"')


def read_delimited(path: Path, data: bytes, encoding: str | None) -> Table:
    encoding = _encoding(path, data, encoding)
    lines = partial(_lines, data, encoding)
    head = [line[:4000] for line in islice(filter(str.strip, lines()), 60)]
    if not head:
        raise InputError("the file is empty")
    if any("\0" in line for line in head):
        raise InputError("holds zero bytes, so it is no text table; nor is it .mat, NumPy or .xlsx")
    if head[0].startswith("# Created by Octave"):
        raise InputError(
            "Octave's text format, but with no variable or not as Octave wrote it; use -v7"
        )
    if re.match(r'\s*(\{|\[\s*[-\d\[{"])', head[0]):
        raise InputError("this looks like JSON, not like a table")
    declared = re.fullmatch(r'"?sep=(.)"?\s*', head[0], re.IGNORECASE)
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(head)
    rows = _spaced_rows if separator == " " else partial(_separated_rows, separator=separator)
    return Table(lambda: rows(lines()), f"text separated by {_SEPARATORS[separator]}")


def _encoding(path: Path, data: bytes, asked: str | None) -> str:
    if marked := marked_encoding(data):
        return marked
    if asked:
        try:
            "a".encode(asked)
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {shown(asked)}") from None
        return asked
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), 1 << 22):
            decoder.decode(data[start : start + (1 << 22)])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        logger.info("%s is not UTF-8, and is read as Windows-1252 (cp1252)", path)
        return "cp1252"
    return "utf-8"


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    # A byte that cannot be decoded stays visible: it spoils a number, and keeps labels apart.
    text = io.TextIOWrapper(io.BytesIO(data), encoding, errors="backslashreplace")
    try:
        if len(data) < MAX_LINE_CHARACTERS // 4:  # An escaped byte takes four characters.
            yield from text
        for line in iter(partial(text.readline, MAX_LINE_CHARACTERS), ""):
            if len(line) == MAX_LINE_CHARACTERS:
                raise InputError(f"a line exceeds the limit of {MAX_LINE_CHARACTERS:,} characters")
            yield line
    except UnicodeError:
        raise InputError(f"not {encoding} text") from None


def _separator(head: list[str]) -> str:
    """Judged by the later lines with digits, since a title may hold anything."""
    lines = [_QUOTED.sub('""', line).strip(" \n") for line in head if re.search(r"\d", line)]
    lines = [line for line in lines if not re.match(r"[#%] ", line)]
    lines = lines[len(lines) // 3 :] or head

    def usual(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(line)) for line in lines) > len(lines)

    def is_tabbed(line: str) -> bool:
        # A tab at the edge is stray, unless the one number beside it has a blank neighbour.
        lone = re.fullmatch(r"\t*[-+−]?\d+(,\d+)?\t*", line)
        return "\t" in (line if lone else line.strip()) and not re.search(r"[,;]\t|\t[,;]", line)

    if usual(is_tabbed):
        return "\t"
    for separator in ";|":
        if usual(partial(_splits_off_number, separator)):
            return separator
    if usual(lambda line: "," in line) and not usual(_has_spaced_decimal_commas):
        return ","
    if usual(lambda line: "\t" in line):
        return "\t"
    return " " if usual(lambda line: len(line.split()) > 1) else ","


def _splits_off_number(separator: str, line: str) -> bool:
    cells = line.split(separator)
    numbers = (Notation().kind(cell) in ("number", "absent") for cell in cells)
    return len(cells) > 1 and ("," not in line or any(numbers))


def _has_spaced_decimal_commas(line: str) -> bool:
    """As in `-80,5 -91,25` and `u1 b1 -80,5`, but not in `user 1,85`."""
    words = line.split()[:-1] if len(line) > 3900 else line.split()
    with_commas = [word for word in words if "," in word]
    if not all(re.fullmatch(r"[-+−]?\d+,\d+([eE][-+]?\d+)?", word) for word in with_commas):
        return False
    signed = any(word[0] in "-−" for word in with_commas)
    return (signed and len(words) > 1) or bool(re.search(r",\d+ +[-+−]?\d", line))


def _separated_rows(lines: Iterator[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, separator):
                raise InputError(f"row {number}: a quotation mark is opened and never closed")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: cannot be split into cells ({error})") from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    return any(separator in cell.partition("\n")[2] and cell.count("\n") > 1 for cell in cells)


def _spaced_rows(lines: Iterator[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, start=1):
        if '"' in line:
            yield number, [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        else:
            yield number, line.split()
