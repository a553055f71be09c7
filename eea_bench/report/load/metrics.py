"""The metrics that a record stores, under the names and in the words of a report."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from eea_bench.model.problem.metrics import Metrics
from eea_bench.model.problem.objectives.base import efficiency_unit
from eea_bench.report.load.run import or_nan

if TYPE_CHECKING:
    from pandas import DataFrame, Series


@dataclass(frozen=True)
class Metric:
    title: str
    unit: str | Callable[[str | None], str]
    """Or the way to it from the unit of the rates."""
    short_title: str = ""
    """For a table's column."""
    is_cost: bool = False
    """A cost has no worst value for a run without an answer to count as. The others have 0."""
    ceiling: float = math.inf


def _rate(rate_unit: str | None) -> str:
    return rate_unit or ""


METRICS = {
    "mean_rate": Metric("Mean rate", _rate),
    "p5_rate": Metric("5th-percentile rate", _rate, "5th-pct. rate"),
    "sum_rate": Metric("Sum rate", _rate),
    "jain_index": Metric("Jain's index", "", ceiling=1),
    "mean_ee": Metric("Mean user EE", efficiency_unit),
    "network_ee": Metric("Network energy efficiency", efficiency_unit, "Network EE"),
    "lowest_rate": Metric("Lowest rate", _rate),
    "geometric_mean_rate": Metric("Geometric-mean rate", _rate),
    "served": Metric("Users served", ""),
    "served_percent": Metric("Users served", "%", ceiling=100),
    "power_w": Metric("Total power", "W", is_cost=True),
    "power_saved_percent": Metric("Power saved", "%", ceiling=100),
    "asleep": Metric("Stations asleep", ""),
    "max_utilisation": Metric("Highest utilisation", "", is_cost=True),
    "mean_utilisation": Metric("Mean utilisation", "", is_cost=True),
}


def metric_values(metrics: Metrics | None, users: int) -> dict[str, float]:
    """In the order of METRICS. NaN is unknown, does not apply, or depends on other runs."""
    values = {name: or_nan(getattr(metrics, name, None)) for name in METRICS}
    if metrics is not None:
        values["lowest_rate"] = or_nan(metrics.min_rate)
        # Version 1 left nobody unserved, and did not count.
        values["served"] = users if metrics.served is None else metrics.served
        values["served_percent"] = 100 * values["served"] / max(users, 1)
    return values


def power_saved_percent(runs: "DataFrame") -> "Series":
    """Against the least that any feasible answer with as many users would draw with all awake.

    Under `demand`, sleeping pushes users onto worse links, which raises the answer's own power
    with all awake. A saving against that alone would flatter whoever puts most to sleep.
    """
    own_w = runs["awake_power_w"]
    least_w = own_w.where(runs["feasible"]).groupby([runs["row"], runs["served"]]).transform("min")
    return 100 * (1 - runs["power_w"] / least_w.fillna(own_w))
