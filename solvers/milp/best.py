"""The best answer and the lowest bound so far. Only the judge's verdict lets an answer in."""

import math

from eea_bench import Problem, Solution

from .._links import Ints

# Half of what the suite asks of `optimal`, so that rounding cannot lose that status.
PROVEN_GAP = 5e-7
_NEWS = 1e-4


class Best:
    def __init__(self, problem: Problem, gap: float = 0.0) -> None:
        """With a `gap`, a search may stop once the answer is that near to the bound."""
        self.problem, self.wanted_gap = problem, gap
        self.assignment: Ints | None = None
        self.value, self.bound, self._bound_handed_in = -math.inf, math.inf, math.inf
        self.rounding = 0.0
        """By how much the judge's sum and the model's can differ, which matters only near 0."""

    def offer(self, assignment: Ints) -> None:
        if (
            self.problem.feasible(assignment)
            and (value := self.problem.value(assignment)) > self.value
        ):
            self.assignment, self.value = assignment, value
            self._hand_in()

    def tighten(self, bound: float) -> None:
        self.bound = min(self.bound, bound)
        if self._gap(self.bound, self._bound_handed_in) > _NEWS:
            self._hand_in()

    def near_enough(self) -> bool:
        return self._gap(self.value, self.bound) <= self.wanted_gap

    def done(self) -> bool:
        return self.near_enough() or self._gap(self.value, self.bound) <= PROVEN_GAP

    def margin(self) -> float:
        """How far above the answer a bound may be, and prove it. With no answer it is a guess."""
        value = self.bound if self.assignment is None else self.value
        if math.isinf(value):
            return 0.0
        users = self.problem.instance.user_count
        return self.problem.goal.gap_rule.margin(value, PROVEN_GAP, users)

    def solution(self, *, timed_out: bool) -> Solution:
        if self._gap(self.bound + self.rounding, self.value) > PROVEN_GAP:
            raise RuntimeError(
                f"HiGHS gave the bound {self.bound!r}, but an answer is worth {self.value!r}"
            )
        bound = max(self.bound, self.value) if self.bound < math.inf else None
        return Solution(self.assignment, bound, timed_out=timed_out and not self.done())

    def _gap(self, value: float, reference: float) -> float:
        if math.isinf(value) or math.isinf(reference):
            return math.inf if value < reference else -math.inf
        return self.problem.goal.gap(value, reference, self.problem.instance.user_count)

    def _hand_in(self) -> None:
        """HiGHS can overrun its limit until it is killed, so nothing waits for the end."""
        self._bound_handed_in = self.bound
        bound = max(self.bound, self.value) if self.bound < math.inf else None
        self.problem.checkpoint(Solution(self.assignment, bound, timed_out=True))
