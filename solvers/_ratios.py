"""A problem such as `sum-ee` as one ratio for each station, with forced users folded in."""

from dataclasses import dataclass

import numpy as np

from eea_bench import NotApplicable, Problem

from ._links import Floats, Ints


@dataclass(frozen=True)
class Ratio:
    """(`base_weight` + the weights of the users taken) / (`base_count` + their number).

    The base is the station's forced users, plus 1 in the divisor under `relaxed-ee`.
    """

    station: int
    base_weight: float
    base_count: int
    users: Ints
    """The users that have a choice and may take this station, best first."""
    weight: Floats

    def best(self) -> float:
        """The most that this station can contribute."""
        sums = self.base_weight + np.concatenate([[0], np.cumsum(self.weight)])
        return float((sums / np.maximum(self.base_count + np.arange(sums.size), 1)).max())


def ratios_of(problem: Problem, scale: float = 1.0) -> list[Ratio]:
    """Raises NotApplicable unless the problem is just such a sum."""
    offset, links = _offset(problem), problem.form.links
    assert problem.form.terms.factors is not None
    weight = problem.form.terms.factors.weight * scale
    forced = np.bincount(links.user)[links.user] == 1
    ends = np.searchsorted(links.station, np.arange(1, problem.instance.station_count))
    ratios = []
    for station, own in enumerate(np.split(np.arange(weight.size), ends)):
        free, base = own[~forced[own]], weight[own[forced[own]]]
        free = free[np.argsort(-weight[free], kind="stable")]
        ratios.append(
            Ratio(station, float(base.sum()), base.size + offset, links.user[free], weight[free])
        )
    return ratios


def _offset(problem: Problem) -> int:
    """The c for which each link is worth its weight / (its station's load + c)."""
    form, instance = problem.form, problem.instance
    if (
        instance.station_arrays.has_quotas
        or instance.min_rate is not None
        or instance.allow_unserved
    ):
        raise NotApplicable("takes no quota, minimum rate, demand or unserved user; milp does")
    # Each link's station, with one of its loads: together, every load that a station can have.
    station, factors = form.links.station, form.terms.factors
    load = np.arange(station.size) - np.searchsorted(station, station) + 1
    every = np.arange(instance.station_count)
    if form.kind == "sum" and factors and (factors.weight > 0).all():
        others = [factors.offset(station, load), form.terms.station_value(station, load)]
        others.append(form.terms.station_value(every, 0 * every))
        for offset in (0, 1) if not np.concatenate(others).any() else ():
            if (factors.share(station, load) == 1 / (load + offset)).all():
                return offset
    raise NotApplicable(
        f"does not solve {problem.objective}, which is no sum of ratios here; milp does"
    )
