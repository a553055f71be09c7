"""What can be averaged over runs, in the objective's words and the instances' units."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.model.problem.objectives import Objective
from eea_bench.model.problem.objectives.gaps import ShareLost
from eea_bench.report.analyse.outcomes import Outcomes
from eea_bench.report.load.metrics import METRICS
from eea_bench.report.load.results import Results
from eea_bench.report.names import in_words
from eea_bench.report.wording import capitalised, with_unit


@dataclass(frozen=True, eq=False)
class Quantity:
    title: str
    unit: str
    values: Floats
    """By instance and solver. An answer counts as it stands, feasible or not. NaN is a run that is
    not counted, or an instance that lacks the quantity; an infinity voids any mean over it."""
    failure: float = 0.0
    """What a run without an answer counts as."""
    span: tuple[float, float] = (0.0, math.inf)
    short_title: str = ""

    @property
    def label(self) -> str:
        return with_unit(self.title, self.unit)

    @property
    def column_title(self) -> str:
        return with_unit(self.short_title or self.title, self.unit)


def quantity_title(goal: Objective) -> str:
    """A user's own objective has only its name."""
    if goal.quantity != goal.name:
        return goal.quantity
    return capitalised(in_words(goal.name, goal.name.partition("[")[0].replace("_", " ")))


def quantities_of(results: Results, outcomes: Outcomes) -> dict[str, Quantity]:
    """The objective as `value`, and the METRICS that some run has, in one unit throughout."""
    kinds = list({(e.objective, e.rate_unit): e for e in results.instances}.values())
    found = {}
    for name, metric in METRICS.items():
        unit_of: Callable[[str | None], str] | str = metric.unit
        units = {unit_of if isinstance(unit_of, str) else unit_of(e.rate_unit) for e in kinds}
        known = outcomes.counted & ~np.isnan(results[name])
        if len(units) == 1 and known.any():
            failure = math.inf if metric.is_cost else 0.0
            answered = (outcomes.feasible | outcomes.violating).any(axis=1)
            applies = (known.any(axis=1) | ~answered)[:, None]
            values = np.where(outcomes.unanswered & applies, failure, np.nan)
            values[known] = results[name][known]
            span = (0.0, metric.ceiling)
            found[name] = Quantity(
                metric.title, units.pop(), values, failure, span, metric.short_title
            )
    if len(units := {each.goal.unit(each.rate_unit) for each in kinds}) == 1:
        found["value"] = _objective(results, outcomes, units.pop())
    return found


def shown_values(results: Results, values: Floats) -> Floats:
    """The quantities that values stand for: a cost is positive."""
    signs = np.array([each.goal.shown(1.0) for each in results.instances]).reshape(-1, 1)
    return values * signs + 0.0


def _objective(results: Results, outcomes: Outcomes, unit: str) -> Quantity:
    rules = [goal.gap_rule for goal in results.goals]
    # Only then is no value below 0. Elsewhere, to count a failure as 0 would reward it.
    from_zero = all(isinstance(rule, ShareLost) and rule.degree > 0 for rule in rules)
    failure = 0.0 if from_zero else math.inf
    values = np.nan_to_num(shown_values(results, results["value"]), nan=failure)
    positive = from_zero or all(goal.is_cost for goal in results.goals)
    titles = dict.fromkeys(map(quantity_title, results.goals))
    bare = dict.fromkeys(title.partition(" (")[0] for title in titles)
    return Quantity(
        " or ".join(titles if len(titles) == 1 else bare),
        unit,
        np.where(outcomes.counted, values, np.nan),
        failure,
        (0.0 if positive else -math.inf, math.inf),
    )
