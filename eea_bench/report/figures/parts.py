"""Labels, legends and axes that the figures share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from eea_bench.formats.text import printable
from eea_bench.report.analyse.analysis import Analysis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

Plot = Callable[["Axes", Analysis], None]
"""Draws on any axes, and leaves the entries of its legend there."""

FAILURES_IN_GAPS = "failures count as 100%"

_REMARK = "remark"
_LEGEND_ROW_IN = 0.14
_LEGEND_WIDTH_PT = 246


def alone(figure: Figure, plot: Plot, analysis: Analysis, height_in: float) -> None:
    figure.set_figheight(height_in)
    plot(figure.subplots(), analysis)
    legend(figure)


@cache
def _glyphs() -> frozenset[int]:
    from matplotlib.font_manager import findfont, get_font

    fonts = (get_font(findfont(name)) for name in ("STIXGeneral", "DejaVu Sans"))
    return frozenset(code for font in fonts for code in font.get_charmap())


def label(text: str, longest: int = 44) -> str:
    """A user's text on one line. What the fonts lack is spelled as its code point."""
    from matplotlib import rcParams

    text = "".join(
        each if each.isascii() or ord(each) in _glyphs() else f"[U+{ord(each):04X}]"
        for each in printable(text)
    )
    # The points of a grid differ at the end, so it is the middle that goes.
    kept = longest // 2
    text = text if len(text) <= longest else f"{text[: kept - 1]}…{text[-kept:]}"
    return text.replace("$", r"\$") if rcParams["text.parse_math"] else text


def two_lines(title: str, longest: int) -> str:
    """An axis title that is too long for one line breaks before its unit, or near its middle."""
    spaces = [at for at, character in enumerate(title) if character == " "]
    if len(title) <= longest or not spaces:
        return title
    at = title.rfind(" (")
    if not 0 < at <= longest:
        at = min(spaces, key=lambda each: abs(2 * each - len(title)))
    return f"{title[:at]}\n{title[at + 1 :]}"


def add_entry(axes: Axes, text: str, keywords: Mapping[str, Any]) -> None:
    """For the legend. Matplotlib would hide a label with a leading underscore."""
    axes.plot([], [], label=" " * text.startswith("_") + text, **keywords)


def add_hollow_entry(axes: Axes, charge: str = "") -> None:
    hollow = {"marker": "o", "color": "#777777", "markerfacecolor": "white", "linestyle": "none"}
    text = "Hollow: not always feasible" + f"; {charge}" * bool(charge)
    add_entry(axes, text, {**hollow, "gid": _REMARK})


def legend(figure: Figure) -> None:
    """The entries of the first axes, above all of them, where they hide nothing."""
    handles, texts = figure.axes[0].get_legend_handles_labels()
    if not texts:
        return
    # A remark is longer than any name, so it takes a line of its own and widens no column.
    remark = texts.pop() if handles[-1].get_gid() == _REMARK else None
    del handles[len(texts) :]
    plain = all(each.get_linestyle() == "None" for each in handles)  # type: ignore[attr-defined]
    length = 1.0 if plain else 2.6
    across = max(n for n in range(1, len(texts) + 1) if n == 1 or _fits(texts, n, length))
    rows = math.ceil(len(texts) / across)
    fewest = math.ceil(len(texts) / rows)
    across = fewest if _fits(texts, fewest, length) else across
    place: dict[str, Any] = {"loc": "outside upper center", "ncols": across}
    figure.legend(
        handles, texts, title=remark, handlelength=length, **place
    ).get_title().set_fontstyle("italic")
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_IN * (rows + bool(remark)))


def _fits(texts: Sequence[str], across: int, handle_length: float) -> bool:
    columns = np.array_split([len(text) for text in texts], across)
    widths_pt = (8 * (handle_length + 1.5) + 3.55 * column.max() for column in columns)
    return bool(sum(widths_pt) - 8 <= _LEGEND_WIDTH_PT)


def plain_log_ticks(axis: Axis) -> None:
    """Decimal labels, since the usual powers of ten need the mathematics that is switched off."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

    low, high = axis.get_view_interval()
    decades = LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,), numticks=8)
    axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5]) if high < 6 * low else decades)
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: _decimal(value)))


def _decimal(value: float) -> str:
    if value <= 0 or 0.9e-4 < value < 1.1e5:
        return np.format_float_positional(value, 3, fractional=False, trim="-")
    digits, _, power = np.format_float_scientific(value, 2, trim="-").partition("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{digits}×10{raised}".removeprefix("1×")


def gap_axis(axes: Axes, direction: str, gaps_percent: Iterable[float]) -> None:
    """Logarithmic, but linear near 0, so that 0, 0.1% and 100% can all be seen."""
    top = 1.6 * max([1.0, *(each for each in gaps_percent if math.isfinite(each))])
    getattr(axes, f"set_{direction}scale")("symlog", linthresh=0.1, linscale=0.5)
    ticks = [each for each in (0, 0.1, 0.3, 1, 3, 10, 30, 100) if each < top]
    axis = getattr(axes, f"{direction}axis")
    axis.set_ticks(ticks, [f"{each:g}" for each in ticks])
    axis.set_ticks([], minor=True)
    axes.set(**{f"{direction}lim": (-0.035, top)})


def gap_title(analysis: Analysis) -> str:
    optimum = "claimed optimum" if analysis.on_trust else "optimum"
    return f"Gap to the {optimum if analysis.all_proven else 'best known value'} (%)"
