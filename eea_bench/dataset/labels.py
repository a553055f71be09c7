"""A stored label, put to the judge again."""

import math

from eea_bench.dataset.arrays import Drop, instance_of
from eea_bench.dataset.file import DatasetFile
from eea_bench.model.errors import InputError, located
from eea_bench.model.problem.objectives import Objective
from eea_bench.model.problem.problem import Problem


def labelled_drop(stored: DatasetFile, drop: Drop, goal: Objective) -> Problem:
    """The drop's problem, once its label is seen to be feasible and worth its stored value."""
    with located(f"{stored.path}: drop {drop['drop']}"):
        instance = instance_of(drop, stored.recipe.sharing, stored.recipe.allow_unserved)
        problem = Problem(instance=instance, objective=goal.name, goal=goal)
        if math.isnan(drop["value"]):
            return problem
        label = drop["assignment"][drop["user_mask"]]
        value = problem.value(label) if problem.feasible(label) else math.nan
        if not math.isclose(value, drop["value"], rel_tol=1e-9, abs_tol=1e-300):
            found = "is not feasible" if math.isnan(value) else f"now scores {value:.9g}"
            raise InputError(
                f"its label was stored with the value {drop['value']:.9g}, but {found} under "
                f"{goal.name}: the objective or the file has changed since"
            )
    return problem
