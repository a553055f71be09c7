"""From the user's paths and instances to checked cases."""

import logging
import os
from collections.abc import Iterable
from functools import partial

from eea_bench.formats.instance_file import instance_stem, read_instance
from eea_bench.formats.locate import instance_files
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.instance import Instance
from eea_bench.run.plan import Case

logger = logging.getLogger(__name__)

InstanceSource = str | os.PathLike[str] | Instance

_MOST_FAULTS_LISTED = 20


def checked_cases(sources: Iterable[InstanceSource]) -> list[Case]:
    """Read every instance once, keep none in memory, and report all the faults together."""
    cases: dict[tuple[str, str], Case] = {}
    faults = []

    def add(case: Case) -> None:
        if cases.setdefault((case.name, case.digest), case) is not case:
            logger.warning("instance %r is given twice, and counts once", case.name)

    for source in sources:
        if isinstance(source, Instance):
            add(Case(source.name, source.digest, partial(_itself, source)))
            continue
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"expected a path or an Instance, got {shown(source)}")
        for file in instance_files(source):
            try:
                instance = read_instance(file)
            except InputError as error:
                faults.append(str(error))
                continue
            stem = instance_stem(file) or file.stem
            add(Case(instance.name, instance.digest, partial(read_instance, file), file_stem=stem))
    if len(faults) > _MOST_FAULTS_LISTED:
        faults[_MOST_FAULTS_LISTED:] = [f"and {len(faults) - _MOST_FAULTS_LISTED} more bad files"]
    if faults or not cases:
        raise InputError("\n".join(faults) or "no instance was given")
    return list(cases.values())


def _itself(instance: Instance) -> Instance:
    return instance
