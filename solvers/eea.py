"""Algorithm 1 of Zhou, arXiv:1607.01085. Steps and equations are numbered as there."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from eea_bench import Problem, Solution, solver

from ._link_table import LinkTable
from ._links import Floats, Ints

Count = Annotated[int, Meta(ge=1)]
Fraction = Annotated[float, Meta(gt=0, lt=1)]
NotNegative = Annotated[float, Meta(ge=0, le=1e100)]

_MOST_BACKTRACKS = 60


@solver("eea", default="classic")
def eea(
    problem: Problem,
    *,
    start: Literal["max-sinr", "max-weight", "random"] = "max-sinr",
    initial_mu: NotNegative = 0.0,
    step: NotNegative = 0.01,
    backtrack: Fraction = 0.5,
    epsilon: Fraction = 0.01,
    sinr_unit: Literal["linear", "db"] = "linear",
    normalise_mu: bool = True,
    normalise_lambda: bool = True,
    carry_mu: bool = True,
    tolerance: NotNegative = 1e-6,
    max_inner: Count = 100,
    max_outer: Count = 50,
    keep: Literal["best", "last"] = "best",
) -> Solution:
    """The paper's Algorithm 1 as printed, under our readings of its unclear steps; never repaired.

    The trace has F and the violations after each outer iteration, G after each inner one, and
    the number of inner iterations in each outer one.
    """
    alpha, table = problem.drawn_power_w, LinkTable(problem)
    if not table.users.size:
        return Solution(table.assignment(table.columns))
    # Below, an assignment is a row of the table for each user: its station, if the table is dense.
    assignment = _start(problem, table, start)
    outer = _Parameters.consistent_with(table, alpha, assignment)
    inner = _InnerLoop(problem, table, sinr_unit, step, normalise_mu, tolerance, max_inner)
    mu = first_mu = np.where(problem.threshold[table.users] > 0, initial_mu, 0.0)
    trace: dict[str, list[float]] = {"F": [], "violations": [], "G": [], "inner_iterations": []}
    best, best_rank, timed_out = assignment, (np.inf, np.inf), False

    for _ in range(max_outer):
        # Steps 3 to 8.
        assignment, mu, values = inner.run(outer.utility(), mu if carry_mu else first_mu)
        # Steps 9 to 12.
        solved = outer.newton_step(assignment, backtrack, epsilon, tolerance)
        if normalise_lambda:
            outer.multiplier /= outer.multiplier.sum()

        value = outer.value(assignment)
        violations = int((~table.permitted[assignment, table.columns]).sum())
        trace["F"].append(value)
        trace["violations"].append(violations)
        trace["G"] += values
        trace["inner_iterations"].append(len(values))
        if keep == "last" or (violations, -value) < best_rank:
            best, best_rank = assignment, (violations, -value)
        # Step 14.
        if solved or _converged(trace["F"], tolerance):
            break
        if timed_out := problem.time_left_s() <= 0:
            break
    note = None
    if problem.instance.sparse and problem.threshold.any():
        note = "on a sparse instance it sees only permitted links, so it cannot break a threshold"
    return Solution(table.assignment(best), trace=trace, timed_out=timed_out, note=note)


def _start(problem: Problem, table: LinkTable, start: str) -> Ints:
    if start == "random":
        return np.where(table.permitted, problem.rng.random(table.rate.shape), -1).argmax(axis=0)
    if start == "max-weight":
        return (table.rate / table.spread(problem.drawn_power_w)).argmax(axis=0)
    return table.sinr.argmax(axis=0)


def _converged(values: list[float], tolerance: float) -> bool:
    return len(values) > 1 and abs(values[-1] - values[-2]) <= tolerance * abs(values[-2])


@dataclass
class _Parameters:
    """The outer layer's λ (`multiplier`) and ω.

    Every step scales a station's whole row of ω alike, so ω_nk = r_nk · `omega_per_rate`[n].
    """

    table: LinkTable
    alpha: Floats
    multiplier: Floats
    omega_per_rate: Floats

    @classmethod
    def consistent_with(cls, table: LinkTable, alpha: Floats, assignment: Ints) -> "_Parameters":
        """Equations (8) and (9)."""
        stations = table.stations(assignment)
        chi, multiplier = _chi(alpha, stations), np.zeros(table.rate.shape)
        multiplier[assignment, table.columns] = chi[stations]
        return cls(table, alpha, multiplier, chi)

    def value(self, assignment: Ints) -> float:
        """F of (6)."""
        rate = self.table.rate[assignment, self.table.columns]
        return float(rate @ self.omega_per_rate[self.table.stations(assignment)])

    def utility(self) -> Floats:
        """The braces of (7): ω_nk − α_n Σ_i λ_ni ω_ni."""
        table = self.table
        price = self.alpha * table.station_sums(self.multiplier, table.rate)
        return (table.rate - table.spread(price)) * table.spread(self.omega_per_rate)

    def newton_step(
        self, assignment: Ints, backtrack: float, epsilon: float, tolerance: float
    ) -> bool:
        """Steps 9 to 11. True, and no step, if the equations of step 9 already hold."""
        table = self.table
        chi, chosen = _chi(self.alpha, table.stations(assignment)), (assignment, table.columns)
        rate_norm = table.station_sums(table.rate, table.rate)

        def residuals(multiplier: Floats, omega_per_rate: Floats) -> tuple[Floats, Floats, float]:
            """(21), (22) for each unit of rate, and the sum of all their squares."""
            phi = multiplier / table.spread(chi)
            phi[chosen] -= 1
            varphi = omega_per_rate / chi - 1
            return phi, varphi, float(np.vdot(phi, phi) + varphi**2 @ rate_norm)

        phi, varphi, norm = residuals(self.multiplier, self.omega_per_rate)
        if norm <= tolerance**2:
            return True
        for m in range(_MOST_BACKTRACKS):
            length = backtrack**m
            multiplier = self.multiplier - table.spread(length * chi) * phi
            omega_per_rate = self.omega_per_rate - length * chi * varphi
            if residuals(multiplier, omega_per_rate)[2] <= (1 - epsilon * length) * norm:
                break
        self.multiplier, self.omega_per_rate = multiplier, omega_per_rate
        return False


def _chi(alpha: Floats, stations: Ints) -> Floats:
    """Equation (23)."""
    return 1 / (alpha * (1 + np.bincount(stations, minlength=alpha.size)))


class _InnerLoop:
    """Steps 3 to 8. With no threshold it is one pass of rule (19): the one-layer case."""

    def __init__(
        self,
        problem: Problem,
        table: LinkTable,
        sinr_unit: str,
        step: float,
        normalise: bool,
        tolerance: float,
        most: int,
    ) -> None:
        self._problem, self._step, self._normalise = problem, step, normalise
        self._tolerance = tolerance
        self._threshold = problem.threshold[table.users]
        self._bounded = self._threshold > 0
        self._most = most if self._bounded.any() else 1
        # A row for each user, since the loop revisits only some users.
        self._sinr = np.ascontiguousarray(table.sinr.T)
        if sinr_unit == "db":
            self._sinr = 10 * np.log10(np.where(self._sinr > 0, self._sinr, 1))
            self._threshold = 10 * np.log10(np.where(self._bounded, self._threshold, 1))
        self._unheard = None if table.heard.all() else ~table.heard.T

    def run(self, utility: Floats, mu: Floats) -> tuple[Ints, Floats, list[float]]:
        """The last assignment, the last μ, and G at each iteration."""
        utility = np.ascontiguousarray(utility.T)
        if self._unheard is not None:
            utility[self._unheard] = -np.inf
        users = np.arange(mu.size)
        unpriced_choice = utility.argmax(axis=1)
        values: list[float] = []
        while True:
            # Rule (19), in which a user with μ = 0 keeps the choice found above.
            assignment = unpriced_choice.copy()
            priced = np.flatnonzero(mu)
            score = self._sinr[priced]
            score *= mu[priced, None]
            score += utility[priced]
            assignment[priced] = score.argmax(axis=1)
            # Equation (20) and step 6.
            surplus = self._sinr[users, assignment] - self._threshold
            mu = np.maximum(mu - self._step * surplus, 0) * self._bounded
            if self._normalise and mu.any():
                mu /= mu.sum()
            values.append(float(utility[users, assignment].sum()))
            settled = _converged(values, self._tolerance) or len(values) == self._most
            if settled or self._problem.time_left_s() <= 0:
                return assignment, mu, values
