"""A node of the tree, and the account of it that a proof needs."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from .prices import Loads


class Mixes(NamedTuple):
    """The patterns in use when a node was left: its children's start, and a guide to branching."""

    member: NDArray[np.uint16]
    place: Ints
    load: Ints
    mix: Floats
    threshold: Floats


@dataclass(slots=True)
class Account:
    """The multipliers that eliminated loads or gave the bound, in order, and the branching."""

    multipliers: list[Floats] = field(default_factory=list)
    station: int = -1
    load: int = -1
    children: tuple["Account", ...] = ()


@dataclass(slots=True)
class Node:
    allowed: Loads
    multiplier: Floats
    bound: float
    """No choice with allowed loads is worth more."""
    mixes: Mixes | None = None
    pace: float = 1.0
    vain_splits: int = 0
    """How many of the last splits on the way here left the bound as it was."""
    account: Account = field(default_factory=Account)

    def note(self, multiplier: Floats, bound: float) -> None:
        """Take a bound, and put the multipliers that give it on the account."""
        self.multiplier, self.bound = multiplier, min(self.bound, bound)
        self.account.multipliers.append(multiplier)

    def size_bytes(self) -> int:
        arrays = self.allowed, self.multiplier, *(self.mixes or ())
        return sum(each.nbytes for each in arrays) + 1500
