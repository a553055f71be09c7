"""Solvers compared two at a time, on the instances that both have met."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.objectives import OPTIMALITY_GAP
from eea_bench.report.standings import Standing
from eea_bench.report.statistics import Estimate, estimate, holm, sample_means, signed_rank_p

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
    p_value: float
    adjusted_p_value: float = 1.0


def compare_pairs(order: Sequence[Standing], gaps: Floats, samples: Ints) -> list[Pair]:
    """Every pair or, among very many solvers, each with the next; adjusted as one family."""
    few = len(order) <= _MOST_SOLVERS_FOR_ALL_PAIRS
    pairs = []
    for first, second in combinations(order, 2) if few else pairwise(order):
        differences = gaps[:, second.column] - gaps[:, first.column]
        advantage = estimate(differences, samples)
        if advantage.count > 1:
            wins, losses = (int((sign * differences > OPTIMALITY_GAP).sum()) for sign in (1, -1))
            ties = int((np.abs(differences) <= OPTIMALITY_GAP).sum())
            p_value = signed_rank_p(sample_means(differences, samples), OPTIMALITY_GAP)
            pairs.append(Pair(first.solver, second.solver, advantage, wins, ties, losses, p_value))
    adjusted = holm([each.p_value for each in pairs])
    return [replace(each, adjusted_p_value=p) for each, p in zip(pairs, adjusted, strict=True)]
