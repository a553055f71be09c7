"""Objectives on the power of the whole network, in which sleeping counts."""

from dataclasses import replace

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.allocation import Allocation
from eea_bench.model.problem.form import Factors, Form
from eea_bench.model.problem.objectives.base import Objective, Sum, efficiency_unit
from eea_bench.model.problem.objectives.gaps import ShareLost
from eea_bench.model.problem.objectives.rates import SumRate
from eea_bench.model.problem.power import demanded_power_w, standing_power_w
from eea_bench.model.problem.sharing import Link
from eea_bench.model.problem.usable import UsableLinks


class TotalPower(Sum):
    name = "total-power"
    quantity = "Total power"
    meaning = "the power that all stations draw"
    latex = "P"
    gap_rule = ShareLost(-1)
    gap_meaning = "the share of an answer's power that the reference saves"
    gap_latex = r"1 - z^* / z"
    is_cost = needs_power = counts_sleep = True
    needs_everyone = "the least power would serve nobody"
    sign = -1.0

    def user_value(self, link: Link) -> Floats:
        return self.sign * demanded_power_w(link)

    def station_value(self, instance: Instance, station: Ints, load: Ints) -> Floats:
        return self.sign * standing_power_w(instance, station, load)

    def factors(self, instance: Instance, links: UsableLinks) -> Factors:
        radiating_w = instance.station_arrays.radiating_w[links.station]
        return Factors(self.sign * radiating_w * links.utilisation)

    def unit(self, rate_unit: str | None) -> str:
        return "W"


class _Power(TotalPower):
    sign = 1.0


class Ratio(Objective):
    """One sum over another, neither of which is ever negative."""

    numerator: Sum
    divisor: Sum

    def value(self, allocation: Allocation) -> float:
        divisor = self.divisor.value(allocation)
        return self.numerator.value(allocation) / divisor if divisor else 0.0

    def form(self, instance: Instance) -> Form:
        form = self.numerator.form(instance)
        return replace(form, kind="ratio", divisor=self.divisor.terms(instance, form.links))


class NetworkEE(Ratio):
    name = "network-ee"
    quantity = "Network energy efficiency"
    meaning = "the sum rate over the power that all stations draw"
    latex = r"\sum_k R_k / P"
    needs_power = counts_sleep = True
    numerator, divisor = SumRate(), _Power()

    def unit(self, rate_unit: str | None) -> str:
        return efficiency_unit(rate_unit)
