"""How far a value lies below a reference. A gap is a share, and is negative above the reference."""

import math
from dataclasses import dataclass
from typing import Protocol

# An answer is optimal when its gap to a valid bound is at most this.
OPTIMALITY_GAP = 1e-6


class Gap(Protocol):
    def between(self, value: float, reference: float, users: int) -> float: ...

    def margin(self, value: float, gap: float, users: int) -> float:
        """How far above `value` a reference may lie with a gap of no more than `gap`."""


@dataclass(frozen=True)
class ShareLost:
    """1 − (z / z*)^(1 / `degree`), where scaling every rate by c scales the value by c^degree.

    A negative degree is for values below zero, such as a cost: −1 gives 1 − z* / z.
    """

    degree: float = 1.0

    def between(self, value: float, reference: float, users: int) -> float:
        if value == reference:
            return 0.0
        if value * self.degree <= 0 or reference * self.degree <= 0:
            return 1.0 if value < reference else -math.inf
        if self.degree == 1:
            return (reference - value) / reference
        return _loss((math.log(abs(value)) - math.log(abs(reference))) / self.degree)

    def margin(self, value: float, gap: float, users: int) -> float:
        return abs(value * math.expm1(min(-self.degree * math.log1p(-gap), 700.0)))


@dataclass(frozen=True)
class GeometricMeanLost:
    """1 − exp((z − z*) / K), for a sum of logarithms. It does not depend on their unit."""

    def between(self, value: float, reference: float, users: int) -> float:
        return _loss((value - reference) / users)

    def margin(self, value: float, gap: float, users: int) -> float:
        return -users * math.log1p(-gap)


@dataclass(frozen=True)
class ShareOfLarger:
    """(z* − z) / max(|z*|, |z|), at most 1: for values of either sign."""

    def between(self, value: float, reference: float, users: int) -> float:
        if value == reference:
            return 0.0
        return min(1.0, (reference - value) / max(abs(reference), abs(value)))

    def margin(self, value: float, gap: float, users: int) -> float:
        return gap * abs(value)


def _loss(log_ratio: float) -> float:
    return 0.0 - math.expm1(min(log_ratio, 700.0))  # Never −0, which prints with its sign.
