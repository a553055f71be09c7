"""Importing a user's code, apart from other modules of the same names."""

import importlib
import importlib.util
import os
import pickle
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from eea_bench.formats.shipped import shipped_folder
from eea_bench.formats.text import slug
from eea_bench.loading.code import Code, Function

# One name in a checkout and in a wheel, since Numba's cache records module names.
SHIPPED_PACKAGE = "eea_bench._solvers"

# Audit events, for whoever wants to know what was loaded: (file, text), and (name, file).
OWN_MODULE = "eea_bench.own_module"
OTHER_MODULE = "eea_bench.other_module"

loading = ContextVar("loading", default=False)
"""Whether a user's file is being imported."""
exclusive = threading.RLock()
"""Held by a thread that puts modules in place for a while."""
_others = {"__main__", "__mp_main__"}
"""The modules that are known not to be a plug-in's."""


def shipped_module(name: str, folder: Path | None = None) -> ModuleType:
    """A module of `solvers/`, or of a copy of that folder."""
    if SHIPPED_PACKAGE not in sys.modules:
        spec = ModuleSpec(SHIPPED_PACKAGE, None, is_package=True)
        package = sys.modules[SHIPPED_PACKAGE] = importlib.util.module_from_spec(spec)
        package.__path__.append(str(folder or shipped_folder("solvers")))
    return importlib.import_module(f"{SHIPPED_PACKAGE}.{name}")


def forget_shipped() -> None:
    for name in [each for each in list(sys.modules) if each.startswith(SHIPPED_PACKAGE)]:
        del sys.modules[name]


def module_name(relative: str) -> str:
    return relative.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


class Imports:
    """The modules of one Code. Two plug-ins may each have a `helpers.py`, and none is stale."""

    def __init__(self, code: Code) -> None:
        self.code = code
        self.texts = {code.local(file): text for file, text in code.texts.items()}
        """The code's own, and those of the user's modules that have been loaded since."""
        self._modules: dict[str, ModuleType] = {}
        self._path = [*(str(code.local(each)) for each in code.search_path), *sys.path]

    @contextmanager
    def in_place(self) -> Iterator[None]:
        hidden, path = self._take_own(), sys.path[:]
        sys.modules.update(self._modules)
        sys.path[:] = self._path
        finders = sys.meta_path
        first = next(n for n, f in enumerate(finders) if f is PathFinder or isinstance(f, Imports))
        finders.insert(first, self)
        try:
            yield
        finally:
            finders.remove(self)
            self._modules, self._path, sys.path[:] = self._take_own(), sys.path[:], path
            sys.modules.update(hidden)

    def unpickled(self) -> Function:
        with importing_users_code():
            function: Function = pickle.loads(self.code.pickled)
            return function

    def module(self) -> ModuleType:
        assert self.code.entry is not None
        root, relative = self.code.local(self.code.entry[0]), self.code.entry[1]
        name = module_name(relative)
        with importing_users_code():
            if self.code.shipped:
                return shipped_module(name, root)
            if "/" in relative:
                return importlib.import_module(name)
            if not name.isidentifier() or name in _others | sys.stdlib_module_names:
                name = f"eea_plugin_{slug(name).replace('-', '_')}"
            if name not in sys.modules:
                loader = _Loader(name, str(root / relative), self)
                spec = importlib.util.spec_from_file_location(name, loader.path, loader=loader)
                assert spec is not None
                module = importlib.util.module_from_spec(spec)
                try:
                    loader.exec_module(sys.modules.setdefault(name, module))
                except BaseException:
                    del sys.modules[name]
                    raise
            return sys.modules[name]

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec and spec.origin:
            if type(spec.loader) is SourceFileLoader and self.code.owns(spec.origin):
                spec.loader = _Loader(name, spec.origin, self)
            else:
                sys.audit(OTHER_MODULE, name, spec.origin)
        return spec

    def _take_own(self) -> dict[str, ModuleType]:
        taken = {}
        for name in sys.modules.keys() - _others:
            found = getattr(sys.modules.get(name), "__dict__", {})
            place = found.get("__file__") or [*getattr(found.get("__path__"), "_path", ()), ""][0]
            if (
                not name.startswith("eea_bench")
                and Path(place).is_absolute()
                and self.code.owns(place)
            ):
                taken[name] = sys.modules.pop(name)
            else:
                _others.add(name)
        return taken


class _Loader(SourceFileLoader):
    def __init__(self, name: str, file: str, imports: Imports) -> None:
        super().__init__(name, file)
        self._imports = imports

    def get_code(self, fullname: str) -> CodeType | None:
        file, texts = Path(self.path), self._imports.texts
        known = file in texts
        text = texts[file] = texts[file] if known else file.read_bytes()
        sys.audit(OWN_MODULE, file, text)
        if not known and fullname.startswith(SHIPPED_PACKAGE):
            return super().get_code(fullname)
        # Cached bytecode would miss an edit within the same second.
        return compile(text, self.path, "exec", dont_inherit=True)


@contextmanager
def importing_users_code() -> Iterator[None]:
    token, words, sys.argv = loading.set(True), sys.argv, sys.argv[:1]
    importlib.invalidate_caches()
    try:
        yield
    finally:
        loading.reset(token)
        sys.argv = words


@contextmanager
def as_guest() -> Iterator[None]:
    """Keep what users' code prints out of the results, and undo its change of folder."""
    stream, folder = sys.stdout, Path.cwd()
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
        os.chdir(folder)
