"""One region's tree, of which only the leaves and the order of the splits are kept."""

import math
from typing import Any

import numpy as np

from ..._links import Floats, Ints, first_highest
from ..graph import Graph, owners
from ..parameters import Parameters
from .descent import Pace, new_desk
from .knots import Knots
from .lanes import LANES
from .leaves import BARRED, MOST_UNITS, NO_SPLIT, Leaves, Poll, visit
from .patch import GROUP, cut_patch, set_prices
from .settlement import RegionTree
from .survey import Survey

# A multiplier may grow to so many times its first size.
_RANGE = 64


class Region:
    def __init__(
        self, graph: Graph, knots: Knots, survey: Survey, links: Ints, parameters: Parameters
    ) -> None:
        self.scale, self._parameters, rules = survey.scale, parameters, parameters.descent
        self.patch, self.stations, self.users = cut_patch(graph, knots, links, self.scale)
        patch = self.patch
        self._first_knot = GROUP * patch.first_group
        self._home = owners(self._first_knot)
        self.is_real = np.diff(patch.knot, prepend=-1) > 0
        """For each knot of the patch, whether it is more than padding."""
        self.knots = patch.knot[self.is_real]
        self._share = graph.slot_share[knots.slot[patch.knot]]
        link_station = np.searchsorted(graph.start, links, side="right") - 1
        stake = np.bincount(np.searchsorted(self.stations, link_station), survey.stake[links])
        self.stake: Floats = stake[self._home[self.is_real]].astype(np.float64)
        """For each of `knots`, how much the region cares for its station's load."""

        least_size = rules.step_floor * survey.usual[self.users] / self.scale
        self._pace = Pace(
            rules.step,
            least_size.astype(np.float32),
            (rules.eagerness / rules.step * self.scale / stake).astype(np.float32),
            rules.foresight,
            rules.memory,
            rules.depth,
            rules.rise,
            rules.fall,
        )
        multiplier = survey.multiplier[self.users] / self.scale
        size = np.abs(multiplier) + survey.usual[self.users] / self.scale
        unit = np.exp2(np.ceil(np.log2(_RANGE * size / MOST_UNITS)))
        self._desk = new_desk(patch, self.users.size)
        self._poll = Poll(np.zeros(patch.knot.size), np.zeros(patch.knot.size), np.zeros(1))
        self._leaves = Leaves(
            np.rint(multiplier / unit).astype(np.int16)[None],
            np.where(self.is_real, 0, BARRED).astype(np.int8)[None],
            np.array([math.inf]),
            np.array([NO_SPLIT]),
            unit.astype(np.float32),
        )
        self._splits: list[tuple[int, int, int]] = []
        self._last_visit = np.zeros(1, dtype=np.int64)
        self._born = np.zeros(1, dtype=np.int64)
        self._round = 0
        self.work = 0

    @property
    def size(self) -> int:
        return len(self._splits) + 1

    @property
    def size_bytes(self) -> int:
        return self.size * (self._leaves.multiplier[0].nbytes + self._leaves.leaning[0].nbytes)

    @property
    def bound(self) -> float:
        return float(self._leaves.bound[: self.size].max()) * self.scale

    def tree(self) -> RegionTree:
        """A copy, which later work leaves as it is."""
        return RegionTree(
            self.users,
            self._leaves.unit.astype(np.float64) * self.scale,
            self._leaves.multiplier[: self.size].copy(),
            self._splits.copy(),
        )

    def charge(self, toll: Floats, bonus: Floats) -> None:
        """Take tolls for all knots of the graph, and bonuses for its own. This voids its bound."""
        bonus = bonus[np.cumsum(self.is_real) - 1] / self.scale
        set_prices(self.patch, self._share, toll[self.patch.knot] / self.scale, bonus)

    def surplus(self) -> Floats:
        """For each of `knots`, what the users make there at the first leaf's multipliers."""
        patch, multiplier = self.patch, self._leaves.multiplier[0] * self._leaves.unit
        profit = np.maximum(patch.table - multiplier[patch.cell_user, None], 0, dtype=np.float64)
        return np.add.reduceat(profit, patch.first_cell[:-1]).ravel()[self.is_real] * self.scale

    def favourite_knots(self, rank: int) -> Ints:
        """The knot that each station leans towards, in the leaf with that rank by bound."""
        leaf = np.argsort(-self._leaves.bound[: self.size])[rank % self.size]
        leaning = self._leaves.leaning[leaf].astype(np.float64)
        return self.patch.knot[first_highest(leaning, self._first_knot[:-1])]

    def poll(self, heat: float, size: int, of_all: bool) -> tuple[Floats, Floats]:
        """Grow towards `size` leaves, and visit those that matter under new tolls and bonuses.

        Returns, for each of `knots`, its part in the highest leaves' mixes, and the users who come.
        Only a poll `of_all` makes the region's bound valid again.
        """
        rules, heat = self._parameters.tariff, heat / self.scale
        self._round += 1
        is_fresh = self._last_visit[: self.size] == self._round - 1
        is_ripe = self._born[: self.size] <= self._round - rules.ripening
        wanted = size - self.size
        self._split(self._highest(is_fresh & is_ripe, wanted))
        # A leaf's bound wanders as tolls and bonuses move, so one long left alone may be on top.
        absence = self._round - self._last_visit[: self.size]
        hope = self._leaves.bound[: self.size] + rules.drift * heat * np.sqrt(absence)
        near = int((hope >= hope.max() - rules.window * heat).sum())
        chosen = np.argsort(-hope)[: None if of_all else -(-near // LANES) * LANES]
        # Choosing a split costs as much as two steps, so only those next in line do it.
        splitting = rules.candidates * max(wanted, LANES) if size else near
        is_young = self._born[chosen] > self._round + 1 - rules.ripening
        chosen = chosen[np.argsort(is_young, kind="stable")]
        self._last_visit[chosen] = self._round
        self._poll.mix[:] = self._poll.takers[:] = 0
        self._visit(chosen, self._parameters.descent.poll_steps, heat, splitting)
        mix, takers = self._poll.mix, self._poll.takers
        total = np.add.reduceat(mix, self._first_knot[:-1])[self._home]
        return (mix / total)[self.is_real], (takers / mix)[self.is_real]

    def grow(self) -> bool:
        """Split the highest leaves, and say whether more can be gained."""
        rules, leaves = self._parameters.descent, self._leaves
        # A larger tree splits more leaves at a time, which saves on finding them.
        count = LANES // 2 * min(1 + self.size // LANES**2, 8)
        top = int(leaves.bound[: self.size].argmax())
        if leaves.split[top] == NO_SPLIT:
            before = leaves.bound[top]
            self._visit(np.argsort(-leaves.bound[: self.size])[:LANES], 4 * rules.steps, 0.0)
            return bool(leaves.bound[top] < before or leaves.split[top] != NO_SPLIT)
        self._visit(self._split(self._highest(np.True_, count)), rules.steps, 0.0)
        return True

    def _visit(self, chosen: Ints, steps: int, heat: float, splitting: int | None = None) -> None:
        splitting = chosen.size if splitting is None else min(splitting, chosen.size)
        room = self.patch, self._leaves, self._desk, self._pace, self._poll
        visit(*room, chosen, splitting, steps, heat)
        passes = -(-chosen.size // LANES) * (steps + 1) + -(-splitting // LANES) * 2
        self.work += passes * self.patch.cell_user.size

    def _highest(self, among: np.ndarray | np.bool_, count: int) -> Ints:
        """Up to `count` leaves that can be split."""
        able = np.flatnonzero(among & (self._leaves.split[: self.size] != NO_SPLIT))
        if able.size <= count or count <= 0:
            return able[: max(count, 0)]
        return able[np.argpartition(-self._leaves.bound[able], count)[:count]]

    def _split(self, parents: Ints) -> Ints:
        """Returns the children, who start with their parents' multipliers and bounds."""
        seconds = self.size + np.arange(parents.size)
        self._make_room(self.size + parents.size)
        leaves = self._leaves
        for column in (*leaves[:-1], self._last_visit):
            column[seconds] = column[parents]
        knots = leaves.split[parents].tolist()
        for parent, second, knot in zip(parents.tolist(), seconds.tolist(), knots, strict=True):
            first, end = self._first_knot[self._home[knot] :][:2].tolist()
            leaves.leaning[parent, knot + 1 : end] = BARRED
            leaves.leaning[second, first : knot + 1] = BARRED
            self._splits.append((parent, self.stations[self._home[knot]], self.patch.load[knot]))
        children = np.concatenate([parents, seconds])
        self._born[children] = self._round
        return children

    def _make_room(self, size: int) -> None:
        def longer(column: Any) -> np.ndarray:
            result = np.empty((2 * size, *column.shape[1:]), dtype=column.dtype)
            result[: self.size] = column[: self.size]
            return result

        if size > self._leaves.bound.size:
            self._leaves = Leaves._make([*map(longer, self._leaves[:-1]), self._leaves.unit])
            self._last_visit, self._born = longer(self._last_visit), longer(self._born)
