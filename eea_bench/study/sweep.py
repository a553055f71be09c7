"""A study as a plan for the runner that `compare` uses."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from eea_bench.api.campaign import default_folder, run_and_report
from eea_bench.api.reporting import Comparison
from eea_bench.model.errors import located
from eea_bench.model.network.instance import Instance
from eea_bench.registry.catalogue import Catalogue
from eea_bench.registry.parameters import Request, parse_requests
from eea_bench.registry.registered import Configured
from eea_bench.report.load.grid import DropTags
from eea_bench.report.load.presentation import Presentation
from eea_bench.run.campaign import Execution
from eea_bench.run.plan import CheckedInstance, Plan, traits_among
from eea_bench.scenario.cautions import once_for_all
from eea_bench.study.parameters import objective_at, require_owners, solvers_at
from eea_bench.study.study import Point, Study, point_name

logger = logging.getLogger(__name__)


def plan_for(study: Study) -> Plan:
    """Solvers that are named are checked first, since making every drop can take long."""
    catalogue = Catalogue(study.plugins)
    by_point = None if study.solvers is None else _solvers(study, study.solvers, catalogue)
    logger.info("checking %s drops at each point of %s", f"{study.drops:,}", study.name)
    with once_for_all():
        instances = list(_instances(study, catalogue))
    if by_point is None:
        usual = catalogue.choose(None, traits_among(instances))
        by_point = _solvers(study, [each.label for each in usual], catalogue)
    instances = [
        replace(each, solvers=by_point[number % len(by_point)])
        for number, each in enumerate(instances)
    ]
    return Plan(instances, list(by_point[0].values()), study.settings)


def run_study(
    study: Study,
    plan: Plan,
    out: Path | None,
    execution: Execution,
    command: str,
    chosen: Presentation | None = None,
) -> Comparison:
    folder = out or default_folder(study.name, study.settings)
    stored = study.stored([each.label for each in plan.solvers])
    return run_and_report(plan, folder, execution, command, stored, chosen)


def _solvers(
    study: Study, choice: Sequence[Any], catalogue: Catalogue
) -> list[dict[str, Configured]]:
    """For each point. Requests that come to the same at every point run once."""
    with located("solvers"):
        requests = [request for item in choice for request in _requests(item, catalogue)]
    require_owners(study, requests)
    with located("solvers"):
        by_point = [solvers_at(study, point, requests, catalogue) for point, _ in study.points()]
    distinct: dict[tuple[str, ...], str] = {}
    for request in requests:
        distinct.setdefault(tuple(at[request.label].identity for at in by_point), request.label)
    with located("report"):
        study.report.require_among(list(distinct.values()))
    return [{label: at[label] for label in distinct.values()} for at in by_point]


def _requests(item: Any, catalogue: Catalogue) -> list[Request]:
    return parse_requests(item if isinstance(item, str) else catalogue.choose([item])[0].label)


def _instances(study: Study, catalogue: Catalogue) -> Iterator[CheckedInstance]:
    """Each drop is made once here, for its digest, and again when a run needs it.

    Drops are the outer loop, so an interrupted sweep has all its points, and more drops come last.
    """
    points = [(at, make, objective_at(study, at, catalogue)) for at, make in study.points()]
    for drop in range(study.drops):
        for point, make, goal in points:
            name = f"{point_name(point)},{study.source.drop_name(drop)}"
            load = partial(make, study.settings.seed, drop, name)
            with located(name):
                instance = load()
                yield CheckedInstance.of(instance, load, goal, tags=_tags(instance, drop, point))


def _tags(instance: Instance, drop: int, point: Point) -> dict[str, Any]:
    account = instance.origin.get("outage")
    if isinstance(account, Mapping) and {"users", "dropped"} <= account.keys():
        in_outage, dropped = len(account["users"]), len(account["dropped"])
    else:
        in_outage, dropped = int((~instance.links.strongest.permitted).sum()), 0
    return msgspec.structs.asdict(DropTags(drop, point, instance.user_count + dropped, in_outage))
