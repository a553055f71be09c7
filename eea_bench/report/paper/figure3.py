"""The paper's figure 3: its two loops on one drop, and its rival's beside them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from eea_bench.report.figures.looks import assign_looks
from eea_bench.report.figures.parts import add_entry, label, legend, two_lines
from eea_bench.report.figures.traces import plot_series, series_title
from eea_bench.report.paper.convergence import Series, inner_loops

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STABLE_DASHES = (0, (2.5, 1))  # So that the two curves of one panel differ in grey.


Traces = Mapping[str, Mapping[str, Series]]


def draw_convergence(figure: Figure, traces: Traces, names: Mapping[str, str]) -> None:
    figure.set_figheight(3.1)
    plot_convergence(list(figure.subplot_mosaic("aa;bc").values()), traces, names)
    legend(figure)


def plot_convergence(panels: Sequence[Axes], traces: Traces, names: Mapping[str, str]) -> None:
    """On three axes, of which the first gets the legend's entries."""
    outer, inner, rival = panels
    look = assign_looks(["eea", "eea-stable", "eeauf"])

    def title(series: str) -> str:
        return two_lines(series_title(series, "bit/s/Hz"), 22)

    for solver in ("eea", "eea-stable"):
        plot_series(outer, traces.get(solver, {}).get("F", []), look[solver])
    outer.lines[-1].set_linestyle(_STABLE_DASHES)
    for loop in inner_loops(traces.get("eea", {}))[:1]:
        plot_series(inner, loop, look["eea"])
    plot_series(rival, traces.get("eeauf", {}).get("log-ee", [])[:50], look["eeauf"])
    outer.set(xlabel="(a) Outer iteration", ylabel=title("F"))
    inner.set(xlabel="(b) Inner iteration", ylabel=title("G"))
    rival.set(xlabel="(c) Iteration of the rival", ylabel=title("log-ee"))
    for solver, each in look.items():
        dashes = _STABLE_DASHES if solver == "eea-stable" else "-"
        add_entry(
            outer, label(names.get(solver, solver)), {"color": each.colour, "linestyle": dashes}
        )
