"""What one cell of a table holds."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

Kind = Literal["blank", "absent", "number", "word"]

UNCOMPUTED = "a formula that was never computed"
"""What a workbook's cell holds in place of a value that nobody worked out."""

_WHOLE_AS_DECIMAL = re.compile(r"\d+[.,]0+|\d[.,]\d+[eE]\+\d\d")
_ABSENT = frozenset({"n/a", "#n/a", "na", "<na>", "n.a.", "null", "none", "-", "--"})
_MINUS_SIGNS = str.maketrans(dict.fromkeys("−‐‑‒–—", "-") | {"∞": "inf"})
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]*)?(e[-+][0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# Meant as a number, if not readable as one: never to be passed over as a label or a title.
_NUMBER_LIKE = re.compile(r"-[\d.,]|[(+]?[\d.,]+\)?-?( ?dbm?)?$")


def tidy(cell: str) -> str:
    """A name or label without stray spaces, and with one spelling for each accent."""
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def plain_label(cell: str) -> str:
    """`tidy`, and a whole number as such: pandas may write `1.0`, and NumPy `1.000e+00`."""
    label = tidy(cell)
    if label.isdecimal():
        return label if label.isascii() else folded(label)
    if _WHOLE_AS_DECIMAL.fullmatch(label):
        number = Decimal(label.replace(",", "."))
        return f"{number:.0f}" if number == number.to_integral_value() else label
    return label


def folded(cell: str) -> str:
    """The form in which names are compared."""
    return " ".join(unicodedata.normalize("NFKC", cell).casefold().split())


def counts_up(numbers: Sequence[float | None]) -> bool:
    """From 0 or from 1, as an index does."""
    return any(list(numbers) == list(range(first, first + len(numbers))) for first in (0, 1))


def name_key(name: str) -> str:
    """`Power (dBm)` and `power_dbm` give the same key."""
    return re.sub(r"[\W_]+", "", folded(name))


@dataclass(frozen=True)
class Notation:
    """How a table writes its numbers."""

    absent_words: frozenset[str] = frozenset()
    """The user's own words for a missing value, folded."""
    has_points: bool = False
    """Whether decimal points occur, which puts `1,234` in doubt."""

    def number(self, cell: str) -> float | None:
        """The cell's value: NaN if it is blank or says so, None if it cannot be read."""
        text = _plain(cell)
        if not text or text in _ABSENT or folded(cell) in self.absent_words:
            return math.nan
        if "_" in text or (self.has_points and _THOUSANDS.fullmatch(text)):
            return None
        try:
            return float(text.replace(",", "."))
        except ValueError:
            return None

    def numbers(self, cells: Sequence[str]) -> list[float | None]:
        """`number` for many cells, at the speed of `float` where that is enough."""
        if "_" not in "".join(cells):
            try:
                if all(cells):
                    return list(map(float, cells))
                return [float(cell) if cell else math.nan for cell in cells]
            except ValueError:
                pass
        known = {cell: self.number(cell) for cell in set(cells)}
        return [known[cell] for cell in cells]

    def kind(self, cell: str) -> Kind:
        if _PLAIN_NUMBER.fullmatch(cell):
            return "number"
        if not cell.strip():
            return "blank"
        value = self.number(cell)
        if value is None:
            return "number" if _NUMBER_LIKE.match(_plain(cell)) or cell == UNCOMPUTED else "word"
        return "absent" if math.isnan(value) else "number"


def _plain(cell: str) -> str:
    return cell.strip().lower() if cell.isascii() else folded(cell).translate(_MINUS_SIGNS)
