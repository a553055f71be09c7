"""Means with 95% intervals, paired tests, and the shifted geometric mean. NaN is left out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from eea_bench.model.arrays import Floats, Ints

RUNTIME_SHIFT_S = 0.01
SIGNIFICANCE = 0.05
_MOST_RANKS_COUNTED = 300  # Past this the normal approximation is as good.


@dataclass(frozen=True)
class Estimate:
    """A mean, and the half-width of its 95% interval, which one sample does not give."""

    mean: float = math.nan
    margin: float = math.nan
    count: int = 0

    @property
    def lower(self) -> float:
        return self.mean - self.margin

    @property
    def upper(self) -> float:
        return self.mean + self.margin


def estimate(values: Floats, samples: Ints | None = None, among: int = 1) -> Estimate:
    """Student's t interval, widened after Bonferroni if it is one `among` several.

    Values with one number in `samples` may depend on each other.
    """
    from scipy.special import stdtrit

    present = ~np.isnan(values)
    if not present.any():
        return Estimate()
    samples = np.arange(values.size) if samples is None else samples
    values, samples = values[present], samples[present]
    mean, count = float(values.mean()), np.unique(samples).size
    if count < 2 or math.isinf(mean):
        return Estimate(mean, math.nan, count)
    # The cluster-robust standard error, which is the usual one for samples of one value each.
    residuals = np.bincount(samples, values - mean)
    error = math.sqrt(count / (count - 1) * np.square(residuals).sum()) / values.size
    return Estimate(mean, float(stdtrit(count - 1, 1 - SIGNIFICANCE / 2 / among)) * error, count)


def share_interval(share: float, count: int) -> tuple[float, float]:
    """Wilson's 95% interval, which unlike Student's is not empty at 0 and at 1."""
    if not count:
        return math.nan, math.nan
    spread = NormalDist().inv_cdf(1 - SIGNIFICANCE / 2) ** 2 / count
    centre, margin = share + spread / 2, math.sqrt(spread * (share * (1 - share) + spread / 4))
    return max((centre - margin) / (1 + spread), 0.0), min((centre + margin) / (1 + spread), 1.0)


def sample_means(values: Floats, samples: Ints) -> Floats:
    present = ~np.isnan(values)
    counts = np.bincount(samples[present])
    return np.bincount(samples[present], values[present])[counts > 0] / counts[counts > 0]


def signed_ranks(differences: Floats, tie: float) -> Floats:
    """Differences of at most `tie` are left out. Those of one size share their mean rank."""
    unequal = differences[np.abs(differences) > tie]
    # Rounded, since two differences that are equal on paper seldom are to the last bit.
    _, group, counts = np.unique(np.abs(unequal).round(12), return_inverse=True, return_counts=True)
    return np.sign(unequal) * (np.cumsum(counts) - (counts - 1) / 2)[group]


def signed_rank_p(ranks: Floats) -> float:
    """Wilcoxon's two-sided test: the share of all choices of signs with as extreme a sum.

    SciPy's permutation method tries them one by one, and samples past 13 ranks; its tables are
    wrong with ties. Doubled ranks are whole, so a convolution counts them all.
    """
    if ranks.size > _MOST_RANKS_COUNTED:
        return math.erfc(abs(ranks.sum()) / math.sqrt(2 * np.square(ranks).sum()))
    doubled = np.rint(2 * np.abs(ranks)).astype(int)
    chances = np.zeros(min(doubled[ranks > 0].sum(), doubled[ranks < 0].sum()) + 1)
    chances[0] = 1.0
    for rank in doubled.tolist():
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return min(2 * float(chances.sum()), 1.0)


def holm(p_values: Sequence[float]) -> list[float]:
    """P-values adjusted so that 5% is the chance of any false finding among them all."""
    order = np.argsort(p_values, kind="stable")
    scaled = np.asarray(p_values, dtype=float)[order] * np.arange(order.size, 0, -1)
    adjusted = np.empty(order.size)
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return [float(each) for each in adjusted]


def shifted_geometric_mean(runtimes_s: Floats) -> float:
    known = runtimes_s[~np.isnan(runtimes_s)]
    if not known.size:
        return math.nan
    return RUNTIME_SHIFT_S * math.expm1(np.log1p(known / RUNTIME_SHIFT_S).mean())


def runtime_interval(runtimes_s: Floats) -> tuple[float, float, float]:
    """The shifted geometric mean, and a 95% interval that is a factor either side of it.

    The factor is from the delta method. An interval of the shifted logarithms, shifted back,
    would reach below zero for times shorter than the shift.
    """
    logs, mean_s = (
        estimate(np.log1p(runtimes_s / RUNTIME_SHIFT_S)),
        shifted_geometric_mean(runtimes_s),
    )
    factor = math.exp(logs.margin * (mean_s + RUNTIME_SHIFT_S) / mean_s) if mean_s > 0 else math.nan
    return mean_s, mean_s / factor, mean_s * factor
