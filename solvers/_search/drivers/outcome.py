"""What a search ends with, and its record over time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from ..._links import Ints
from .certificate import Proof

_SPACING = 1.25


@dataclass(frozen=True)
class Outcome:
    assignment: Ints | None
    """The best found, which breaks rules only where `feasible` is false."""
    feasible: bool
    bound: float = math.inf
    """−inf where no answer is feasible."""
    timed_out: bool = False
    proof: Proof | None = None
    reason: str | None = None
    """Why no answer is feasible."""


@dataclass
class Trace:
    """The bound and the incumbent, at times that grow apart so that the record stays short."""

    elapsed_s: Callable[[], float]
    nodes: int = 0
    series: dict[str, list[float]] = field(
        default_factory=lambda: {"time_s": [], "incumbent": [], "bound": [], "nodes": []}
    )
    _next_s: float = 0.0

    def is_due(self) -> bool:
        return self.elapsed_s() >= self._next_s

    def note(self, incumbent: float, bound: float, further_nodes: int = 0) -> None:
        now_s = self.elapsed_s()
        self._next_s = max(now_s * _SPACING, 0.01)
        point = now_s, incumbent, bound, self.nodes + further_nodes
        for series, value in zip(self.series.values(), point, strict=True):
            series.append(value)
