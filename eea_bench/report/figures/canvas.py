"""The style of every figure, and its way to PNG, PDF and SVG."""

from __future__ import annotations

import io
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
COLUMN_WIDTH_IN = 3.48  # IEEEtran's column is 3.487 in.

_STYLE: dict[str, Any] = {
    "figure.figsize": (COLUMN_WIDTH_IN, 2.2),
    "figure.dpi": 300,
    # Both come with Matplotlib. The first matches Times; the second has more scripts.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlepad": 3,
    "figure.labelsize": 8,
    "axes.linewidth": 0.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.4,
    **{
        f"{axis}tick.major.{key}": size
        for axis in "xy"
        for key, size in (("size", 2), ("width", 0.5), ("pad", 2))
    },
    "lines.linewidth": 1.0,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.8,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.25,
    "legend.borderpad": 0.1,
    "text.parse_math": False,  # A dollar in a user's name is a dollar.
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # TrueType: IEEE refuses Type 3.
    "svg.hashsalt": "eea-bench",
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def render(
    draw: Callable[[Figure], None], formats: Sequence[str], warning: str = ""
) -> dict[str, bytes]:
    from matplotlib import style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    files = {}
    with style.context(["default", _STYLE]), _quietly():
        figure = Figure(layout="constrained")
        canvas = FigureCanvasAgg(figure)
        draw(figure)
        stamp(figure.axes[0], warning)
        canvas.draw()
        figure.set_layout_engine(None)  # Laying it out takes half the time; once is enough.
        image = Image.frombytes("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
        for ending in formats:
            buffer = io.BytesIO()
            if ending == "png":
                # A palette makes the file less than half the size.
                palette = image.convert("RGB").quantize(method=Image.Quantize.MEDIANCUT)
                palette.save(buffer, "png", dpi=(figure.dpi, figure.dpi))
            else:
                figure.savefig(buffer, format=ending, metadata=_UNDATED[ending])
            files[ending] = buffer.getvalue()
    return files


def stamp(axes: Axes, warning: str) -> None:
    if warning:
        box = {"facecolor": "white", "edgecolor": "#D55E00", "alpha": 0.85}
        text = axes.text(0.03, 0.5, warning, color="#D55E00", bbox=box, transform=axes.transAxes)
        text.set(in_layout=False, zorder=10, fontweight="bold")


@contextmanager
def _quietly() -> Iterator[None]:
    """Font tools log their every step, and Matplotlib warns of data that span no range."""
    logger = logging.getLogger("fontTools")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            yield
    finally:
        logger.setLevel(level)
