"""The paper's figure 3: its two loops on one drop, and its rival's beside them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from eea_bench.report.figures.looks import assign_looks
from eea_bench.report.figures.parts import legend
from eea_bench.report.figures.traces import plot_trace, series_title
from eea_bench.report.paper.convergence import Series, inner_loops

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_convergence(figure: Figure, traces: Mapping[str, Mapping[str, Series]]) -> None:
    look = assign_looks(["eea", "eea-stable", "eeauf"])
    figure.set_figheight(2.9)
    axes = figure.subplot_mosaic("aa;bc")
    for solver in ("eea", "eea-stable"):
        plot_trace(axes["a"], traces.get(solver, {}).get("F", []), look[solver])
    for loop in inner_loops(traces.get("eea", {}))[:1]:
        plot_trace(axes["b"], loop, look["eea"])
    plot_trace(axes["c"], traces.get("eeauf", {}).get("log-ee", [])[:50], look["eeauf"])
    axes["a"].set(xlabel="(a) Outer iteration", ylabel=series_title("F"))
    axes["b"].set(xlabel="(b) Inner iteration", ylabel=series_title("G"))
    axes["c"].set(xlabel="(c) Iteration of eeauf", ylabel=series_title("log-ee"))
    legend(figure, [(solver, {**each.point(), "linestyle": "-"}) for solver, each in look.items()])
