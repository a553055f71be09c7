"""Each solver's colour, marker and dashes. Its marker alone tells it from the others."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Any

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.standings import Standing


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    dashes: tuple[float, ...]
    bold: bool = False

    def line(self, hollow: bool = False) -> dict[str, Any]:
        """Keywords for `Axes.plot`."""
        dashes = (0, self.dashes) if self.dashes else "-"
        return {
            **self.point(hollow),
            "linestyle": dashes,
            "linewidth": _setting("linewidth", 1.7 if self.bold else 1),
        }

    def point(self, hollow: bool = False) -> dict[str, Any]:
        return {
            "color": self.colour,
            "marker": self.marker,
            "markerfacecolor": "white" if hollow else self.colour,
            "markersize": _setting(
                "markersize", (1.2 if self.bold else 1) * (1.4 if self.marker == "*" else 1)
            ),
            "linestyle": "none",
            "zorder": 2.5 if self.bold else 2,
        }


def _setting(name: str, factor: float) -> float:
    """Sizes follow the style in force, which on the user's axes is the user's."""
    from matplotlib import rcParams

    return factor * float(rcParams[f"lines.{name}"])  # type: ignore[index]


# Colours are from the palettes of Okabe and Ito and of Paul Tol, made for colour-blind readers.
# Solvers that seldom meet in one report share a look; if they do meet, the later takes another.
_USUAL = {
    ("exact", "bnb"): Look("#000000", "o", ()),
    ("eea", "greedy-off"): Look("#D55E00", "s", (4, 1.5)),
    ("eea-stable", "dual-descent"): Look("#0072B2", "^", (5, 1.2, 1, 1.2)),
    ("eeauf", "dual-pricing"): Look("#009E73", "D", (1, 1.2)),
    ("max-sinr",): Look("#E69F00", "v", (2.2, 1.2)),
    ("local-search",): Look("#CC79A7", "P", (7, 1.5)),
    ("milp",): Look("#332288", "h", (9, 1)),
    ("dinkelbach", "best-bias"): Look("#56B4E9", "<", (3, 1, 1, 1, 1, 1)),
    ("log-convex", "best-response"): Look("#999933", ">", (1, 2.4)),
    ("deferred-acceptance",): Look("#882255", "p", (7, 1, 1, 1, 1, 1)),
    ("early-acceptance",): Look("#44AA99", "d", (3, 1, 3, 3)),
    ("brute-force",): Look("#777777", "8", (3, 2.6)),
}
_OWN = (
    Look("#E4002B", "*", (), bold=True),
    Look("#7B1FA2", "X", (5, 1, 2.5, 1), bold=True),
    Look("#6B3E0B", "H", (1, 1, 1, 3), bold=True),
)
MOST_SOLVERS = len(_USUAL) + len(_OWN)
NEUTRAL = Look("#444444", "o", ())


def drawn(analysis: Analysis) -> list[Standing]:
    return [each for each in analysis.standings if each.runs][:MOST_SOLVERS]


def looks(analysis: Analysis) -> dict[str, Look]:
    """In the order of a legend."""
    chosen = {each.solver for each in drawn(analysis)}
    solvers = [each.solver for each in analysis.shown if each.solver in chosen]
    return assign_looks(solvers, analysis.results.own_solvers)


def assign_looks(solvers: Sequence[str], own: Container[str] = ()) -> dict[str, Look]:
    """A built-in solver looks the same in every report, and the user's own stand out."""
    users = [each for each in solvers if each in own]
    few = len(users) <= len(_OWN)
    taken = dict(zip(users, _OWN, strict=False))
    for solver in sorted(solvers, key=lambda each: "[" in each):
        usual = (look for names, look in _USUAL.items() if solver.partition("[")[0] in names)
        if solver not in own and (look := next(usual, None)) and look not in taken.values():
            taken[solver] = look
    free = (each for each in [*reversed(_USUAL.values()), *_OWN] if each not in taken.values())
    found = {solver: taken.get(solver) or next(free) for solver in solvers}
    return {solver: replace(look, bold=few and solver in own) for solver, look in found.items()}
