"""Each solver's colour, marker and dashes. Any one of the three tells it from the others."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.standings import Standing


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    dashes: tuple[float, ...]

    def line(self, hollow: bool = False) -> dict[str, Any]:
        """Keywords for `Axes.plot`."""
        return {**self.point(hollow), "linestyle": (0, self.dashes) if self.dashes else "-"}

    def point(self, hollow: bool = False) -> dict[str, Any]:
        face = "white" if hollow else self.colour
        return {"color": self.colour, "marker": self.marker, "mfc": face, "linestyle": "none"}


# Colours are from the palettes of Okabe and Ito and of Paul Tol, made for colour-blind readers.
_SHIPPED = {
    "bnb": Look("#000000", "o", ()),
    "eea": Look("#D55E00", "s", (4, 1.5)),
    "eea-stable": Look("#0072B2", "^", (5, 1.2, 1, 1.2)),
    "eeauf": Look("#009E73", "D", (1, 1.2)),
    "max-sinr": Look("#E69F00", "v", (2.2, 1.2)),
    "local-search": Look("#CC79A7", "P", (7, 1.5)),
    "milp": Look("#332288", "h", (9, 1)),
    "dinkelbach": Look("#56B4E9", "<", (3, 1, 1, 1, 1, 1)),
    "log-convex": Look("#999933", ">", (1, 2.4)),
}
_SPARE = (
    Look("#882255", "X", (5, 1, 2.5, 1)),
    Look("#777777", "*", (3, 2.6)),
    Look("#117733", "p", (7, 1, 1, 1, 1, 1)),
    Look("#AA4499", "d", (1, 1, 1, 3)),
    Look("#44AA99", "H", (3, 1, 3, 3)),
)
MOST_SOLVERS = len(_SHIPPED) + len(_SPARE)


def drawn(analysis: Analysis) -> list[Standing]:
    return [each for each in analysis.standings if each.runs][:MOST_SOLVERS]


def looks(analysis: Analysis) -> dict[str, Look]:
    return assign_looks([each.solver for each in sorted(drawn(analysis), key=lambda s: s.column)])


def assign_looks(solvers: Sequence[str]) -> dict[str, Look]:
    """A shipped solver looks the same in every report. The others take what is left, in order."""
    free = iter(
        [*_SPARE, *(look for name, look in reversed(_SHIPPED.items()) if name not in solvers)]
    )
    return {solver: _SHIPPED.get(solver) or next(free) for solver in solvers}
