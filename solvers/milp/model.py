"""The constraints of the MILP, in Pyomo. A count L leaves out the users with one usable link.

    y[n, L]     station n has the level that starts at the count L
    x[n, k, L]  it has the count L and serves user k, where a link's value depends on the load
    x[n, k]     it serves user k, where that value does not
    seat[n, L]  it has an L-th user, where each further user adds less than the one before

With y fixed this is a transportation problem, so x is binary only under `demand`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from eea_bench import Problem

from .._links import Floats, Ints
from .blocks import FULL, Block


class Model:
    """Vectors have an entry for each of `variables`: every block's y, seats and x in turn."""

    def __init__(
        self,
        problem: Problem,
        links: Any,
        blocks: Sequence[Block],
        *,
        full: float = FULL,
        binary: bool = False,
    ) -> None:
        """`full` is the highest utilisation. With `binary`, every x is."""
        import pyomo.environ as pyo

        self.problem, self.links, self.blocks = problem, links, blocks
        self.pyomo = model = pyo.ConcreteModel("milp")
        binary |= problem.sharing == "demand"
        model.y = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
        model.seat = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
        model.x = pyo.Var(
            pyo.Any, dense=False, bounds=(0, 1), domain=pyo.Binary if binary else pyo.Reals
        )
        model.rows = pyo.ConstraintList()
        self.variables: list[Any] = []
        self.of_user: dict[int, list[Any]] = defaultdict(list)
        self._first = [0]
        for block in blocks:
            self._add_station(block, full)
            self._first.append(len(self.variables))
        for options in self.of_user.values():
            taken = pyo.quicksum(options)
            model.rows.add(taken <= 1 if problem.allow_unserved else taken == 1)
        parts = [(b.levels.value, b.levels.seat_value, b.choices.value) for b in blocks]
        self.values: Floats = np.hstack([value for part in parts for value in part])
        """A row for each of the blocks' sums."""
        self.link = np.full(len(self.variables), -1)
        """The link of each x, and −1 for the other variables."""
        for block, _, _, x in self.parts():
            self.link[x] = block.choices.link

    def parts(self) -> Iterator[tuple[Block, slice, slice, slice]]:
        """Each block, with the places of its y, its seats and its x."""
        for block, first, end in zip(self.blocks, self._first, self._first[1:], strict=False):
            seats, x = first + block.levels.low.size, end - block.choices.link.size
            yield block, slice(first, seats), slice(seats, x), slice(x, end)

    def linear(self, coefficients: Floats, among: slice = slice(None)) -> Any:
        from pyomo.environ import quicksum

        pairs = zip(coefficients.tolist(), self.variables[among], strict=True)
        return quicksum(coefficient * variable for coefficient, variable in pairs if coefficient)

    def assignment(self, solution: Floats) -> Ints:
        taken = self.link[(self.link >= 0) & (solution[: self.link.size] > 0.5)]
        taken = np.concatenate([taken, *(block.forced for block in self.blocks)])
        assignment = np.full(self.problem.instance.user_count, -1)
        assignment[self.links.user[taken]] = self.links.station[taken]
        return assignment

    def solution(self, assignment: Ints) -> Floats:
        """The variables that stand for a feasible assignment."""
        solution = np.zeros(self.link.size)
        taken = assignment[self.links.user] == self.links.station
        for block, y, seats, x in self.parts():
            count, levels, choices = taken[block.free].sum(), block.levels, block.choices
            level = min(int(np.searchsorted(levels.high, count)), levels.high.size - 1)
            solution[y][level] = 1
            solution[seats][: count - levels.low[0]] = 1
            solution[x] = taken[choices.link] & (choices.first <= level) & (level <= choices.last)
        return solution

    def _add_station(self, block: Block, full: float) -> None:
        from pyomo.environ import Binary, quicksum

        model, n, levels, choices = self.pyomo, block.station, block.levels, block.choices
        low, high, add = levels.low.tolist(), levels.high.tolist(), self.pyomo.rows.add
        y = [model.y[n, count] for count in low]
        seats = [model.seat[n, low[0] + 1 + j] for j in range(levels.seat_value.shape[1])]
        for each in y if len(y) > 1 else ():
            each.domain = Binary
        add(quicksum(y) == 1)
        x, ending_at = [], defaultdict(list)
        columns = self.links.user[choices.link], choices.first, choices.last
        for k, first, last in zip(*(column.tolist() for column in columns), strict=True):
            x.append(taken := model.x[(n, k, low[first]) if block.by_load else (n, k)])
            self.of_user[k].append(taken)
            ending_at[last].append(taken)
            if last - first + 1 < len(y):
                add(taken <= quicksum(y[first : last + 1]))
        self.variables += [*y, *seats, *x]

        def counted(counts: Sequence[int]) -> Any:
            return quicksum(count * each for count, each in zip(counts, y, strict=False) if count)

        if block.by_load:
            for level, served in ending_at.items():
                add(quicksum(served) == low[level] * y[level])
        elif seats:
            add(quicksum(x) == low[0] + quicksum(seats))
        elif x:
            if low == high:
                add(quicksum(x) == counted(low))
            if low != high and low[-1] > 0:
                add(quicksum(x) >= counted(low))
            served = []
            for level in sorted(ending_at):  # Users who bear only low loads share those loads.
                served += ending_at[level]
                binds = len(served) > high[choices.first[0]]
                if binds and (low != high or len(served) < len(x)):
                    add(quicksum(served) <= counted(high[: level + 1]))
        utilisation, room = self.links.utilisation[choices.link], full - block.forced_utilisation
        if utilisation.sum() > room:
            used = self.linear(utilisation, slice(-len(x), None))
            add(used <= room * quicksum(y[choices.first[0] :]))
