"""Importing a solver's file, under a name that stays the same from run to run."""

import importlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from eea_bench.formats.shipped import shipped_folder
from eea_bench.formats.text import slug
from eea_bench.model.errors import InputError
from eea_bench.registry.pinning import PinnedLoader
from eea_bench.registry.sources import is_library

# One name in a checkout and in a wheel, since Numba's cache records module names.
_SHIPPED_PACKAGE = "eea_bench._solvers"

_loading_solver = ContextVar("loading_solver", default=False)
_shipped_stamps: dict[Path, int] = {}


def module_name(relative: str) -> str:
    return relative.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def shipped_module(name: str, folder: Path | None = None) -> ModuleType:
    """A module of `solvers/`, or of a copy of that folder."""
    if _SHIPPED_PACKAGE not in sys.modules:
        package = importlib.util.module_from_spec(
            ModuleSpec(_SHIPPED_PACKAGE, None, is_package=True)
        )
        package.__path__.append(str(folder or shipped_folder("solvers")))
        sys.modules[_SHIPPED_PACKAGE] = package
    return importlib.import_module(f"{_SHIPPED_PACKAGE}.{name}")


def forget_edited_shipped(folder: Path) -> None:
    """Let a long-lived process, such as a notebook's, see an edit in `solvers/`."""
    stamps = {file: file.stat().st_mtime_ns for file in folder.rglob("*.py") if file.is_file()}
    if any(stamps.get(file) != stamp for file, stamp in _shipped_stamps.items()):
        for name in [each for each in sys.modules if each.startswith(_SHIPPED_PACKAGE)]:
            del sys.modules[name]
    _shipped_stamps.clear()
    _shipped_stamps.update(stamps)


def import_file(root: Path, relative: str, text: bytes) -> ModuleType:
    """Run a user's file as a module. `root` is already on the import path."""
    name = module_name(relative)
    if "/" in relative:
        return importlib.import_module(name)
    if not name.isidentifier() or name in sys.modules or name in sys.stdlib_module_names:
        name = f"eea_plugin_{slug(name).replace('-', '_')}"
    loader = PinnedLoader(name, root / relative, text)
    spec = importlib.util.spec_from_file_location(name, root / relative, loader=loader)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    return module


@contextmanager
def loading_solver() -> Iterator[None]:
    token = _loading_solver.set(True)
    try:
        yield
    finally:
        _loading_solver.reset(token)


def refuse_while_loading_solver() -> None:
    """A solver's file that starts a run when imported would start them without end."""
    if _loading_solver.get():
        raise InputError(
            'it runs solvers when it is imported; put that under `if __name__ == "__main__":`'
        )


@contextmanager
def trial_import() -> Iterator[None]:
    """Forget the user's modules afterwards, so that two plug-ins may each have a `helpers.py`."""
    path, before, bytecode = list(sys.path), set(sys.modules), sys.dont_write_bytecode
    folder, words = Path.cwd(), sys.argv
    sys.dont_write_bytecode, sys.argv = True, words[:1]
    importlib.invalidate_caches()
    try:
        with output_to_stderr():
            yield
    finally:
        for name in set(sys.modules) - before:
            places = vars(sys.modules[name]) if isinstance(sys.modules[name], ModuleType) else {}
            place = places.get("__file__") or next(
                iter(getattr(places.get("__path__"), "_path", ())), None
            )
            if place and not name.startswith(_SHIPPED_PACKAGE) and not is_library(Path(place)):
                del sys.modules[name]
        sys.path[:], sys.dont_write_bytecode, sys.argv = path, bytecode, words
        os.chdir(folder)


@contextmanager
def output_to_stderr() -> Iterator[None]:
    """Keep what users' code prints, from Python or from C, out of the results."""
    stream = sys.stdout
    stream.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        # The debugger edits lines only on the original stream, which now leads to stderr anyway.
        with redirect_stdout(stream if stream is sys.__stdout__ else sys.stderr):
            yield
    finally:
        stream.flush()
        os.dup2(saved, 1)
        os.close(saved)
