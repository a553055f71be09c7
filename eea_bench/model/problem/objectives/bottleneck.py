"""Objectives that look only at the user or the station that is worst off."""

from dataclasses import replace

from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.allocation import Allocation
from eea_bench.model.problem.form import Form
from eea_bench.model.problem.objectives.base import Objective
from eea_bench.model.problem.objectives.gaps import ShareLost
from eea_bench.model.problem.objectives.rates import SumRate


class MaxMin(Objective):
    name = "max-min"
    quantity = "Lowest rate"
    meaning = "the lowest effective rate of any user"
    latex = r"\min_k R_k"
    needs_everyone = "the lowest rate would be best with one user served"
    needs_free_rates = rewards_fairness = True

    def value(self, allocation: Allocation) -> float:
        return float(allocation.rates.min())

    def form(self, instance: Instance) -> Form:
        return replace(SumRate().form(instance), kind="least")


class MaxLoad(Objective):
    name = "max-load"
    quantity = "Highest utilisation"
    meaning = "the highest utilisation of any station"
    latex = r"\max_n U_n"
    gap_rule = ShareLost(-1)
    gap_meaning = "the share of an answer's highest utilisation that the reference saves"
    gap_latex = r"1 - z^* / z"
    is_cost = True
    needs_everyone = "the lowest utilisation would serve nobody"

    def value(self, allocation: Allocation) -> float:
        return 0.0 - float(allocation.utilisation.max())

    def form(self, instance: Instance) -> Form:
        return replace(SumRate().form(instance), kind="peak")

    def unit(self, rate_unit: str | None) -> str:
        return ""

    def misfit(self, instance: Instance) -> str | None:
        if instance.sharing != "demand":
            return "it needs `demand` sharing; under any other, a station with users is fully used"
        return super().misfit(instance)
