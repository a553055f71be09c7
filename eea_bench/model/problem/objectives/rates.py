"""Sums over the users' effective rates."""

from functools import partial

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.model.errors import require_number
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.form import Factors
from eea_bench.model.problem.objectives.base import Sum
from eea_bench.model.problem.objectives.gaps import Gap, GeometricMeanLost, ShareLost
from eea_bench.model.problem.sharing import Link, rate_divisor, undivided_rate
from eea_bench.model.problem.usable import UsableLinks

MAX_ALPHA = 20
_LARGEST_TERM = 1e80


def shared_factors(instance: Instance, links: UsableLinks, per: Floats | float = 1.0) -> Factors:
    """The factors of R / `per`."""
    weight = undivided_rate(instance, links.user, links.rate) / per
    return Factors(weight, lambda station, load: 1 / rate_divisor(instance, station, load))


def log_factors(instance: Instance, links: UsableLinks, per: Floats | float = 1.0) -> Factors:
    """The factors of ln(R / `per`)."""
    divisor = partial(rate_divisor, instance)
    weight = np.log(undivided_rate(instance, links.user, links.rate) / per)
    return Factors(weight, offset=lambda station, load: -np.log(divisor(station, load)))


class SumRate(Sum):
    name = "sum-rate"
    quantity = "Sum rate"
    meaning = "the sum of the users' effective rates"
    latex = r"\sum_k R_k"

    def user_value(self, link: Link) -> Floats:
        return link.rate

    def factors(self, instance: Instance, links: UsableLinks) -> Factors:
        return shared_factors(instance, links)


class LogRate(Sum):
    name = "log-rate"
    quantity = "Sum of log rates"
    meaning = "the sum of the logarithms of the users' effective rates: proportional fairness"
    latex = r"\sum_k \ln R_k"
    gap_rule: Gap = GeometricMeanLost()
    gap_meaning = "the share of the geometric-mean rate that an answer loses"
    gap_latex = r"1 - \exp((z - z^*) / K)"
    needs_everyone: str | None = "the logarithm of an unserved user's rate is minus infinity"
    needs_free_rates = rewards_fairness = True

    def user_value(self, link: Link) -> Floats:
        return np.log(link.rate)

    def factors(self, instance: Instance, links: UsableLinks) -> Factors:
        return log_factors(instance, links)

    def unit(self, rate_unit: str | None) -> str:
        return f"ln {rate_unit}" if rate_unit else ""


class AlphaFair(Sum):
    quantity = "α-fair utility"
    latex = r"\sum_k R_k^{1 - \alpha} / (1 - \alpha)"
    gap_meaning = "the share by which all of the reference's rates could fall and still match it"
    gap_latex = r"1 - (z / z^*)^{1 / (1 - \alpha)}"

    def __init__(self, alpha: float) -> None:
        self.degree = 1 - alpha
        self.gap_rule = ShareLost(self.degree)
        self.meaning = f"the α-fair utility of the users' effective rates, with α = {alpha:g}"
        self.rewards_fairness = alpha > 0
        if alpha > 1:
            self.needs_everyone = "with α above 1 an unserved user's utility is minus infinity"
            self.needs_free_rates = True

    def user_value(self, link: Link) -> Floats:
        return link.rate**self.degree / self.degree

    def factors(self, instance: Instance, links: UsableLinks) -> Factors:
        weight = undivided_rate(instance, links.user, links.rate) ** self.degree / self.degree
        return Factors(weight, lambda n, load: rate_divisor(instance, n, load) ** -self.degree)

    def unit(self, rate_unit: str | None) -> str:
        return f"rates in {rate_unit}" if rate_unit else ""

    def misfit(self, instance: Instance) -> str | None:
        weakest = instance.links.listed.rate.min(initial=1.0)
        if self.degree * np.log(weakest / instance.user_count) > np.log(_LARGEST_TERM):
            return (
                f"a link's rate of {weakest:.3g} has a utility too large to compute with; "
                "lower α, or bar the weakest links"
            )
        return super().misfit(instance)


def alpha_fair(alpha: float = 2.0) -> Sum:
    require_number("alpha", alpha, 0, MAX_ALPHA)
    goal = LogRate() if alpha == 1 else AlphaFair(alpha)
    goal.name = f"alpha-fair[alpha={repr(float(alpha)).removesuffix('.0')}]"
    return goal


class Served(Sum):
    name = "served"
    quantity = "Users served"
    meaning = "the number of users that are served"
    latex = r"|\{k : a(k) \neq -1\}|"

    def user_value(self, link: Link) -> Floats:
        return np.ones(link.rate.shape)

    def factors(self, instance: Instance, links: UsableLinks) -> Factors:
        return Factors(np.ones(links.user.size))

    def unit(self, rate_unit: str | None) -> str:
        return ""
