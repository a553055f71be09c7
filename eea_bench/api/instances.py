"""From the user's paths and instances to checked instances."""

import logging
import os
from collections.abc import Callable, Iterable
from functools import partial

from eea_bench.formats.instance_file import instance_stem, read_instance
from eea_bench.formats.locate import instance_files, load
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.objectives import Objective
from eea_bench.run.plan import CheckedInstance

logger = logging.getLogger(__name__)

InstanceSource = str | os.PathLike[str] | Instance

_MOST_FAULTS_LISTED = 20


def instance_from(source: InstanceSource) -> Instance:
    _require_source(source)
    return source if isinstance(source, Instance) else load(source)


def _require_source(source: object) -> None:
    if not isinstance(source, str | os.PathLike | Instance):
        raise InputError(f"expected a path or an Instance, got {shown(source)}")


def checked_instances(sources: Iterable[InstanceSource], goal: Objective) -> list[CheckedInstance]:
    """Read every instance once, keep none in memory, and report all the faults together."""
    found: dict[tuple[str, str], CheckedInstance] = {}
    faults = []

    def add(instance: Instance, again: Callable[[], Instance], stem: str | None = None) -> None:
        checked = CheckedInstance.of(instance, again, goal, file_stem=stem)
        if found.setdefault((checked.name, checked.digest), checked) is not checked:
            logger.warning("instance %r is given twice, and counts once", checked.name)

    for source in sources:
        if isinstance(source, Instance):
            add(source, partial(_itself, source))
            continue
        _require_source(source)
        for file in instance_files(source):
            try:
                stem = instance_stem(file) or file.stem
                add(read_instance(file), partial(read_instance, file), stem)
            except InputError as error:
                faults.append(str(error))
    if len(faults) > _MOST_FAULTS_LISTED:
        faults[_MOST_FAULTS_LISTED:] = [f"and {len(faults) - _MOST_FAULTS_LISTED} more bad files"]
    if faults or not found:
        raise InputError("\n".join(faults) or "no instance was given")
    return list(found.values())


def _itself(instance: Instance) -> Instance:
    return instance
