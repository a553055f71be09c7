"""What every piece of one search shares."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from eea_bench import Problem

from .parameters import Parameters

# A tenth of what the suite calls optimal, which leaves a proof's checker room for rounding.
TOLERANCE = 1e-7

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Context:
    problem: Problem
    parameters: Parameters = field(default_factory=Parameters)
    gap: float = TOLERANCE
    """The search ends once its answer is proven to be this near the optimum."""

    def in_time(self) -> bool:
        return self.problem.time_left_s() > 0

    def margin(self, value: float, gap: float) -> float:
        """How far a bound may lie above a value of the problem's objective."""
        return self.problem.goal.gap_rule.margin(value, gap, self.problem.instance.user_count)

    def each(self, work: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """`work` for each item, side by side on the run's threads."""
        results: list[R] = [None] * len(items)  # type: ignore[list-item]
        waiting = list(enumerate(items))

        def step() -> bool:
            try:
                index, item = waiting.pop()
            except IndexError:
                return False
            results[index] = work(item)
            return True

        self.repeat(step, len(items))
        return results

    def repeat(self, step: Callable[[], bool], most_threads: int | None = None) -> None:
        """Call `step` on each of the run's threads, until it returns False there."""
        failed = threading.Event()

        def keep_stepping() -> None:
            try:
                while not failed.is_set() and step():
                    pass
            except BaseException:
                failed.set()
                raise

        others = min(self.problem.threads, most_threads or self.problem.threads) - 1
        if others == 0:
            return keep_stepping()
        with ThreadPoolExecutor(others) as pool:
            started = [pool.submit(keep_stepping) for _ in range(others)]
            keep_stepping()
        for each in started:
            each.result()
