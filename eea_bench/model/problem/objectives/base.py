"""What every objective knows: its value, gap, words and form."""

import math
from abc import ABC, abstractmethod

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.station import POWER_FIELDS
from eea_bench.model.problem.allocation import Allocation
from eea_bench.model.problem.form import Factors, Form, Terms, nothing
from eea_bench.model.problem.objectives.gaps import Gap, ShareLost
from eea_bench.model.problem.sharing import Link, counted_load, link_at
from eea_bench.model.problem.usable import UsableLinks, usable_links

_PER_WATT = {"bit/s/Hz": "bit/J/Hz", "Mbit/s": "Mbit/J"}


def efficiency_unit(rate_unit: str | None) -> str:
    """The unit of a rate over a power."""
    return _PER_WATT.get(rate_unit or "", "rate per W")


class Objective(ABC):
    """Every value is maximised, so that of a cost is negative."""

    name: str
    """As `--objective` takes it, with its parameters."""
    quantity: str
    """What a reader calls `shown(value)`."""
    meaning: str
    """The quantity as a phrase that follows "is"."""
    latex: str
    """The quantity's formula. R_k is an effective rate, a(k) a station and P the total power."""
    gap_rule: Gap = ShareLost()
    gap_meaning = "the share of the reference that an answer loses"
    gap_latex = r"1 - z / z^*"
    is_cost = False

    needs_power = False
    needs_everyone: str | None = None
    """Why it makes no sense with unserved users, if it does not."""
    needs_free_rates = False
    """Whether it makes no sense under `demand`, which fixes every rate."""
    from_paper = False
    counts_sleep = False
    rewards_fairness = False

    def __repr__(self) -> str:
        return f"<Objective {self.name}>"

    @abstractmethod
    def value(self, allocation: Allocation) -> float:
        """The judge's score, whether or not the answer is feasible."""

    @abstractmethod
    def form(self, instance: Instance) -> Form: ...

    def unit(self, rate_unit: str | None) -> str:
        """The quantity's unit, from the instance's; empty if it has none that is known."""
        return rate_unit or ""

    def shown(self, value: float) -> float:
        """The quantity that a value stands for."""
        return 0.0 - value if self.is_cost else value

    def gap(self, value: float, reference: float, users: int) -> float:
        """The share of `reference` that `value` loses; negative when it is above."""
        return self.gap_rule.between(value, reference, users)

    def misfit(self, instance: Instance) -> str | None:
        """Why it makes no sense on the instance, if it does not."""
        settings = instance.station_arrays
        if self.needs_power and not settings.has_power:
            return f"it needs the power that stations draw, but {settings.lacking(POWER_FIELDS)}"
        if self.needs_everyone and instance.allow_unserved:
            return f"the instance allows unserved users, and {self.needs_everyone}"
        if self.needs_free_rates and instance.sharing == "demand":
            return "under `demand` sharing each user gets its demand, so every answer scores alike"
        return None

    def require_fit(self, instance: Instance) -> None:
        if reason := self.misfit(instance):
            raise InputError(
                f"the objective {self.name} does not fit instance {instance.name!r}: {reason}"
            )

    def require_sound(self, instance: Instance) -> None:
        """`require_fit`, and whatever slower checks should pass before a solver is started."""
        self.require_fit(instance)


class Sum(Objective):
    """A value for each served user, plus one for each station."""

    @abstractmethod
    def user_value(self, link: Link) -> Floats: ...

    def station_value(self, instance: Instance, station: Ints, load: Ints) -> Floats:
        return nothing(station, load)

    def factors(self, instance: Instance, links: UsableLinks) -> Factors | None:
        return None

    def value(self, allocation: Allocation) -> float:
        instance = allocation.instance
        load = counted_load(instance, allocation.load)
        with np.errstate(divide="ignore", over="ignore"):
            by_user = self.user_value(allocation.link)
        by_station = self.station_value(instance, allocation.stations, load)
        return math.fsum(np.concatenate([by_user, by_station]).tolist())

    def terms(self, instance: Instance, links: UsableLinks) -> Terms:
        def link_value(link: Ints, load: Ints) -> Floats:
            link, load = np.broadcast_arrays(link, load)
            at = link_at(instance, links.station[link], links.user[link], links.rate[link], load)
            return self.user_value(at)

        def station_value(station: Ints, load: Ints) -> Floats:
            return self.station_value(instance, station, counted_load(instance, load))

        return Terms(link_value, station_value, self.factors(instance, links))

    def form(self, instance: Instance) -> Form:
        links = usable_links(instance)
        return Form("sum", links, self.terms(instance, links), instance)
