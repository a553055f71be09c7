"""A solver's parameter on an axis, as `mine.alpha`, or the objective's, as `objective.alpha`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from eea_bench.model.errors import InputError, located, unknown
from eea_bench.model.problem.objectives import Objective
from eea_bench.registry.catalogue import Catalogue
from eea_bench.registry.parameters import Request, parse_requests
from eea_bench.registry.registered import Configured
from eea_bench.report.load.grid import value_text
from eea_bench.study.study import Point, Study


def objective_at(study: Study, point: Point, catalogue: Catalogue) -> Objective:
    text = study.settings.objective
    if swept := _swept(study, point, *_objective_names(study)):
        text = _with(parse_requests(text)[0], swept)
    return catalogue.objective(text)


def solvers_at(
    study: Study, point: Point, requests: Sequence[Request], catalogue: Catalogue
) -> dict[str, Configured]:
    """By label. A swept parameter stays out of the label, so that its solver has one curve."""
    chosen: dict[str, Configured] = {}
    for request in requests:
        swept = _swept(study, point, request.name)
        for key in swept.keys() & request.settings.keys():
            raise InputError(f"{request.label}: {key} is swept, so expected no value here")
        [configured] = catalogue.choose(_with(request, swept) if swept else request.label)
        chosen[request.label] = replace(configured, label=request.label)
    return chosen


def require_owners(study: Study, requests: Sequence[Request]) -> None:
    """Each swept parameter is of exactly one thing that is run."""
    owners = [*dict.fromkeys(request.name for request in requests), *_objective_names(study)]
    for key, axis in zip(("x", "series"), study.axes, strict=False):
        owner = axis.setting.rpartition(".")[0]
        count = owners.count(owner) + (axis.setting not in study.parameters)
        with located(f"{key}.setting"):
            if count > 1:
                raise InputError(f"{owner!r} names more than one of a solver, objective and tier")
            if count == 0:
                others = unknown("solver or objective", owner, owners)
                raise InputError(f"{axis.setting!r} is no tier's setting; {others}")


def _objective_names(study: Study) -> tuple[str, ...]:
    return tuple({"objective": None, study.settings.objective.partition("[")[0]: None})


def _swept(study: Study, point: Point, *owners: str) -> dict[str, str]:
    swept = {}
    for setting in study.parameters:
        owner, _, key = setting.rpartition(".")
        if owner in owners:
            swept[key] = value_text(point[setting])
            if re.search(r"[][,|]", swept[key]):
                raise InputError(f"{setting}: a value cannot hold a comma, a bar or a bracket")
    return swept


def _with(request: Request, swept: dict[str, str]) -> str:
    settings = ",".join(f"{key}={value}" for key, value in (request.settings | swept).items())
    return f"{request.name}[{settings}]"
