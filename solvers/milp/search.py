"""Running HiGHS until the judge's best answer meets a bound: once, for most problems."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from eea_bench import Problem

from .._highs import Ending, Highs, require_buildable
from .._links import Floats, Ints
from .aims import Aim, Peak, Ratio, Sum
from .best import PROVEN_GAP, Best
from .blocks import FULL, Block, Infeasible, blocks_of
from .model import Model
from .narrowing import is_worth_narrowing, narrow

# A station that is exactly full must be well inside HiGHS's tolerance. Overfull ones are cut off.
_ROOMY = FULL + 1e-7
# Of the time, for the model that minimises the highest utilisation, before a bisection takes over.
_SHARE_FOR_PEAK = 1 / 3


def sums_of(form: Any) -> list[Any]:
    """The terms that a form's MILP has values for."""
    return {"sum": [form.terms], "ratio": [form.terms, form.divisor]}.get(form.kind, [])


def solve(best: Best, blocks: Sequence[Block]) -> bool:
    """Whether it came to an end in time. Raises Infeasible."""
    problem, form = best.problem, best.problem.form
    if form.kind == "least":
        return _bisect_least(best)
    model = Model(problem, form.links, blocks, full=_ROOMY)
    goal = {"sum": Sum, "ratio": Ratio, "peak": Peak}[form.kind](model)
    runs = _Runs(model, best.offer)
    until_s = math.inf
    if form.kind == "peak":
        until_s = problem.elapsed_s() + _SHARE_FOR_PEAK * problem.time_left_s()
    elif is_worth_narrowing(best):
        narrow(best, goal, runs.highs)

    def enough() -> bool:
        return best.near_enough() or (best.assignment is not None and problem.elapsed_s() > until_s)

    while True:
        aim, before = goal.aim(best), best.value
        if best.done():
            return True
        start = None if best.assignment is None else goal.solution(best.assignment)
        ending = runs.optimise(aim, best, enough, start)
        if ending == "infeasible":
            raise Infeasible
        if ending == "stopped" and form.kind == "peak" and best.assignment is not None:
            return _bisect_peak(best, blocks)
        # A better answer gives the next ratio, or a better scale. Without one there is no more.
        if ending == "stopped" or best.value == before:
            return ending == "solved"


class _Runs:
    """HiGHS on one model. Its tolerance lets overfull stations pass, and this does not."""

    def __init__(self, model: Model, offer: Callable[[Ints], None]) -> None:
        self.model, self.offer = model, offer
        self.highs = Highs(model.problem, model.pyomo, model.variables)
        self._overfull = False

    def optimise(
        self, aim: Aim, best: Best, enough: Callable[[], bool], start: Floats | None
    ) -> Ending:
        slack, size = self.highs.slack, np.abs(aim.values)
        costs, scale = aim.scaled(slack)
        # No relative gap closes at 0. Where every term is far above the tolerance, a sum that is
        # within it is 0 but for rounding.
        coarse = size[size > 0].min(initial=np.inf) * scale > 1e3 * slack

        def on_bound(bound: float) -> None:
            is_zero = best.value == 0 and coarse and 0 < bound <= 2 * slack
            best.tighten(aim.bound(0.0 if is_zero else bound / scale))

        return self.run(costs, on_bound, enough, start)

    def run(
        self,
        costs: Floats,
        on_bound: Callable[[float], None] = lambda _: None,
        enough: Callable[[], bool] = lambda: False,
        start: Floats | None = None,
    ) -> Ending:
        while True:
            ending = self.highs.maximise(costs, self._read, on_bound, enough, start)
            if ending != "solved" or not self._overfull or enough():
                return ending

    def _read(self, solution: Floats) -> None:
        model = self.model
        x = solution[: model.link.size][model.link >= 0]
        if (np.abs(x - x.round()) > 1e-6).any():  # Rounding would break the loads.
            if (vertex := self.highs.vertex(solution)) is None:
                return
            solution = vertex
        assignment = model.assignment(solution)
        self.offer(assignment)
        overfull = [
            b.station for b in model.problem.breaches(assignment) if b.rule == "utilisation"
        ]
        self._overfull = bool(overfull)
        for block, _, _, place in model.parts() if overfull else ():
            if block.station in overfull:
                # Nor do as many fit from among these users and those who are heavier than all.
                taken, weight = solution[place] > 0.5, model.links.utilisation[block.choices.link]
                cover = taken & (weight > 0)
                barred = np.flatnonzero(cover | (weight >= weight[cover].max()))
                self.highs.allow_at_most(cover.sum() - 1, place.start + barred)


def _bisect_peak(best: Best, blocks: Sequence[Block]) -> bool:
    """Each step asks whether all fit under a cap. HiGHS cuts far better on a fixed knapsack."""
    problem = best.problem
    while not best.done():
        if problem.time_left_s() <= 0:
            return False
        peak, lowest = -best.value, -best.bound
        lowering = (1 - lowest / peak) / 2
        # Near the end, one step for the whole proof is cheaper than many as hard as it.
        lowering = 0.9 * PROVEN_GAP if lowering < 1e-3 else lowering
        cap = peak * (1 - max(lowering, 0.999 * best.wanted_gap))
        model = Model(problem, problem.form.links, blocks, full=cap * _ROOMY)
        ending = _Runs(model, best.offer).run(np.zeros(model.link.size))
        if ending == "infeasible":
            best.tighten(-cap)
        elif ending == "stopped" or best.value == -peak:
            return ending == "solved"
    return True


def _bisect_least(best: Best) -> bool:
    """The highest least rate is some r / L. Each step asks whether all users can have a rate."""
    problem, form = best.problem, best.problem.form
    best.tighten(_highest_below(problem, math.inf))
    while not best.done():
        wanted = 0.0
        if best.assignment is not None:
            middle = math.sqrt(best.value) * math.sqrt(best.bound)
            wanted = max(middle, math.nextafter(best.value, math.inf))
        ending = _find_any(best, form.links_giving(wanted))
        if ending == "stopped":
            return False
        if ending == "infeasible" and best.assignment is None:
            raise Infeasible
        if ending == "infeasible":
            best.tighten(_highest_below(problem, wanted))
        elif best.value < wanted:
            raise RuntimeError("HiGHS's answer does not have the rate that was asked for")
    return True


def _find_any(best: Best, links: Any) -> Ending:
    if best.problem.time_left_s() <= 0:
        return "stopped"
    try:
        blocks = blocks_of(best.problem, links, [])
    except Infeasible:
        return "infeasible"
    require_buildable(best.problem, sum(block.size for block in blocks))
    model = Model(best.problem, links, blocks)
    return _Runs(model, best.offer).run(np.zeros(model.link.size))


def _highest_below(problem: Problem, rate: float) -> float:
    """The most that the least rate can be, if it is below `rate`."""
    links, giving = problem.form.links, problem.form.links_giving(rate)
    users = problem.instance.user_count
    load = np.maximum(problem.min_users, 1)[links.station]
    at = np.searchsorted(links.station * users + links.user, giving.station * users + giving.user)
    load[at] = giving.most_load + 1
    link = np.flatnonzero(load <= links.most_load)
    by_user = np.zeros(users)
    np.maximum.at(by_user, links.user[link], problem.form.terms.link_value(link, load[link]))
    return float(by_user.min() if rate == math.inf else by_user.max())
