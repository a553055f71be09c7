"""How far a model's predictions are from a data set's optima."""

import logging
import math
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eea_bench.dataset.file import DatasetFile, open_dataset
from eea_bench.dataset.labels import labelled_drop
from eea_bench.dataset.predictions import Predictions, read_predictions
from eea_bench.dataset.splits import warn_of_overlap
from eea_bench.model.arrays import Bools, Floats
from eea_bench.model.errors import InputError, located, require_whole
from eea_bench.model.problem.objectives import OPTIMALITY_GAP, Objective, ObjectiveLike
from eea_bench.registry.catalogue import Plugin, find_objective

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Scores:
    """Gaps and shares are fractions, over the drops that have a label."""

    objective: str
    split: str
    drops: int
    unlabelled: int
    """Drops that enter no figure, since no feasible answer to them is known."""
    unproven: int
    """Drops whose label may not be optimal, so that their gap may be too small."""
    feasible_share: float
    mean_gap: float | None
    """Over the feasible predictions; None if there is none. So are the next two."""
    worst_gap: float | None
    mean_gap_to_bound: float | None
    """The most that the true mean gap can be; None also where a label has no bound."""
    charged_gap: float
    """The mean gap if each prediction that is not feasible counts as 1."""
    optimal_share: float
    broken_rules: dict[str, int]
    """For each rule, the number of drops on which it is broken."""
    contradictions: int
    """Drops on which a prediction beats a stored bound, or is feasible against a proof."""
    gaps: Floats = field(repr=False)
    """For every drop; NaN where the prediction is not feasible or there is no label."""
    feasible: Bools = field(repr=False)

    def figures(self) -> dict[str, Any]:
        """All but the arrays."""
        return {name: x for name, x in vars(self).items() if not isinstance(x, np.ndarray)}


def check_predictions(
    dataset: str | os.PathLike[str],
    predictions: ArrayLike | str | os.PathLike[str],
    *,
    objective: ObjectiveLike | None = None,
    plugins: Plugin | Iterable[Plugin] = (),
    numbered_from: int | None = None,
    variable: str | None = None,
) -> Scores:
    """Score a prediction for every drop of the file `dataset`. None is repaired.

    `predictions` is an array or a file: stations as drop × user, or scores as drop × station ×
    user, of which each user takes its highest. An objective of your own is given again as
    `objective`, or found in `plugins`. `numbered_from` is the number of the first station: 1 by
    default in a MATLAB file, and otherwise 0. `variable` chooses among a file's arrays.
    """
    stored, first_number, source = open_dataset(Path(dataset)), 0, "predictions"
    goal = find_objective(objective or stored.recipe.objective, plugins)
    if goal.name != stored.recipe.objective:
        raise InputError(
            f"{stored.path}: its optima are those of {stored.recipe.objective}, so it gives no "
            f"gap under {goal.name}"
        )
    if isinstance(predictions, str | os.PathLike):
        source = str(predictions)
        predictions, first_number = read_predictions(Path(predictions), variable)
    first_number = first_number if numbered_from is None else numbered_from
    require_whole("numbered_from", first_number, 0, 1)
    with located(source):
        given = Predictions.of(predictions, stored, first_number)
    if stored.recipe.split == "train":
        logger.warning(
            "%s holds training drops, which a model may have seen wherever it was trained; for a "
            "test result, score a set made with --split test",
            stored.path,
        )
    warn_of_overlap(stored)
    return _score(stored, goal, given, source)


def _score(stored: DatasetFile, goal: Objective, given: Predictions, source: str) -> Scores:
    labelled, proven = ~np.isnan(stored.column("value")), stored.column("proven")
    if not labelled.any():
        raise InputError(f"{stored.path}: none of its drops has a label to score against")
    gaps, to_bound = np.full((2, stored.count), np.nan)
    feasible, broken, contradictions = np.zeros(stored.count, dtype=bool), Counter[str](), 0
    for at, drop in enumerate(stored.drops()):
        problem = labelled_drop(stored, drop, goal)
        try:
            with located(f"{source}: row {at}"):
                assignment = given.assignment(at, drop, problem.allow_unserved)
                feasible[at] = problem.feasible(assignment)
        except InputError:
            if labelled[at]:
                raise
        if not labelled[at]:
            contradictions += bool(feasible[at] and drop["status"] == "infeasible")
        elif not feasible[at]:
            broken.update({each.rule for each in problem.breaches(assignment)})
        else:
            value, users = problem.value(assignment), problem.instance.user_count
            gaps[at] = max(goal.gap(value, float(drop["value"]), users), 0.0)
            if not math.isnan(drop["bound"]):
                to_bound[at] = goal.gap(value, float(drop["bound"]), users)
    contradictions += int((to_bound < -OPTIMALITY_GAP).sum())
    scored = feasible & labelled
    return Scores(
        objective=goal.name,
        split=stored.recipe.split,
        drops=stored.count,
        unlabelled=int((~labelled).sum()),
        unproven=int((labelled & ~proven).sum()),
        feasible_share=float(scored[labelled].mean()),
        mean_gap=_mean(gaps[scored]),
        worst_gap=float(gaps[scored].max()) if scored.any() else None,
        mean_gap_to_bound=_mean(np.maximum(to_bound[scored], 0)),
        charged_gap=float(np.where(scored, gaps, 1)[labelled].mean()),
        optimal_share=float((to_bound <= OPTIMALITY_GAP)[labelled].mean()),
        broken_rules=dict(sorted(broken.items())),
        contradictions=contradictions,
        gaps=gaps,
        feasible=feasible,
    )


def _mean(values: Floats) -> float | None:
    return float(values.mean()) if values.size and not np.isnan(values).any() else None
