"""Tolls and bonuses: what lets each region choose a shared station's load for itself.

A station at load L is paid a toll t(L) for each of L users and charges it to those who come, so
it need not count them. For any tolls and bonuses,

    value = Σ_n [g_n(L) + L t_n(L) − Σ_regions bonus_n(L)]
          + Σ_regions [Σ_n bonus_n(L) + Σ_k (s w_nk − t_n(L))],

so the sum of the brackets' maxima is a bound. The bonuses always share out all of a station's own
bracket. They start where the sum is the root's bound, and move until the regions agree.
"""

from collections.abc import Sequence

import numpy as np

from ..._links import Floats
from ..graph import Graph, owners, places
from ..parameters import TariffParameters
from .knots import Knots
from .patch import LARGEST
from .region import Region

# Room for the rounding of this module and of a proof's checker, as a share of the terms' sizes.
_ROUNDING = 2e-9


class Tariff:
    def __init__(
        self, graph: Graph, knots: Knots, regions: Sequence[Region], rules: TariffParameters
    ) -> None:
        self.knots, self._graph, self._regions, self._rules = knots, graph, regions, rules
        self._scale = regions[0].scale
        self._knot = np.concatenate([region.knots for region in regions])
        self._ends = np.cumsum([region.knots.size for region in regions])[:-1]
        self._stake = np.concatenate([region.stake for region in regions])
        self._interest = self._stake / self._summed(self._stake)[self._knot]
        self._between_load = places(graph.first_slot)[knots.between]
        self.toll, self.bonus = knots.toll.copy(), np.zeros(self._knot.size)
        for region, bonus in zip(regions, self.bonuses, strict=True):
            region.charge(self.toll, bonus)
        self.bonus -= np.concatenate([region.surplus() for region in regions])
        self._share_out()
        home = owners(knots.first)
        self._crowd = graph.base_count[home] + knots.load + 1
        worth = np.maximum.reduceat(np.abs(graph.link_weight), graph.start[:-1])
        self._toll_step = rules.toll_step * worth[home] * graph.slot_share[knots.slot] / self._crowd

    @property
    def bonuses(self) -> list[Floats]:
        return np.split(self.bonus, self._ends)

    @property
    def is_in_range(self) -> bool:
        """Whether single precision can hold the regions' sums."""
        return bool(np.abs(np.append(self.toll, self.bonus)).max() < LARGEST * self._scale)

    @property
    def rounding(self) -> float:
        """What may be lost where tolls and bonuses cancel between the brackets."""
        knots = self.knots
        size = self._summed(np.abs(self.bonus)) + np.abs(knots.load * self.toll)
        size += np.abs(self._graph.slot_base[knots.slot])
        return _ROUNDING * float(np.maximum.reduceat(size, knots.first[:-1]).sum())

    def adjust(self, polls: Sequence[tuple[Floats, Floats]], pace: float) -> None:
        """Lower a bonus where its region likes the knot more than the others do, and raise a toll
        where more users come than the load has seats."""
        mix, takers = (np.concatenate(each) for each in zip(*polls, strict=True))
        rules, mean = self._rules, self._summed(self._interest * mix)
        doubt = mean + rules.rare_mix
        lead = (mix - mean[self._knot]) / doubt[self._knot]
        crowding = (self._summed(takers) - self.knots.load) * mean
        # An uneven fall of the tolls makes blends overrate the loads between knots.
        need = self._needs()
        is_held = need > np.roll(need, 1)
        strain = mean * is_held + np.roll(mean * ~is_held, -1) * (need > 0)
        strain *= np.diff(self.knots.load, append=0) / 4
        rise = pace * self._toll_step * (crowding - strain + np.roll(strain, 1)) / doubt
        self.toll += rise
        self.bonus += rise[self._knot] * takers - pace * rules.bonus_step * self._stake * lead
        self._share_out()

    def _share_out(self) -> None:
        """Make the highest value of each station's own bracket 0, at knots and between them."""
        need = self._needs()
        paid = self._paid() + np.maximum(need, np.roll(need, 1)) * self.knots.allowance
        self.bonus += self._interest * (paid - self._summed(self.bonus))[self._knot]

    def _paid(self) -> Floats:
        return self._graph.slot_base[self.knots.slot] + self.knots.load * self.toll

    def _needs(self) -> Floats:
        """For each knot, how many allowances it and the next need to cover the loads between."""
        knots, most = self.knots, np.zeros(self.toll.size)
        paid = self._graph.slot_base[knots.between] + self._between_load * knots.blended(self.toll)
        excess = paid - knots.blended(self._paid())
        np.maximum.at(most, knots.below, excess / knots.blended(knots.allowance))
        return most

    def _summed(self, values: Floats) -> Floats:
        return np.bincount(self._knot, values, self.knots.slot.size).astype(np.float64, copy=False)
