"""Labels, legends and axes that the figures share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from eea_bench.formats.text import printable
from eea_bench.report.analyse.analysis import Analysis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_LEGEND_ROW_IN = 0.14


@cache
def _glyphs() -> frozenset[int]:
    from matplotlib.font_manager import findfont, get_font

    fonts = (get_font(findfont(name)) for name in ("STIXGeneral", "DejaVu Sans"))
    return frozenset(code for font in fonts for code in font.get_charmap())


def label(text: str, longest: int = 44) -> str:
    """A user's text on one line. What the fonts lack is spelled as its code point."""
    text = "".join(
        each if each.isascii() or ord(each) in _glyphs() else f"[U+{ord(each):04X}]"
        for each in printable(text)
    )
    # The points of a grid differ at the end, so it is the middle that goes.
    kept = longest // 2
    return text if len(text) <= longest else f"{text[: kept - 1]}…{text[-kept:]}"


def legend(figure: Figure, entries: Sequence[tuple[str, Mapping[str, Any]]]) -> None:
    """Above the axes, where it hides nothing. The figure grows to make room."""
    from matplotlib.lines import Line2D

    if not entries:
        return
    texts = [label(text) for text, _ in entries]
    rows = next((rows for rows in range(1, len(texts)) if _fits(texts, rows)), len(texts))
    plain = all(keywords["linestyle"] == "none" for _, keywords in entries)
    handles = [Line2D([], [], **keywords) for _, keywords in entries]
    box = figure.legend(
        handles,
        ["-"] * len(texts),
        loc="outside upper center",
        handlelength=1.0 if plain else 2.8,
        ncols=math.ceil(len(texts) / rows),
    )
    for shown, text in zip(box.get_texts(), texts, strict=True):
        shown.set_text(text)  # Given at once, a name with a leading underscore would be hidden.
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_IN * rows)


def _fits(texts: Sequence[str], rows: int) -> bool:
    columns = np.array_split([len(text) for text in texts], math.ceil(len(texts) / rows))
    return bool(sum(34 + 3.5 * column.max() for column in columns) <= 255)


def plain_log_ticks(axis: Axis) -> None:
    """Decimal labels, since the usual powers of ten need the mathematics that is switched off."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,), numticks=8))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: _decimal(value)))


def _decimal(value: float) -> str:
    if not 0.9e-4 < value < 1.1e5:
        return np.format_float_scientific(value, 2, trim="-", exp_digits=1).replace("-", "−")
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def gap_axis(axes: Axes, direction: str, gaps_percent: Iterable[float]) -> None:
    """Logarithmic, but linear near 0, so that 0, 0.1% and 100% can all be seen."""
    top = 1.6 * max([1.0, *(each for each in gaps_percent if math.isfinite(each))])
    getattr(axes, f"set_{direction}scale")("symlog", linthresh=0.1, linscale=0.5)
    ticks = [each for each in (0, 0.1, 0.3, 1, 3, 10, 30, 100) if each < top]
    axis = getattr(axes, f"{direction}axis")
    axis.set_ticks(ticks, [f"{each:g}" for each in ticks])
    axis.set_ticks([], minor=True)
    axes.set(**{f"{direction}lim": (-0.025, top)})


def gap_title(analysis: Analysis) -> str:
    return f"Gap to the {'optimum' if analysis.all_proven else 'best known value'} (%)"
