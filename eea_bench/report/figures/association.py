"""A map of who is served by whom."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from eea_bench.formats.files import write_bytes
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.report.figures.canvas import FORMATS, render
from eea_bench.report.figures.parts import label, legend
from eea_bench.scenario.layout import hexagonal_layout

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def require_mappable(instance: Instance, path: Path) -> None:
    if path.suffix.lower()[1:] not in FORMATS:
        raise InputError(f"{path}: a map's name must end in .png, .pdf or .svg")
    if instance.station_positions_m is None or instance.user_positions_m is None:
        raise InputError(
            f"instance {instance.name!r} has no station_positions_m and user_positions_m, "
            "so it has no map"
        )


def write_map(path: Path, instance: Instance, assignment: Sequence[int], solver: str) -> None:
    ending = path.suffix.lower()[1:]
    draw = partial(draw_association, instance=instance, assignment=assignment, solver=solver)
    write_bytes(path, render(draw, [ending])[ending])


def draw_association(
    figure: Figure, instance: Instance, assignment: Sequence[int], solver: str
) -> None:
    from matplotlib.collections import LineCollection

    stations, users = instance.station_positions_m, instance.user_positions_m
    assert stations is not None and users is not None
    chosen = np.array(assignment)
    is_macro = np.array([each.tier == "macro" for each in instance.stations])
    permitted = instance.links.permitted[chosen, np.arange(chosen.size)]
    idle = np.bincount(chosen, minlength=is_macro.size) == 0
    scale = min(1.0, (250 / chosen.size) ** 0.3)
    figure.set_figheight(3.3)
    axes = figure.subplots()
    links = np.stack([users, users + _offsets(instance, stations[chosen] - users)], axis=1)
    for served, colour, dashes in (
        (is_macro, "#0072B2", "-"),
        (~is_macro, "#E69F00", (0, (4, 1.5))),
    ):
        segments = list(links[served[chosen]])
        lines = LineCollection(segments, colors=colour, linestyles=dashes, linewidths=0.45 * scale)
        axes.add_collection(lines)
    kinds: list[tuple[str, Floats, dict[str, Any]]] = [
        ("User", users[permitted], {"marker": "o", "ms": 1.3, "color": "#444444"}),
        ("Macro", stations[is_macro & ~idle], {"marker": "^", "ms": 6, "mfc": "#0072B2"}),
        ("Pico", stations[~is_macro & ~idle], {"marker": "s", "ms": 3.5, "mfc": "#E69F00"}),
        ("Idle macro", stations[is_macro & idle], {"marker": "^", "ms": 6, "mfc": "white"}),
        ("Idle pico", stations[~is_macro & idle], {"marker": "s", "ms": 3.5, "mfc": "white"}),
        ("Violation", users[~permitted], {"marker": "x", "ms": 4, "mew": 1, "color": "#D55E00"}),
    ]
    entries = []
    for name, points, own in kinds:
        if points.size:
            keywords = {"linestyle": "none", "color": "black", "mew": 0.5, **own}
            axes.plot(
                *points.T, **{**keywords, "ms": own["ms"] * scale, "mew": keywords["mew"] * scale}
            )
            entries.append((name, keywords))
    axes.set(
        xlabel="x (m)", ylabel="y (m)", title=f"{label(solver, 30)} on {label(instance.name, 30)}"
    )
    axes.set_aspect("equal", adjustable="datalim")
    legend(figure, entries)


def _offsets(instance: Instance, offsets_m: Floats) -> Floats:
    """With wrap-around, a link goes to the nearest copy of its station."""
    made = instance.origin.get("scenario")
    try:
        if not made["wrap_around"] or made["cells"] > instance.station_count:  # type: ignore[index]
            return offsets_m
        period = hexagonal_layout(made["cells"], made["site_distance_m"], True).period or 0  # type: ignore[index]
    except (KeyError, TypeError, ValueError):  # A file's origin is free-form.
        return offsets_m
    copies = np.append(period * np.exp(1j * np.pi / 3 * np.arange(6)), 0)
    offsets = (offsets_m @ [1, 1j])[:, None] + copies
    nearest = offsets[np.arange(len(offsets)), np.abs(offsets).argmin(axis=1)]
    return np.column_stack([nearest.real, nearest.imag])
