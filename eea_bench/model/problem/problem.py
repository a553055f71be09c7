"""What a solver is given, and what it gives back."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eea_bench.model.arrays import Bools, Floats, Ints, sealed
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.links import LinkList
from eea_bench.model.problem.allocation import Allocation
from eea_bench.model.problem.assignment import as_assignment
from eea_bench.model.problem.feasibility import Breach, breaches, is_feasible
from eea_bench.model.problem.form import Form
from eea_bench.model.problem.objectives import (
    DEFAULT_OBJECTIVE,
    Objective,
    ObjectiveLike,
    as_objective,
)

DEFAULT_TIME_LIMIT_S = 60.0


def _stopwatch() -> Callable[[], float]:
    started = time.perf_counter()
    return lambda: time.perf_counter() - started


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """One run's input. Arrays are read-only; stations are rows and users are columns.

    `Problem(instance=drop)` makes one for a unit test. The suite calls no solver on an instance
    that it knows to be infeasible, so every user has a permitted link unless `allow_unserved`.
    Asking for what the instance cannot give, such as the SINRs behind a matrix of rates, raises
    NotApplicable, and the run is `skipped` with the reason.
    """

    instance: Instance
    objective: str = DEFAULT_OBJECTIVE
    """The objective's name. A function under `@objective` may be given in its place."""
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    elapsed_s: Callable[[], float] = field(default_factory=_stopwatch, repr=False)
    """The run's clock, which stands still during imports and compilation."""
    wants_proof: bool = False
    checkpoint: Callable[["Solution"], None] = field(default=lambda _: None, repr=False)
    """Hands in an answer that counts if the run is later killed for overrunning its time."""
    threads: int = 1
    """How many threads the run may use."""
    start: Ints | None = None
    """An answer that the solver may start from. It need not be feasible."""
    goal: Objective = field(default=None, repr=False)  # type: ignore[assignment]
    """The objective itself, which knows its gap and its form. It follows from `objective`."""

    def __post_init__(self) -> None:
        if self.goal is None or self.goal.name != self.objective:
            object.__setattr__(self, "goal", as_objective(self.objective))
        object.__setattr__(self, "objective", self.goal.name)
        self.goal.require_fit(self.instance)
        if self.start is not None:
            object.__setattr__(self, "start", sealed(as_assignment(self.start, self.instance)))

    @property
    def sinr(self) -> Floats:
        """Linear SINR, equation (1); 0 on a link that is not heard."""
        return self.instance.links.sinr

    @property
    def rate(self) -> Floats:
        """r of equation (2), in `instance.rate_unit`: a link's rate before it is shared."""
        return self.instance.links.rate

    @property
    def weight(self) -> Floats:
        """r / α: in bit/J/Hz, where r is in bit/s/Hz."""
        return self.instance.links.weight

    @property
    def heard(self) -> Bools:
        return self.instance.links.heard

    @property
    def permitted(self) -> Bools:
        """The links that are heard and meet their user's threshold."""
        return self.instance.links.permitted

    @property
    def links(self) -> LinkList:
        """The permitted links as lists of `station`, `user`, `rate` and `sinr`, at any size."""
        return self.instance.links.listed

    @property
    def threshold(self) -> Floats:
        """τ for each user, linear; 0 for none."""
        return self.instance.links.threshold

    @property
    def drawn_power_w(self) -> Floats:
        """α for each station."""
        return self.instance.links.drawn_power_w

    @property
    def min_users(self) -> Ints:
        return self.instance.station_arrays.min_users

    @property
    def max_users(self) -> Ints:
        """Each station's quota; the number of users where it has none."""
        return self.instance.station_arrays.max_users

    @cached_property
    def min_rate(self) -> Floats:
        """Each user's least effective rate, or its demand; 0 for none."""
        given = self.instance.min_rate
        return sealed(np.zeros(self.instance.user_count)) if given is None else given

    @property
    def sharing(self) -> str:
        return self.instance.sharing

    @property
    def allow_unserved(self) -> bool:
        """Whether the station −1 may be given."""
        return self.instance.allow_unserved

    @cached_property
    def form(self) -> Form:
        """The objective and the limits as sums over links and loads, for exact methods."""
        return self.goal.form(self.instance)

    def time_left_s(self) -> float:
        return self.time_limit_s - self.elapsed_s()

    def value(self, assignment: ArrayLike, objective: ObjectiveLike | None = None) -> float:
        """The value of `assignment`, feasible or not, by the problem's or another `objective`."""
        goal = self.goal if objective in (None, self.objective) else as_objective(objective)
        goal.require_fit(self.instance)
        return goal.value(self._allocation(assignment))

    def feasible(self, assignment: ArrayLike) -> bool:
        """Whether `assignment` keeps every threshold, minimum rate, quota and utilisation."""
        return is_feasible(self._allocation(assignment))

    def breaches(self, assignment: ArrayLike) -> list[Breach]:
        """Each rule that `assignment` breaks, with the `station` and `user` that break it."""
        return list(breaches(self._allocation(assignment)))

    def effective_rates(self, assignment: ArrayLike) -> Floats:
        """What each user gets under `assignment`; 0 for one that is unserved."""
        return self._allocation(assignment).rates

    def _allocation(self, assignment: ArrayLike) -> Allocation:
        return Allocation(self.instance, as_assignment(assignment, self.instance))


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer. It carries no value: the suite computes that from the assignment."""

    assignment: ArrayLike | None
    """A station for each user. None only if the solver timed out without any, or `infeasible`."""
    bound: float | None = None
    """An upper bound on the optimum of `problem.objective`. Meeting it makes a run `optimal`."""
    trace: Mapping[str, Sequence[float] | NDArray[Any]] | None = None
    """Named series, one number for each iteration."""
    timed_out: bool = field(default=False, kw_only=True)
    proof: Mapping[str, NDArray[Any]] | None = field(default=None, kw_only=True)
    """The arrays of a proof file, if `problem.wants_proof`."""
    infeasible: str | None = field(default=None, kw_only=True)
    """Why no answer is feasible, from a solver that has proven so. A heuristic leaves it out."""
    note: str | None = field(default=None, kw_only=True)
    """What a reader should know of this answer. It becomes the record's `message`."""
