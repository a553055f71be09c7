"""What an association means for its users, beside the objective."""

from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.network.radio import Links

# The midpoints of 50 equal shares of the users, so that pooled runs give a true distribution.
RATE_QUANTILE_LEVELS = (np.arange(50) + 0.5) / 50


@dataclass(frozen=True)
class Metrics:
    """Rates are effective, r / load, in bit/s/Hz. Efficiencies are in bit/J/Hz."""

    mean_rate: float
    p5_rate: float
    sum_rate: float
    jain_index: float
    mean_ee: float
    """The mean over users of effective rate over the power that their station draws."""
    network_ee: float
    """The sum rate over the power of all stations, since idle ones transmit too."""
    rate_quantiles: tuple[float, ...] = ()
    """The users' rates at RATE_QUANTILE_LEVELS, to four figures."""


def effective_rates(links: Links, assignment: Ints) -> Floats:
    return links.rate[assignment, np.arange(assignment.size)] / np.bincount(assignment)[assignment]


def measure(links: Links, assignment: Ints) -> Metrics:
    rates = effective_rates(links, assignment)
    jain_index = 1.0
    if rates.any():
        shares = rates / rates.max()  # Squares of very small rates would underflow.
        jain_index = float(shares.sum() ** 2 / (rates.size * np.square(shares).sum()))
    quantiles = np.sort(rates)[(RATE_QUANTILE_LEVELS * rates.size).astype(int)]
    return Metrics(
        mean_rate=float(rates.mean()),
        p5_rate=float(np.percentile(rates, 5)),
        sum_rate=float(rates.sum()),
        jain_index=jain_index,
        mean_ee=float((rates / links.drawn_power_w[assignment]).mean()),
        network_ee=float(rates.sum() / links.drawn_power_w.sum()),
        rate_quantiles=tuple(float(f"{rate:.4g}") for rate in quantiles),
    )
