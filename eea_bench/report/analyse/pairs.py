"""Solvers compared two at a time, on the instances that both have taken."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.problem.objectives import OPTIMALITY_GAP
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.analyse.statistics import (
    SIGNIFICANCE,
    Estimate,
    estimate,
    holm,
    sample_means,
    signed_rank_p,
    signed_ranks,
)

_MOST_SOLVERS_FOR_ALL_PAIRS = 25


@dataclass(frozen=True)
class Pair:
    first: str
    second: str
    advantage: Estimate
    """The second's gap less the first's."""
    wins: int
    ties: int
    losses: int
    favoured: str
    """The side of the test, which need not be that of the mean."""
    p_value: float
    adjusted_p_value: float = 1.0

    @property
    def better(self) -> str:
        """The one that is significantly better: first, second or neither."""
        return self.favoured if self.adjusted_p_value < SIGNIFICANCE else "neither"


def compare_pairs(order: Sequence[Standing], gaps: Floats, samples: Ints) -> list[Pair]:
    """Every pair or, among very many solvers, each with the next; adjusted as one family."""
    few = len(order) <= _MOST_SOLVERS_FOR_ALL_PAIRS
    chosen = combinations(order, 2) if few else pairwise(order)
    every = (_pair(first, second, gaps, samples) for first, second in chosen)
    pairs = [each for each in every if each.advantage.count > 1]
    adjusted = holm([each.p_value for each in pairs])
    return [replace(each, adjusted_p_value=p) for each, p in zip(pairs, adjusted, strict=True)]


def _pair(first: Standing, second: Standing, gaps: Floats, samples: Ints) -> Pair:
    differences = gaps[:, second.column] - gaps[:, first.column]
    ranks = signed_ranks(sample_means(differences, samples), OPTIMALITY_GAP)
    return Pair(
        first=first.solver,
        second=second.solver,
        advantage=estimate(differences, samples),
        wins=int((differences > OPTIMALITY_GAP).sum()),
        ties=int((np.abs(differences) <= OPTIMALITY_GAP).sum()),
        losses=int((differences < -OPTIMALITY_GAP).sum()),
        favoured="first" if ranks.sum() >= 0 else "second",
        p_value=signed_rank_p(ranks),
    )
