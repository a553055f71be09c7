"""What an association means for its users and stations, beside the objective."""

from dataclasses import dataclass

import numpy as np

from eea_bench.model.problem.allocation import Allocation

# The midpoints of 50 equal shares of the users, so that pooled runs give a true distribution.
RATE_QUANTILE_LEVELS = (np.arange(50) + 0.5) / 50


@dataclass(frozen=True)
class Metrics:
    """Rates are effective, in the instance's unit, and an unserved user's is 0.

    Efficiencies are rates over watts. What needs the stations' powers is None without them.
    """

    mean_rate: float
    p5_rate: float
    sum_rate: float
    jain_index: float
    mean_ee: float | None
    """The mean over users of effective rate over the full power of their station."""
    network_ee: float | None
    """The sum rate over `power_w`."""
    rate_quantiles: tuple[float, ...] = ()
    """The users' rates at RATE_QUANTILE_LEVELS, to four figures."""
    min_rate: float | None = None
    geometric_mean_rate: float | None = None
    served: int | None = None
    power_w: float | None = None
    """What all stations draw, idle ones included."""
    awake_power_w: float | None = None
    """What they would draw with the same users if none slept."""
    asleep: int | None = None
    """The number of stations asleep; None if none can sleep."""
    max_utilisation: float | None = None
    mean_utilisation: float | None = None
    """Over the stations with users. These two are None but under `demand`."""


def measure(allocation: Allocation) -> Metrics:
    instance, rates, link = allocation.instance, allocation.rates, allocation.link
    settings, idle = instance.station_arrays, allocation.load == 0
    jain_index = 1.0
    if rates.any():
        shares = rates / rates.max()  # Squares of very small rates would underflow.
        jain_index = float(shares.sum() ** 2 / (rates.size * np.square(shares).sum()))
    mean_ee = network_ee = power_w = awake_power_w = max_utilisation = mean_utilisation = None
    if settings.has_power:
        power_w, awake_power_w = allocation.power_w, allocation.awake_power_w
        mean_ee = float((link.rate / settings.drawn_power_w[link.station]).sum() / rates.size)
        network_ee = float(rates.sum() / power_w) if power_w else 0.0
    if instance.sharing == "demand":
        max_utilisation = float(allocation.utilisation.max())
        mean_utilisation = float(allocation.utilisation.sum() / max((~idle).sum(), 1))
    quantiles = np.sort(rates)[(RATE_QUANTILE_LEVELS * rates.size).astype(int)]
    return Metrics(
        mean_rate=float(rates.mean()),
        p5_rate=float(np.percentile(rates, 5)),
        sum_rate=float(rates.sum()),
        jain_index=jain_index,
        mean_ee=mean_ee,
        network_ee=network_ee,
        rate_quantiles=tuple(float(f"{rate:.4g}") for rate in quantiles),
        min_rate=float(rates.min()),
        geometric_mean_rate=float(np.exp(np.log(rates).mean())) if rates.all() else 0.0,
        served=link.user.size,
        power_w=power_w,
        awake_power_w=awake_power_w,
        asleep=int((idle & settings.can_sleep).sum()) if settings.can_sleep.any() else None,
        max_utilisation=max_utilisation,
        mean_utilisation=mean_utilisation,
    )
