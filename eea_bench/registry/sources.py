"""A solver's own source files: its module and all that it imports from outside libraries."""

import ast
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.machinery import all_suffixes
from pathlib import Path

_ANY_MODULE = "*"
_IMPORTERS = ("import_module", "__import__", "spec_from_file_location", "run_path")


@dataclass(frozen=True)
class Source:
    root: Path
    """The folder on the import path."""
    relative: str
    content: bytes


@cache
def _library_folders() -> tuple[Path, ...]:
    paths = sysconfig.get_paths()
    folders = [paths[key] for key in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return tuple(Path(folder).resolve() for folder in folders)


@cache
def _installed_in(folder: Path) -> frozenset[str]:
    """The names that an installer has put in a folder, as with `pip install --target`."""
    names: set[str] = set()
    with suppress(OSError):
        for record in folder.glob("*.dist-info/RECORD"):
            lines = record.read_text(errors="replace").splitlines()
            names.update(line.partition(",")[0].partition("/")[0] for line in lines)
    return frozenset(names)


def is_library(path: Path) -> bool:
    """Whether a path belongs to Python, an installed library or the suite itself."""
    path, suite = path.resolve(), Path(__file__).resolve().parent.parent
    return (
        # Clusters' module systems put the libraries of other environments on the path.
        not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
        or any(path.is_relative_to(folder) for folder in (*_library_folders(), suite))
        or any(each.name in _installed_in(each.parent) for each in (path, *path.parents))
    )


def own_search_path() -> list[Path]:
    """The folders of `sys.path` that hold the user's code."""
    folders = dict.fromkeys(Path(entry).resolve() for entry in sys.path)
    return [folder for folder in folders if folder.is_dir() and not is_library(folder)]


def collect_sources(
    entries: Iterable[tuple[Path, Path]], modules: Iterable[str], search_path: Sequence[Path]
) -> tuple[Source, ...]:
    """The entries (root, file), the named modules, and whatever those import in turn.

    Imports are read from the text, so those inside functions count before they have run.
    A file that works out a module's name as it runs is taken to need every file beside it.
    """
    pending = list(entries)
    for module in modules:
        pending += _own_files_of(module, search_path)
    found: dict[tuple[Path, Path], Source] = {}
    while pending:
        root, file = entry = pending.pop()
        if entry in found:
            continue
        relative = file.relative_to(root)
        found[entry] = source = Source(root, relative.as_posix(), file.read_bytes())
        package = relative.parts[:-1]
        pending += _files_of(".".join(package), [root])
        for level, module in _imports(source):
            if module == _ANY_MODULE:
                pending += [(root, each) for each in file.parent.glob("*.py") if each.is_file()]
                continue
            if level:
                parents = package[: max(len(package) - level + 1, 0)]
                pending += _files_of(".".join([*parents, module]), [root])
            else:
                # An installed plug-in's root is a library folder: follow only its own package.
                own_package = package[:1] == (module.partition(".")[0],)
                pending += (
                    _files_of(module, [root]) if own_package else _own_files_of(module, search_path)
                )
    return tuple(sorted(found.values(), key=lambda each: (each.relative, each.content)))


def _imports(source: Source) -> Iterator[tuple[int, str]]:
    try:
        tree = ast.parse(source.content if source.relative.lower().endswith(".py") else "")
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from ((0, alias.name) for alias in names)
            case ast.ImportFrom(module, names, level):
                yield from ((level, f"{module or ''}.{alias.name}") for alias in names)
            case ast.Call(
                ast.Name("import_module" | "__import__") | ast.Attribute(_, "import_module"),
                [ast.Constant(str(name)), *_],
            ):
                yield len(name) - len(name.lstrip(".")), name
            case ast.Call(ast.Name(called) | ast.Attribute(_, called)) if called in _IMPORTERS:
                yield 0, _ANY_MODULE


def _own_files_of(module: str, search_path: Sequence[Path]) -> list[tuple[Path, Path]]:
    return [(root, file) for root, file in _files_of(module, search_path) if not is_library(file)]


def _files_of(module: str, search_path: Sequence[Path]) -> list[tuple[Path, Path]]:
    """The files that importing `module` runs, in the first folder that has any."""
    parts = [part for part in module.split(".") if part]
    if parts[:1] == ["eea_bench"]:
        return []
    for root in search_path:
        files = [
            (root, file)
            for depth in range(1, len(parts) + 1)
            for ending in ("/__init__.py", *all_suffixes())
            if (file := root / ("/".join(parts[:depth]) + ending)).is_file()
        ]
        if files:
            return files
    return []
