"""The random numbers of one drop: a stream for each purpose, so that none disturbs another."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np


class Purpose(IntEnum):
    """The numbers decide which drop a seed gives, and so never change."""

    SECOND_TIER = 0
    USERS = 1
    SHADOWING = 2
    DEMANDS = 3
    BUILDINGS = 4
    OTHER_TIER = 5
    LINE_OF_SIGHT = 6
    ENVIRONMENT = 7


@dataclass(frozen=True)
class Streams:
    seed: int
    drop: int

    def start(self, purpose: Purpose, *tier: int) -> np.random.Generator:
        key = (self.drop, int(purpose), *tier)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
