"""Maximise Σ_k ln(w_nk / L_n), which is `log-rate` if w is r and `log-ee` if w is r / α."""

import math
from dataclasses import dataclass

import numpy as np

from eea_bench import Problem, Solution

from ._links import Floats, Options
from ._shortlist import Shortlist


@dataclass(frozen=True)
class LogSum:
    """The problem with equal sharing, and with no quota or minimum rate."""

    problem: Problem
    objective: str
    options: Options
    weight: Floats
    log_weight: Floats

    @classmethod
    def of_rates(cls, problem: Problem) -> "LogSum":
        return cls._of(problem, "log-rate", problem.links.rate)

    @classmethod
    def of_efficiencies(cls, problem: Problem) -> "LogSum":
        links = problem.links
        return cls._of(problem, "log-ee", links.rate / problem.drawn_power_w[links.station])

    @classmethod
    def _of(cls, problem: Problem, objective: str, weight: Floats) -> "LogSum":
        # Joining a station costs less than 1 + ln K, and leaving one never costs anything. So
        # no optimum uses a link that is more than e K times weaker than its user's best.
        options = Options.of(problem)
        best = options.best_score(weight)[options.user]
        useful = weight * (np.e * options.user_count) >= best
        weight = weight[useful]
        return cls(problem, objective, options.only(useful), weight, np.log(weight))

    def dual_value(self, price: Floats) -> float:
        """Σ_k max_n (ln w_nk − μ_n) + Σ_n exp(μ_n − 1): above the optimum at any prices μ."""
        best = self.options.best_score(self.log_weight - price[self.options.station])
        return float(best[best > -np.inf].sum() + np.exp(price - 1).sum())

    def bound(self, price: Floats) -> float | None:
        """The dual value, where it bounds the problem that was asked.

        Limits only lower the optimum, and so does `streams`. Other sharings may give a user
        more than r / L.
        """
        problem = self.problem
        holds = problem.objective == self.objective and problem.sharing in ("equal", "streams")
        return self.dual_value(price) if holds else None

    def follow_prices(self, step: float, iterations: int) -> Solution:
        """Dual decomposition by subgradient steps. The answer is the best iterate."""
        options, shortlist = self.options, Shortlist(self.options, self.log_weight)
        mean_load = options.user_count / options.station_count
        price = np.full(options.station_count, 1 + math.log(mean_load))
        best_value, values, timed_out = -math.inf, [], False
        for iteration in range(iterations):
            # The users' rule: argmax (ln w_nk − μ_n).
            taken = shortlist.best(price)
            home = options.station[taken]
            load = np.bincount(home, minlength=options.station_count)
            values.append(float(np.log(self.weight[taken] / load[home]).sum()))
            if values[-1] > best_value or not iteration:
                best, best_value = taken, values[-1]
            # The stations' rule: μ_n ← μ_n − δ (exp(μ_n − 1) − L_n). Loads differ a hundredfold
            # between stations, so each δ is relative to its own.
            supply = np.exp(price - 1)
            scale = np.maximum(np.maximum(supply, load), 1)
            price -= step / (1 + iteration / 4) * (supply - load) / scale
            if timed_out := self.problem.time_left_s() <= 0:
                break
        trace = {self.objective: values}
        return Solution(options.assignment(best), self.bound(price), trace, timed_out=timed_out)
