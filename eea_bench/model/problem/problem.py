"""What a solver is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eea_bench.model.arrays import Bools, Floats
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.assignment import as_assignment
from eea_bench.model.problem.objectives import objective_value


class NotApplicable(Exception):
    """Raised by a solver that does not apply to a problem. The run is `skipped`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """One run's input. Arrays are read-only; stations are rows and users are columns.

    Every user has a permitted link: the suite does not call a solver otherwise.
    """

    instance: Instance
    objective: str
    time_limit_s: float
    rng: np.random.Generator
    elapsed_s: Callable[[], float] = field(repr=False)
    """The run's clock, which stands still during imports and compilation."""
    wants_proof: bool = False
    checkpoint: Callable[["Solution"], None] = field(default=lambda _: None, repr=False)
    """Hands in an answer that counts if the run is later killed for overrunning its time."""

    @property
    def sinr(self) -> Floats:
        """Linear SINR, equation (1); 0 on a link that is not heard."""
        return self.instance.links.sinr

    @property
    def rate(self) -> Floats:
        """r in bit/s/Hz, equation (2)."""
        return self.instance.links.rate

    @property
    def weight(self) -> Floats:
        """r / α in bit/J/Hz."""
        return self.instance.links.weight

    @property
    def heard(self) -> Bools:
        return self.instance.links.heard

    @property
    def permitted(self) -> Bools:
        """The links that are heard and meet their user's threshold."""
        return self.instance.links.permitted

    @property
    def threshold(self) -> Floats:
        """τ for each user, linear; 0 for none."""
        return self.instance.links.threshold

    @property
    def drawn_power_w(self) -> Floats:
        """α for each station."""
        return self.instance.links.drawn_power_w

    def time_left_s(self) -> float:
        return self.time_limit_s - self.elapsed_s()

    def value(self, assignment: ArrayLike, objective: str | None = None) -> float:
        """The objective of an assignment, whether or not its links are permitted."""
        chosen = as_assignment(assignment, *self.weight.shape)
        return objective_value(objective or self.objective, self.weight, chosen)


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer. It carries no value: the suite computes that from the assignment."""

    assignment: ArrayLike | None
    """A station for each user. None only if the solver timed out without any."""
    bound: float | None = None
    """An upper bound on the optimum of `problem.objective`. Meeting it makes a run `optimal`."""
    trace: Mapping[str, Sequence[float] | NDArray[Any]] | None = None
    """Named series, one number for each iteration."""
    timed_out: bool = field(default=False, kw_only=True)
    proof: Mapping[str, NDArray[Any]] | None = field(default=None, kw_only=True)
    """The arrays of a proof file, if `problem.wants_proof`."""
