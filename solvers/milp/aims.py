"""The linear objective that stands for a sum, a ratio or a highest utilisation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .._links import Floats, Ints
from .best import Best
from .estimates import highest_sum, least_divisor, least_peak
from .model import Model

# A weight that is too large for HiGHS is lowered, which can only loosen the bound.
_HEAVIEST = 1e6
# The range of scaled costs. One below it is raised, with the same effect.
_LOWEST_COST, _HIGHEST_COST = -1e8, 1e7
_ROUNDING = 1e-13
_MOST_UNITS = 1e6


@dataclass(frozen=True)
class Aim:
    values: Floats
    margin: float
    """How near to its optimum a bound on this objective must be."""
    bound: Callable[[float], float] = float
    """From a bound on this objective to one on the problem's."""

    def scaled(self, slack: float) -> tuple[Floats, float]:
        """Costs for HiGHS, and their scale, at which its `slack` is a small part of the margin."""
        values = self.values
        scale = (
            20 * slack / self.margin if self.margin else _HIGHEST_COST / (abs(values).max() or 1)
        )
        if values.max() > 0:
            scale = min(scale, _HIGHEST_COST / values.max())
        scale = 2.0 ** math.floor(math.log2(min(scale, 1e300)))
        return np.maximum(values, _LOWEST_COST / scale) * scale, scale


class Sum:
    def __init__(self, model: Model) -> None:
        self.model = model

    def aim(self, best: Best) -> Aim:
        values = self.model.values[0]
        best.rounding = _ROUNDING * np.abs(values).sum()
        if not (unit := _common_unit(values)):
            best.tighten(highest_sum(self.model, values))
            return Aim(values, best.margin())
        # With whole numbers, as for a few classes of demand, HiGHS can round its bounds down.
        units = (values / unit).round()
        rounding = 0.0 if (units * unit == values).all() and unit % 1 == 0 else _ROUNDING

        def bound(count: float) -> float:
            whole = math.floor(count)
            return (whole + rounding * abs(whole)) * unit

        best.tighten(bound(highest_sum(self.model, units)))
        return Aim(units, best.margin() / unit, bound)

    def solution(self, assignment: Ints) -> Floats:
        return self.model.solution(assignment)


class Ratio(Sum):
    """A step of Dinkelbach's iteration. If N − λ D ≤ F for all answers, N / D ≤ λ + F / min D."""

    def aim(self, best: Best) -> Aim:
        (numerator, divisor), ratio = self.model.values, max(best.value, 0.0)
        values, least = numerator - ratio * divisor, least_divisor(self.model)

        def bound(excess: float) -> float:
            return ratio + max(excess, 0.0) / least

        best.tighten(bound(highest_sum(self.model, values)))
        return Aim(values, best.margin() * least, bound)


class Peak(Sum):
    """One more variable, `peak`, is no less than any station's utilisation, in `unit`s."""

    def __init__(self, model: Model, unit: float | None = None) -> None:
        from pyomo.environ import Var

        super().__init__(model)
        self.least = least_peak(model)
        self.unit = unit or self.least or 1.0
        model.pyomo.peak = peak = Var(bounds=(self.least / self.unit, None))
        for block, _, _, x in model.parts():
            weight = (model.links.utilisation[block.choices.link] / self.unit).clip(0, _HEAVIEST)
            if weight.any():
                used = block.forced_utilisation / self.unit + model.linear(weight, x)
                model.pyomo.rows.add(used <= peak)
        model.variables.append(peak)

    def aim(self, best: Best) -> Aim:
        best.tighten(0.0 - self.least)
        return Aim(np.append(np.zeros(self.model.link.size), -self.unit), best.margin())

    def solution(self, assignment: Ints) -> Floats:
        peak = -self.model.problem.value(assignment)
        return np.append(super().solution(assignment), peak / self.unit)


def _common_unit(values: Floats) -> float | None:
    """A number of which every value is a small whole multiple, but for rounding."""
    sizes = np.unique(np.abs(values[values != 0]))
    if (sizes % 1 == 0).all() and sizes.max(initial=0) <= _MOST_UNITS:
        return 1.0
    unit = sizes[0]
    while sizes[-1] <= _MOST_UNITS * unit:
        count = sizes / unit
        if not (off := np.abs(count - count.round()) > 0.1 * _ROUNDING * count).any():
            return float(unit)
        parts = Fraction(count[off][0]).limit_denominator(1000).denominator
        unit /= max(parts, 2)
    return None
