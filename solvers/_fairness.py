"""The dual function of `log-ee`, shared by the methods that price stations."""

import numpy as np

from ._links import Floats, LinkList


def log_ee_bound(links: LinkList, log_weight: Floats, price: Floats) -> float:
    """Σ_k max_n (ln w_nk − ν_n) + Σ_n exp(ν_n − 1): above the optimum at any prices ν."""
    users = links.best_score(log_weight - price[links.station]).sum()
    return float(users + np.exp(price - 1).sum())
