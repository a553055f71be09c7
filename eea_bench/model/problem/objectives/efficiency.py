"""The paper's objectives: sums over each user's rate for each watt that its station draws."""

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.form import Factors
from eea_bench.model.problem.objectives.base import Sum, efficiency_unit
from eea_bench.model.problem.objectives.gaps import GeometricMeanLost
from eea_bench.model.problem.objectives.rates import LogRate, log_factors, shared_factors
from eea_bench.model.problem.sharing import Link, rate_divisor, undivided_rate
from eea_bench.model.problem.usable import UsableLinks


def _power_w(instance: Instance, station: Ints) -> Floats:
    return instance.station_arrays.drawn_power_w[station]


class SumEE(Sum):
    """Problem (3)."""

    name = "sum-ee"
    quantity = "Sum energy efficiency"
    meaning = "the sum over users of effective rate over the power that their station draws"
    latex = r"\sum_k R_k / \alpha_{a(k)}"
    needs_power = from_paper = True

    def user_value(self, link: Link) -> Floats:
        instance = link.instance
        # In this order, so that stored values keep their last bit.
        weight = undivided_rate(instance, link.user, link.peak_rate) / _power_w(
            instance, link.station
        )
        return weight / rate_divisor(instance, link.station, link.load)

    def factors(self, instance: Instance, links: UsableLinks) -> Factors:
        return shared_factors(instance, links, _power_w(instance, links.station))

    def unit(self, rate_unit: str | None) -> str:
        return efficiency_unit(rate_unit)


class RelaxedEE(SumEE):
    """Problem (6), which the paper's algorithm works on."""

    name = "relaxed-ee"
    quantity = "Relaxed sum energy efficiency"
    meaning = "the sum energy efficiency with one added to every station's number of users"
    latex = r"\sum_k r_{a(k),k} / (\alpha_{a(k)} (1 + L_{a(k)}))"

    def user_value(self, link: Link) -> Floats:
        return link.peak_rate / _power_w(link.instance, link.station) / (link.load + 1)

    def factors(self, instance: Instance, links: UsableLinks) -> Factors:
        return Factors(links.rate / _power_w(instance, links.station), lambda _, L: 1 / (L + 1.0))

    def misfit(self, instance: Instance) -> str | None:
        if instance.sharing != "equal":
            return f"it is defined for `equal` sharing, and the instance has `{instance.sharing}`"
        return super().misfit(instance)


class LogEE(SumEE):
    name = "log-ee"
    quantity = "Sum of log energy efficiencies"
    meaning = "the sum of the logarithms of the users' energy efficiencies"
    latex = r"\sum_k \ln(R_k / \alpha_{a(k)})"
    gap_rule = GeometricMeanLost()
    gap_meaning = "the share of the geometric-mean energy efficiency that an answer loses"
    gap_latex = LogRate.gap_latex
    needs_everyone = LogRate.needs_everyone

    def user_value(self, link: Link) -> Floats:
        return np.log(super().user_value(link))

    def factors(self, instance: Instance, links: UsableLinks) -> Factors:
        return log_factors(instance, links, _power_w(instance, links.station))

    def unit(self, rate_unit: str | None) -> str:
        return f"ln {efficiency_unit(rate_unit)}"

    def misfit(self, instance: Instance) -> str | None:
        demands = instance.min_rate if instance.sharing == "demand" else None
        if demands is not None and not demands.all():
            return f"user {demands.argmin()} has a demand of 0, which has no logarithm"
        return super().misfit(instance)
