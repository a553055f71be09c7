"""Markers and lines that stay visible where they coincide: the lower one is the larger."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.report.figures.looks import Look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEAR = 0.012  # Of the axes' width and height.


@dataclass(frozen=True, eq=False)
class Points:
    look: Look
    x: Floats
    y: Floats
    hollow: Bools


def plot_nested(axes: Axes, every: Sequence[Points], joined: bool, scale: float = 1.0) -> None:
    """All have the same length. The axes' scales, and any limits, must be set already."""
    every = sorted(every, key=lambda each: each.look.bold)
    for each, covers in zip(every, _covers(axes, every), strict=True):
        if joined:
            line = {**each.look.line(), "marker": ""}
            hidden = covers[np.isfinite(each.y)].min(initial=len(every))
            line["linewidth"] *= min(1 + 0.7 * hidden, 2.4)
            axes.plot(each.x, each.y, **line)
        for hollow, count in sorted(set(zip(each.hollow.tolist(), covers.tolist(), strict=True))):
            keywords, at = each.look.point(hollow), (each.hollow == hollow) & (covers == count)
            keywords["markersize"] *= scale * np.sqrt(1 + 1.7 * count)
            keywords["zorder"] += 1
            axes.plot(each.x[at], each.y[at], **keywords)


def _covers(axes: Axes, every: Sequence[Points]) -> list[Ints]:
    """For each point, how many later ones lie on it."""
    for each in every:
        axes.update_datalim(np.column_stack([each.x, each.y]))
    axes.autoscale_view()
    to_axes = axes.transScale + axes.transLimits
    places = np.array([to_axes.transform(np.column_stack([each.x, each.y])) for each in every])
    return [
        (np.abs(places[index + 1 :] - place) < _NEAR).all(axis=2).sum(axis=0)
        for index, place in enumerate(places)
    ]
