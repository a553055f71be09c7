"""One region's stations, knots and users, in the flat arrays that its kernels work on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from ..graph import Graph, owners, places, spans, starts
from ..kernel import kernel
from .knots import Knots

Singles = NDArray[np.float32]

GROUP = 4
"""Knots that a kernel prices at once. A station's last knot is repeated to fill its last group."""
NEVER = -1e18
"""The value of a knot that is barred, and of a link that cannot be used."""
LARGEST = 1e9
"""Regions give up where a value, a toll or a bonus is larger."""
ROUNDING = 6.1e-8
"""What one operation in single precision may lose."""


class Patch(NamedTuple):
    """Values are in units of the regions' `scale`, which keeps them in single precision's range."""

    first_group: Ints
    """Where each station's groups of knots begin."""
    first_cell: Ints
    """Where each group's cells begin: one for each of its station's links."""
    cell_user: NDArray[np.uint32]
    cell_weight: Floats
    cell_most: Ints
    knot: Ints
    """Each knot's number among those of the whole graph."""
    load: Ints
    table: Singles
    """For each cell and each knot of its group, the link's value less the toll, rounded up."""
    bonus: Singles
    """For each knot, rounded up."""


def cut_patch(graph: Graph, knots: Knots, links: Ints, scale: float) -> tuple[Patch, Ints, Ints]:
    """The patch of some links, and the stations and users in it."""
    link_station = np.searchsorted(graph.start, links, side="right") - 1
    stations, degree = np.unique(link_station, return_counts=True)
    users, link_user = np.unique(graph.link_user[links], return_inverse=True)
    first_group = starts(-(-np.diff(knots.first)[stations] // GROUP))
    home = stations[owners(GROUP * first_group)]
    knot = np.minimum(knots.first[home] + places(GROUP * first_group), knots.first[home + 1] - 1)
    cells = spans(starts(degree), owners(first_group))
    patch = Patch(
        first_group=first_group,
        first_cell=starts(degree[owners(first_group)]),
        cell_user=link_user[cells].astype(np.uint32),
        cell_weight=graph.link_weight[links[cells]] / scale,
        cell_most=graph.link_most[links[cells]],
        knot=knot,
        load=knots.load[knot],
        table=np.zeros((cells.size, GROUP), dtype=np.float32),
        bonus=np.zeros(knot.size, dtype=np.float32),
    )
    return patch, stations, users


@kernel
def set_prices(patch: Patch, share: Floats, toll: Floats, bonus: Floats) -> None:
    """Each argument has an entry for each knot of the patch."""
    for group in range(patch.first_cell.size - 1):
        for place in range(GROUP):
            knot = GROUP * group + place
            patch.bonus[knot] = bonus[knot] + 4 * ROUNDING * abs(bonus[knot])
            for cell in range(patch.first_cell[group], patch.first_cell[group + 1]):
                value = share[knot] * patch.cell_weight[cell] - toll[knot]
                is_usable = 0 < patch.load[knot] <= patch.cell_most[cell]
                value = value + 2 * ROUNDING * abs(value) if is_usable else NEVER
                patch.table[cell, place] = value
