"""Importing a solver's file, under a name that stays the same from run to run."""

import importlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from eea_bench.formats.shipped import shipped_folder
from eea_bench.formats.text import slug
from eea_bench.registry.sources import is_library

# One name in a checkout and in a wheel, since Numba's cache records module names.
_SHIPPED_PACKAGE = "eea_bench._solvers"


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


def import_file(root: Path, relative: str) -> ModuleType:
    """Run a user's file as a module. `root` is already on the import path."""
    name = module_name(relative)
    if "/" in relative:
        return importlib.import_module(name)
    if not name.isidentifier() or name in sys.modules or name in sys.stdlib_module_names:
        name = f"eea_plugin_{slug(name).replace('-', '_')}"
    spec = importlib.util.spec_from_file_location(name, root / relative)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Compiling from the text avoids bytecode left by an edit within the same second.
    exec(compile((root / relative).read_bytes(), root / relative, "exec"), vars(module))
    return module


@contextmanager
def trial_import() -> Iterator[None]:
    """Forget the user's modules afterwards, so that two plug-ins may each have a `helpers.py`."""
    path, before, bytecode = list(sys.path), set(sys.modules), sys.dont_write_bytecode
    sys.dont_write_bytecode = True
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
        sys.path[:], sys.dont_write_bytecode = path, bytecode


@contextmanager
def output_to_stderr() -> Iterator[None]:
    """Keep what users' code prints, from Python or from C, out of the results."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
