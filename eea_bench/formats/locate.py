"""From the paths that a user names to instance files."""

import glob
import logging
import os
import re
from pathlib import Path

from eea_bench.formats.instance_file import ENDINGS, instance_stem, read_instance
from eea_bench.formats.results_folder import MANIFEST, RESULTS
from eea_bench.formats.shipped import shipped_folder
from eea_bench.formats.variable import listing
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance

logger = logging.getLogger(__name__)


def resolve(path: str | os.PathLike[str]) -> Path:
    """The path itself, or the shipped copy of `instances/small/...` outside a checkout."""
    path = Path(path)
    if path.parts[:2] == ("instances", "small") and not Path("instances/small").exists():
        shipped = shipped_folder("instances").joinpath(*path.parts[1:])
        if shipped.exists() or glob.has_magic(str(path)):
            logger.info("%s is not in this folder; using the copy shipped with eea-bench", path)
            return shipped
    return path


def expanded(path: Path) -> list[Path]:
    """What a pattern such as `drops/*.json` matches, since Windows' shells leave that to us."""
    if os.path.lexists(path) or not re.search(r"[*?[]", str(path)):
        return [path]
    # Brackets are far likelier to be part of a folder's name than to be a pattern.
    patterns = str(path).replace("[", "[[]"), str(path)
    found = next(filter(None, map(glob.glob, patterns)), None)
    if not found:
        raise InputError(f"{path}: no such file or folder, and none matches it as a pattern")
    return sorted(map(Path, found), key=natural_order)


def only_match(path: Path) -> Path:
    first, *others = expanded(path)
    if others:
        raise InputError(f"{path}: expected one file, but it matches {listing([first, *others])}")
    return first


def load(path: str | os.PathLike[str]) -> Instance:
    """Read the instance file at `path`. Raises InputError, with the field and the cause."""
    return read_instance(only_match(resolve(path)))


def instance_files(path: str | os.PathLike[str]) -> list[Path]:
    """A file itself, the instance files directly in a folder, or those that a pattern matches."""
    return [file for match in expanded(resolve(path)) for file in _files_at(match)]


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    visible = [each for each in path.iterdir() if not each.name.startswith(".")]
    if (path / RESULTS).exists():  # A comparison has put its own files here too.
        visible = [each for each in visible if each.name != MANIFEST]
    files = [each for each in visible if instance_stem(each) and not each.is_dir()]
    if not files:
        folders = ", ".join(sorted(str(each) for each in visible if each.is_dir())[:5])
        hint = f"; name a folder inside it, such as {folders}" if folders else ""
        raise InputError(f"{path}: holds no instance file ({', '.join(ENDINGS)}){hint}")
    return sorted(files, key=natural_order)


def natural_order(path: Path) -> tuple[str, str]:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), str(path)), str(path)


def is_folder_name(path: Path) -> bool:
    """Whether an output is meant as a folder: `drops` and `at-3.5GHz`, but not `gains.txt`."""
    return path.is_dir() or not re.fullmatch(r"\.[A-Za-z][A-Za-z0-9]{0,4}", path.suffix)
