"""What the methods for `log-ee` share."""

import numpy as np

from eea_bench import Problem

from ._links import Floats, LinkList


def useful_links(problem: Problem) -> LinkList:
    """The permitted links that an optimum can use.

    Joining a station costs less than 1 + ln K, and leaving one never costs anything. So a link
    more than e K times weaker than the user's best would always be left.
    """
    best = problem.weight.max(axis=0, where=problem.permitted, initial=0)
    return LinkList.of(problem.permitted & (problem.weight * (np.e * best.size) >= best))


def seat_costs(most_users: int) -> Floats:
    """What a station's first user, its second and so on add to L ln L."""
    load = np.arange(most_users + 1)
    return np.diff(load * np.log(np.maximum(load, 1)))


def log_ee_bound(links: LinkList, log_weight: Floats, price: Floats) -> float:
    """Σ_k max_n (ln w_nk − ν_n) + Σ_n exp(ν_n − 1): above the optimum at any prices ν."""
    users = links.best_score(log_weight - price[links.station]).sum()
    return float(users + np.exp(price - 1).sum())
