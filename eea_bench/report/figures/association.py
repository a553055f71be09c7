"""A map of who is served by whom, who sleeps, and who breaks a rule."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from eea_bench.formats.files import write_bytes
from eea_bench.model.arrays import Bools, Floats
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.allocation import Allocation
from eea_bench.model.problem.assignment import UNSERVED, as_assignment
from eea_bench.model.problem.feasibility import breaches
from eea_bench.report.figures.canvas import FORMATS, render
from eea_bench.report.figures.parts import add_entry, label, legend
from eea_bench.report.names import printed_names
from eea_bench.report.wording import capitalised
from eea_bench.scenario.wrap import period_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TIERS = (
    ("^", 6, "#0072B2", "-"),
    ("s", 3.5, "#E69F00", (0, (4, 1.5))),
    ("D", 3, "#009E73", (0, (1, 1))),
    ("v", 4, "#CC79A7", (0, (5, 1, 1, 1))),
    ("p", 4, "#56B4E9", (0, (2, 2))),
)
_MOST_TIERS_IN_LEGEND = 10
_MOST_VECTOR_USERS = 5_000
_FAULT = "#D55E00"

Kind = tuple[str, Floats, dict[str, Any]]


def require_positions(instance: Instance) -> None:
    if instance.station_positions_m is None or instance.user_positions_m is None:
        raise InputError(
            f"instance {instance.name!r} has no station_positions_m and user_positions_m, "
            "so it has no map"
        )


def require_mappable(instance: Instance, path: Path) -> None:
    if path.suffix.lower()[1:] not in FORMATS:
        raise InputError(f"{path}: a map's name must end in .png, .pdf or .svg")
    require_positions(instance)


def write_map(path: Path, instance: Instance, assignment: Sequence[int], solver: str) -> None:
    def draw(figure: Figure) -> None:
        figure.set_figheight(3.3)
        axes = figure.subplots()
        plot_association(axes, instance, assignment)
        axes.set_title(label(printed_names([solver], {}, ())[solver], 60))
        legend(figure)

    ending = path.suffix.lower()[1:]
    write_bytes(path, render(draw, [ending])[ending])


def plot_association(axes: Axes, instance: Instance, assignment: object) -> None:
    from matplotlib.collections import LineCollection

    stations, users = instance.station_positions_m, instance.user_positions_m
    assert stations is not None and users is not None
    chosen = as_assignment(assignment, instance)
    allocation = Allocation(instance, chosen)
    served, home = users[allocation.link.user], allocation.link.station
    links = np.stack([served, served + _offsets(instance, stations[home] - served)], axis=1)
    scale, many = min(1.0, (250 / chosen.size) ** 0.3), chosen.size > _MOST_VECTOR_USERS
    tier = np.array([each.tier for each in instance.stations])
    idle, can_sleep = allocation.load == 0, instance.station_arrays.can_sleep
    faulty_users, faulty_stations = _faults(allocation)
    shown = _apart(stations)
    kinds: list[Kind] = [
        ("User", users[(chosen != UNSERVED) & ~faulty_users], _dot("o", 1.3, "#444444", "#444444")),
        ("Unserved user", users[chosen == UNSERVED], _dot("o", 3, "white", "#7B1FA2")),
    ]
    # The paper's tiers keep their looks, whatever the order of the stations.
    names = sorted(dict.fromkeys(tier.tolist()), key=lambda name: (name != "macro", name != "pico"))
    for name, (marker, size, colour, dashes) in zip(names, cycle(_TIERS), strict=False):
        own, word = tier == name, capitalised(label(name.replace("_", " "), 20))
        lines = LineCollection(list(links[own[home]]), colors=colour, linestyles=dashes)
        axes.add_collection(lines).set(linewidth=0.45 * scale, rasterized=many)
        kinds += [
            (word, shown[own & ~idle], _dot(marker, size, colour)),
            (f"{word}, idle", shown[own & idle & ~can_sleep], _dot(marker, size, "white")),
            (
                f"{word}, asleep",
                shown[own & idle & can_sleep],
                _dot(marker, size, "#CCCCCC", "#888888"),
            ),
        ]
    kinds += [
        ("User breaking a rule", users[faulty_users], _dot("x", 4, "none", _FAULT, 1)),
        ("Station breaking a rule", shown[faulty_stations], _dot("o", 10, "none", _FAULT, 1)),
    ]
    for name, points, keywords in kinds:
        if points.size:
            sizes = {key: keywords[key] * scale for key in ("markersize", "markeredgewidth")}
            axes.plot(*points.T, rasterized=many, **keywords | sizes)
            if len(names) <= _MOST_TIERS_IN_LEGEND or name.endswith(("ser", "rule")):
                add_entry(axes, name, keywords)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="datalim")


def _dot(
    marker: str, size: float, face: str, edge: str = "black", width: float = 0.5
) -> dict[str, Any]:
    colours = {"markerfacecolor": face, "markeredgecolor": edge, "markeredgewidth": width}
    return {"marker": marker, "markersize": size, "linestyle": "none", **colours}


def _faults(allocation: Allocation) -> tuple[Bools, Bools]:
    """The users and the stations that break a rule."""
    users = np.zeros(allocation.instance.user_count, bool)
    stations = np.zeros(allocation.instance.station_count, bool)
    for each in breaches(allocation):
        if each.user is None:
            stations[each.station] = True
        else:
            users[each.user] = True
    return users, stations


def _apart(stations_m: Floats) -> Floats:
    """The sectors of one site are drawn in a small ring, so that each shows whether it sleeps."""
    _, site, counts = np.unique(stations_m, axis=0, return_inverse=True, return_counts=True)
    site = site.ravel()
    order = np.argsort(site, kind="stable")
    place = np.empty(site.size)
    place[order] = np.arange(site.size) - (np.cumsum(counts) - counts)[site[order]]
    radius_m = 0.06 * np.ptp(stations_m, axis=0).max() / np.sqrt(counts.size) * (counts[site] > 1)
    angle = 2 * np.pi * place / counts[site]
    return stations_m + radius_m[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def _offsets(instance: Instance, offsets_m: Floats) -> Floats:
    """With wrap-around, a link goes to the nearest copy of its station."""
    period = period_of(instance.origin) or 0
    copies = np.append(0, period * np.exp(1j * np.pi / 3 * np.arange(6)))
    offsets = (offsets_m @ [1, 1j])[:, None] + copies
    nearest = offsets[np.arange(len(offsets)), np.abs(offsets).argmin(axis=1)]
    return np.column_stack([nearest.real, nearest.imag])
