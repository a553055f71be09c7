"""Bounds that take no search: for a run that is cut off early, and to scale a model by."""

import numpy as np

from .._links import Floats
from .model import Model


def highest_sum(model: Model, values: Floats) -> float:
    """The lower of two bounds: every user has its best link, or every station its best users."""
    by_station, by_user = [], []
    for block, y, seats, x in model.parts():
        own, choices = values[y] + values[seats].clip(0).sum(), block.choices
        gains = values[x].clip(0)
        best_users = [
            np.sort(gains[(choices.first <= level) & (level <= choices.last)])[::-1][:most].sum()
            for level, most in enumerate(block.levels.high.tolist())
        ]
        by_station.append((own + best_users).max())
        by_user.append(own.max())
    is_x = model.link >= 0
    best_link = np.full(model.problem.instance.user_count, -np.inf)
    np.maximum.at(best_link, model.links.user[model.link[is_x]], values[is_x])
    best_link = best_link[best_link > -np.inf]
    by_user += (best_link.clip(0) if model.problem.allow_unserved else best_link).tolist()
    return min(float(np.sum(each) + 1e-13 * np.abs(each).sum()) for each in (by_station, by_user))


def least_divisor(model: Model) -> float:
    """No answer's divisor lies between 0 and this. No term of a divisor is negative."""
    divisor, positive = model.values[1], []
    for block, y, _, x in model.parts():
        positive.append(divisor[y])
        if not divisor[y][block.levels.high > 0].all():
            positive.append(divisor[x])
    terms = np.concatenate(positive)
    least_term = terms[terms > 0].min() if terms.any() else 1.0
    return max(float(least_term), -highest_sum(model, -divisor))


def least_peak(model: Model) -> float:
    """No answer has a lower highest utilisation."""
    links, lightest = model.links, np.full(model.problem.instance.user_count, np.inf)
    np.minimum.at(lightest, links.user, links.utilisation)
    forced = max(block.forced_utilisation for block in model.blocks)
    return float(max(lightest.max(), lightest.sum() / len(model.blocks), forced) * (1 - 1e-13))
