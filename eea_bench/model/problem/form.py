"""A problem in the shape that exact methods work on, whatever its objective is called."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.usable import UsableLinks, usable_links

ByLoad = Callable[[Ints, Ints], Floats]
"""From the numbers of links or of stations, and loads that broadcast with them, to values."""


def nothing(number: Ints, load: Ints) -> Floats:
    return np.zeros(np.broadcast_shapes(np.shape(number), np.shape(load)))


def whole(number: Ints, load: Ints) -> Floats:
    return nothing(number, load) + 1


@dataclass(frozen=True, eq=False)
class Factors:
    """A link's value as `share(station, load)` × `weight[link]` + `offset(station, load)`.

    The share is positive, and only falls or only rises with the load.
    """

    weight: Floats
    share: ByLoad = whole
    offset: ByLoad = nothing


@dataclass(frozen=True, eq=False)
class Terms:
    """Σ over stations of `station_value`, plus Σ over the links taken of `link_value`."""

    link_value: ByLoad
    station_value: ByLoad
    factors: Factors | None
    """The quick way to `link_value`, where there is one."""


@dataclass(frozen=True, eq=False)
class Form:
    """Maximise, over the usable links and within the stations' quotas:

    - `sum`: the terms;
    - `ratio`: the terms over the `divisor`, and 0 if that is 0;
    - `least`: the lowest `link_value` of any link taken, which is its effective rate;
    - `peak`: minus the highest utilisation of any station.
    """

    kind: Literal["sum", "ratio", "least", "peak"]
    links: UsableLinks
    terms: Terms
    instance: Instance = field(repr=False)
    divisor: Terms | None = None

    def links_giving(self, least_rate: float) -> UsableLinks:
        """The usable links if every user must also get this effective rate."""
        return usable_links(self.instance, least_rate)
