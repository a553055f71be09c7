"""Which files are the user's, and which belong to Python, a library or the suite."""

import os
import site
import sys
import sysconfig
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path


@cache
def _library_folders() -> tuple[str, ...]:
    paths = sysconfig.get_paths()
    folders = [paths[key] for key in ("stdlib", "platstdlib", "purelib", "platlib", "scripts")]
    folders += [site.getusersitepackages(), str(Path(__file__).parents[1])]
    zipped = f"python{sys.version_info.major}{sys.version_info.minor}.zip"
    folders += [str(Path(sys.base_prefix, each)) for each in ("DLLs", zipped, f"lib/{zipped}")]
    return tuple({form(each) + os.sep for each in folders for form in (str, os.path.realpath)})


@cache
def _installed_in(folder: Path) -> frozenset[str]:
    """The names that an installer has put in a folder, as with `pip install --target`."""
    names: set[str] = set()
    with suppress(OSError):
        for record in folder.glob("*.dist-info/RECORD"):
            lines = record.read_text(errors="replace").splitlines()
            names.update(line.partition(",")[0].partition("/")[0] for line in lines)
    return frozenset(names)


@lru_cache(1 << 14)
def is_library(place: str) -> bool:
    if (place + os.sep).startswith(_library_folders()):
        return True
    path = Path(place)
    # Clusters' module systems put the libraries of other environments on the path.
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts) or any(
        each.name in _installed_in(each.parent) for each in (path, *path.parents)
    )


def own_search_path() -> tuple[Path, ...]:
    """The folders of `sys.path` that hold the user's code."""
    folders = dict.fromkeys(Path(entry).absolute() for entry in sys.path)
    return tuple(each for each in folders if not is_library(str(each)) and each.is_dir())


def seen_from(folder: Path, path: Path) -> str:
    """A name that still holds when the whole folder is moved."""
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
