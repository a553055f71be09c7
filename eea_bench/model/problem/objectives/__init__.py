"""The objectives, by name. Nothing outside this folder needs to know which one it holds."""

import inspect
import re
from collections.abc import Callable
from functools import lru_cache

from eea_bench.model.errors import InputError, located, shown, unknown
from eea_bench.model.problem.objectives.base import Objective
from eea_bench.model.problem.objectives.bottleneck import MaxLoad, MaxMin
from eea_bench.model.problem.objectives.efficiency import LogEE, RelaxedEE, SumEE
from eea_bench.model.problem.objectives.energy import NetworkEE, TotalPower
from eea_bench.model.problem.objectives.gaps import OPTIMALITY_GAP
from eea_bench.model.problem.objectives.own import OwnFunction, OwnObjective
from eea_bench.model.problem.objectives.rates import LogRate, Served, SumRate, alpha_fair

__all__ = [
    "DEFAULT_OBJECTIVE",
    "OBJECTIVES",
    "OPTIMALITY_GAP",
    "OWN_MARK",
    "Objective",
    "ObjectiveLike",
    "OwnObjective",
    "as_objective",
    "described",
]

DEFAULT_OBJECTIVE = SumEE.name
OBJECTIVES: dict[str, Callable[..., Objective]] = {
    **{each.name: each for each in (SumEE, RelaxedEE, LogEE, SumRate, LogRate)},
    "alpha-fair": alpha_fair,
    **{each.name: each for each in (MaxMin, Served, NetworkEE, TotalPower, MaxLoad)},
}

OWN_MARK = "__eea_objective__"
"""The attribute in which `@objective` leaves a function's OwnObjective."""

ObjectiveLike = str | Objective | OwnFunction


def as_objective(given: ObjectiveLike) -> Objective:
    """The objective that a built-in name or a function under `@objective` stands for."""
    if isinstance(given, str):
        return _built_in(given)
    goal = getattr(given, OWN_MARK, given)
    if not isinstance(goal, Objective):
        raise InputError(
            f'expected an objective\'s name, or a function under @objective("name"), '
            f"got {shown(given)}"
        )
    return goal


def described(name: str) -> Objective:
    """The words and the gap of the objective in a stored record, with no plug-in at hand."""
    return _built_in(name) if name.partition("[")[0] in OBJECTIVES else OwnObjective(name)


@lru_cache
def _built_in(text: str) -> Objective:
    parts = re.fullmatch(r"\s*([^\[\]]+?)\s*(?:\[([^\[\]]*)\])?\s*", text)
    if not parts or parts[1] not in OBJECTIVES:
        raise unknown("objective", parts[1] if parts else text, OBJECTIVES)
    make, arguments = OBJECTIVES[parts[1]], {}
    with located(f"objective {text}"):
        for setting in filter(str.strip, (parts[2] or "").split(",")):
            key, _, number = (part.strip() for part in setting.partition("="))
            if key not in (known := inspect.signature(make).parameters):
                raise unknown("parameter", key, known)
            try:
                arguments[key] = float(number)
            except ValueError:
                raise InputError(f"{key}: expected one number, got {shown(number)}") from None
        return make(**arguments)
