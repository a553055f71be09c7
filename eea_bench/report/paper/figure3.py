"""The paper's figure 3: its two loops on one drop, and its rival's beside them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from eea_bench.report.figures.looks import assign_looks
from eea_bench.report.figures.parts import add_entry, label, legend, two_lines
from eea_bench.report.figures.traces import plot_series, series_title
from eea_bench.report.paper.convergence import Series, inner_loops

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STABLE_DASHES = (0, (2.5, 1))  # So that the two curves of one panel differ in grey.


def draw_convergence(
    figure: Figure, traces: Mapping[str, Mapping[str, Series]], names: Mapping[str, str]
) -> None:
    look = assign_looks(["eea", "eea-stable", "eeauf"])

    def title(series: str) -> str:
        return two_lines(series_title(series, "bit/s/Hz"), 22)

    figure.set_figheight(3.1)
    axes = figure.subplot_mosaic("aa;bc")
    for solver in ("eea", "eea-stable"):
        plot_series(axes["a"], traces.get(solver, {}).get("F", []), look[solver])
    axes["a"].lines[-1].set_linestyle(_STABLE_DASHES)
    for loop in inner_loops(traces.get("eea", {}))[:1]:
        plot_series(axes["b"], loop, look["eea"])
    plot_series(axes["c"], traces.get("eeauf", {}).get("log-ee", [])[:50], look["eeauf"])
    axes["a"].set(xlabel="(a) Outer iteration", ylabel=title("F"))
    axes["b"].set(xlabel="(b) Inner iteration", ylabel=title("G"))
    axes["c"].set(xlabel="(c) Iteration of the rival", ylabel=title("log-ee"))
    for solver, each in look.items():
        add_entry(
            axes["a"],
            label(names.get(solver, solver)),
            {"color": each.colour, "linestyle": _STABLE_DASHES if solver == "eea-stable" else "-"},
        )
    legend(figure)
