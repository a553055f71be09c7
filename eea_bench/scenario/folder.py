"""Drops for a folder that may hold others: none is lost, and none is mixed in unannounced."""

import json
import logging
from collections.abc import Callable, Mapping
from pathlib import Path

from eea_bench.formats.instance_file import instance_stem, read_instance
from eea_bench.formats.locate import instance_files
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.scenario.settings import DEFAULTS, Scenario

logger = logging.getLogger(__name__)


def files_by_name(folder: Path) -> dict[str, list[Path]]:
    """The instance files that `compare` would read there, by their name less its ending."""
    found: dict[str, list[Path]] = {}
    try:
        files = instance_files(folder) if folder.is_dir() else []
    except InputError:  # It holds none.
        files = []
    for file in files:
        found.setdefault(str(instance_stem(file)), []).append(file)
    return found


def other_drop(files: list[Path], make: Callable[[], Instance], scenario: Scenario) -> str | None:
    """Words for a file that holds anything but the drop that would be written."""
    for file in files:
        stored = _opened(file)
        if stored is None or stored.digest != make().digest:
            how = _difference(stored, scenario) or "changed since it was made"
            return f"{file} holds another drop ({how})"
    return None


def warn_of_others(files: list[Path], scenario: Scenario) -> None:
    """Further drops of the same scenario, as from another seed, are no mix."""
    others = [(file, how) for file in files if (how := _difference(_opened(file), scenario))]
    if others:
        file, how = others[0]
        logger.warning(
            "%s now holds a mix, which `compare` would average: %s of another scenario, such as "
            "%s (%s)",
            file.parent,
            "1 instance is" if len(others) == 1 else f"{len(others):,} instances are",
            file.name,
            how,
        )


def _opened(file: Path) -> Instance | None:
    try:
        return read_instance(file)
    except InputError:
        return None


def _difference(stored: Instance | None, scenario: Scenario) -> str:
    theirs = stored and stored.origin.get("scenario")
    if not isinstance(theirs, Mapping):
        return "not made by generate"
    ours = json.loads(json.dumps(scenario.recorded()))
    pairs = {
        name: (theirs.get(name, usual), ours.get(name, usual)) for name, usual in DEFAULTS.items()
    }
    return "; ".join(
        "other tiers" if name == "tiers" else f"{name} {json.dumps(there)}, not {json.dumps(here)}"
        for name, (there, here) in pairs.items()
        if there != here
    )
