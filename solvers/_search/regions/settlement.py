"""The regions at a moment when their bound was valid, with all that a proof of it needs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from .knots import Knots


@dataclass(frozen=True)
class RegionTree:
    users: Ints
    unit: Floats
    multipliers: NDArray[np.int16]
    """A row for each leaf, in each user's `unit`."""
    splits: list[tuple[int, int, int]]
    """The leaf, station and load of each. Split i makes leaf i + 1 its second child."""

    def preorder(self) -> Ints:
        """A row for each node: the station and load of its split and −1, or −1, −1 and its leaf."""
        later: list[list[tuple[int, int, int]]] = [[] for _ in self.multipliers]
        for second, (leaf, station, load) in enumerate(self.splits, 1):
            later[leaf].append((second, station, load))
        nodes, pending = [], [0]
        while pending:
            for second, station, load in later[leaf := pending.pop()]:
                pending.append(second)
                nodes.append((station, load, -1))
            nodes.append((-1, -1, leaf))
        return np.array(nodes)


@dataclass(frozen=True)
class Settlement:
    bound: float
    knots: Knots
    toll: Floats
    bonus: Floats
    """Region by region."""
    trees: list[RegionTree]
