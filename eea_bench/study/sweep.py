"""A study as a plan for the runner that `compare` uses."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import msgspec

from eea_bench.api.campaign import default_folder, run_and_report
from eea_bench.api.reporting import Comparison
from eea_bench.model.errors import InputError, located
from eea_bench.model.network.instance import Instance
from eea_bench.registry.catalogue import Catalogue
from eea_bench.report.load.grid import DropTags
from eea_bench.run.campaign import Execution
from eea_bench.run.plan import CheckedInstance, Plan
from eea_bench.scenario.drop import generate
from eea_bench.scenario.settings import Scenario
from eea_bench.study.study import Study, point_name

logger = logging.getLogger(__name__)


def plan_for(study: Study, catalogue: Catalogue) -> Plan:
    with located("solvers"):
        entrants = catalogue.choose(study.solvers)
    logger.info("checking %s drops at each point of %s", f"{study.drops:,}", study.name)
    return Plan(list(_cases(study, catalogue)), entrants, study.settings)


def run_study(
    study: Study, plan: Plan, out: Path | None, execution: Execution, command: str
) -> Comparison:
    folder = out or default_folder(study.name, study.settings)
    return run_and_report(plan, folder, execution, command, study.stored())


def _cases(study: Study, catalogue: Catalogue) -> Iterator[CheckedInstance]:
    """Each drop is made once here, for its digest, and again when a run needs it.

    Drops are the outer loop, so an interrupted sweep has all its points, and more drops come last.
    """
    points, goal = list(study.points()), catalogue.objective(study.settings.objective)
    for drop in range(study.drops):
        for point, scenario in points:
            name = f"{point_name(point)},drop={drop}"
            load = partial(_drop, scenario, study.settings.seed, drop, name)
            with located(name):
                instance = load()
            outage_users = len(instance.origin["outage"]["users"])
            tags = DropTags(drop, point, scenario.cells * scenario.users, outage_users)
            yield CheckedInstance.of(instance, load, goal, tags=msgspec.structs.asdict(tags))


def _drop(scenario: Scenario, seed: int, drop: int, name: str) -> Instance:
    try:
        return generate(scenario, seed=seed, drop=drop, name=name)
    except InputError:
        # If all its users are in outage, the drop counts as infeasible, and the sweep goes on.
        return generate(replace(scenario, outage="keep"), seed=seed, drop=drop, name=name)
