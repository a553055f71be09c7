"""`sum-ee` and `relaxed-ee` as one ratio for each station, with forced users folded in."""

from dataclasses import dataclass

import numpy as np

from eea_bench import NotApplicable, Problem

from ._links import Floats, Ints

_OFFSETS = {"sum-ee": 0, "relaxed-ee": 1}


@dataclass(frozen=True)
class Ratio:
    """(`base_weight` + the weights of the users taken) / (`base_count` + their number).

    The base is the station's forced users, plus 1 in the divisor under `relaxed-ee`.
    """

    station: int
    base_weight: float
    base_count: int
    users: Ints
    """The users that have a choice and may take this station, best first."""
    weight: Floats

    def best(self) -> float:
        """The most that this station can contribute."""
        sums = self.base_weight + np.concatenate([[0], np.cumsum(self.weight)])
        return float((sums / np.maximum(self.base_count + np.arange(sums.size), 1)).max())


def divisor_offset(problem: Problem) -> int:
    if problem.objective not in _OFFSETS:
        raise NotApplicable(f"does not solve {problem.objective}; milp solves it exactly")
    return _OFFSETS[problem.objective]


def ratios_of(problem: Problem, scale: float = 1.0) -> list[Ratio]:
    offset = divisor_offset(problem)
    forced = problem.permitted.sum(axis=0) == 1
    ratios = []
    for station, (weight, permitted) in enumerate(
        zip(problem.weight, problem.permitted, strict=True)
    ):
        users = np.flatnonzero(permitted & ~forced)
        users = users[np.argsort(-weight[users], kind="stable")]
        base = weight[permitted & forced] * scale
        ratios.append(
            Ratio(station, float(base.sum()), base.size + offset, users, weight[users] * scale)
        )
    return ratios


def strongest_links(problem: Problem) -> Ints:
    """Max-SINR, which is feasible whenever anything is."""
    return problem.sinr.argmax(axis=0)
