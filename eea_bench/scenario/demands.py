"""Each user's minimum rate or demand, drawn from a few classes."""

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError

Numbers = float | tuple[float, ...] | None


def require_classes(min_rate: Numbers, shares: Numbers, scale: float, sharing: str) -> None:
    if min_rate is None:
        if sharing == "demand":
            raise InputError("sharing: demand needs min_rate, which is then each user's demand")
        if shares is not None or scale != 1:
            raise InputError("class_shares and demand_scale apply to min_rate, which is not given")
    elif shares is not None and (np.size(shares) != np.size(min_rate) or not np.any(shares)):
        raise InputError(
            f"class_shares: expected {np.size(min_rate)}, one for each value of min_rate, "
            "and not all 0"
        )


def draw_demands(
    min_rate: Numbers, shares: Numbers, scale: float, users: int, rng: np.random.Generator
) -> Floats | None:
    """A user keeps its class when the rates or their scale change."""
    if min_rate is None:
        return None
    rates = np.atleast_1d(min_rate)
    edges = np.cumsum(np.ones(rates.size) if shares is None else shares)
    return scale * rates[np.searchsorted(edges / edges[-1], rng.random(users), side="right")]
