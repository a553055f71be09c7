"""Numbers and lists as a report prints them."""

import math
from collections.abc import Iterable

from eea_bench.model.problem.objectives import OPTIMALITY_GAP

NONE = "–"


def number(value: float, digits: int = 3) -> str:
    """To `digits` significant figures, with trailing zeros, and no exponent in the usual range."""
    if math.isnan(value):
        return NONE
    if value == 0 or not 1e-6 <= abs(value) < 1e9:
        return f"{value + 0.0:.{digits}g}"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}"


def percent(share: float) -> str:
    """Without the sign. Only a share within the optimality tolerance is printed as 0."""
    if abs(share) <= OPTIMALITY_GAP:
        return "0"
    return f"{100 * share:.2f}" if abs(share) >= 1e-3 else number(100 * share, 2)


def gap_text(low: float, high: float) -> str:
    """A gap, an interval of gaps or, with no bound, the least that it can be."""
    if math.isnan(low) or math.isnan(high):
        return NONE
    if math.isinf(high):
        return "best known" if low <= OPTIMALITY_GAP else f"≥ {percent(low)}%"
    ends = dict.fromkeys([percent(low), percent(high)])
    return "–".join(ends) + "%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def series(items: Iterable[str], most: int = 8) -> str:
    """'a, b and c', cut short past `most`."""
    words = list(items)
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def capitalised(text: str) -> str:
    """A Greek letter is a symbol, and stays as it is."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def lowered(title: str) -> str:
    """A title inside a sentence. An abbreviation or a person's name stays as it is."""
    first = title.partition(" ")[0]
    return title[0].lower() + title[1:] if first[1:].islower() and "'" not in first else title


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def shortened(text: str, longest: int = 400) -> str:
    return text if len(text) <= longest else text[:longest] + "…"
