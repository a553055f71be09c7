"""The code of a function from a script, a notebook or an installed package."""

import dis
import hashlib
import io
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from eea_bench.model.errors import InputError
from eea_bench.registry.code import Code
from eea_bench.registry.decorator import SolverFunction
from eea_bench.registry.sources import collect_sources, own_search_path


def function_code(function: SolverFunction) -> Code:
    home = sys.modules.get(getattr(function, "__module__", None) or "")
    entry = _entry_of(home)
    # A module that a worker could not import by name travels inside the pickle.
    by_value = home if entry is None and home and hasattr(home, "__file__") else None
    if by_value:
        cloudpickle.register_pickle_by_value(by_value)
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(
            f"cannot be sent to a worker ({error}); create such objects inside the solver"
        ) from None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(by_value)

    describer = _Describer(by_value)
    fingerprint = describer.fingerprint(function)
    search_path = own_search_path()
    sources = collect_sources([entry] if entry else [], describer.modules, search_path)
    search_path += [source.root for source in sources]
    return Code(
        sources, tuple(dict.fromkeys(search_path)), pickled=pickled, fingerprint=fingerprint
    )


def _entry_of(module: ModuleType | None) -> tuple[Path, Path] | None:
    """The import root and the file of a module, if its name matches its place."""
    if module is None or module.__name__ == "__main__" or not getattr(module, "__file__", None):
        return None
    file = Path(str(module.__file__)).absolute()
    place = file.parent if file.stem == "__init__" else file.with_suffix("")
    parts = tuple(module.__name__.split("."))
    if not file.is_file() or place.parts[-len(parts) :] != parts:
        return None
    root = place.parents[len(parts) - 1]
    return root.resolve(), root.resolve() / file.relative_to(root)


class _Describer(pickle.Pickler):
    """Pickles what a function does, without line numbers, cell names or addresses."""

    def __init__(self, by_value: ModuleType | None) -> None:
        self._output = io.BytesIO()
        super().__init__(self._output, protocol=5)
        self.fast = True  # The memo would make the bytes depend on which objects are shared.
        self.modules: set[str] = set()
        self._by_value = {"__main__", by_value.__name__ if by_value else None}
        self._seen: dict[int, Any] = {}

    def fingerprint(self, function: SolverFunction) -> str:
        try:
            self.dump(function)
        except Exception:
            return uuid.uuid4().hex  # What cannot be described is never reused.
        return hashlib.sha256(self._output.getvalue()).hexdigest()

    def persistent_id(self, item: Any) -> Any:
        if isinstance(item, ModuleType):
            self.modules.add(item.__name__)
            return ["module", item.__name__]
        if isinstance(item, set | frozenset):
            return ["set", sorted(item, key=repr)]
        if isinstance(item, CodeType):
            self.modules.update(_imported_by(item))
            names = (item.co_names, item.co_varnames, item.co_freevars)
            return ["code", item.co_code, item.co_exceptiontable, item.co_consts, names]
        if isinstance(item, staticmethod | classmethod):
            return ["method", item.__func__]
        if isinstance(item, property):
            return ["property", item.fget, item.fset]
        if type(item).__module__.startswith("numba.") and hasattr(item, "py_func"):
            return ["kernel", item.py_func, repr(getattr(item, "targetoptions", None))]
        if isinstance(item, FunctionType | type):
            return self._definition(item)
        return None

    def _definition(self, item: FunctionType | type) -> Any:
        importable: Any = sys.modules.get(item.__module__)
        for part in item.__qualname__.split("."):
            importable = getattr(importable, part, None)
        importable = getattr(importable, "py_func", importable)
        self.modules.add(item.__module__ if item.__module__ not in self._by_value else "")
        if id(item) in self._seen or (importable is item and item.__module__ not in self._by_value):
            return ["name", item.__module__, item.__qualname__]
        self._seen[id(item)] = item
        if isinstance(item, type):
            skipped = ("__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl")
            members = {
                k: v
                for k, v in vars(item).items()
                if k not in skipped and not k.startswith("__dataclass")
            }
            return ["class", item.__bases__, members]
        used = sorted(set(_names_in(item.__code__)) & item.__globals__.keys())
        closure = []
        for cell in item.__closure__ or ():
            with suppress(ValueError):  # A cell that is not yet filled.
                closure.append(cell.cell_contents)
        defaults = (item.__defaults__, item.__kwdefaults__, vars(item))
        return ["function", item.__code__, defaults, closure, [item.__globals__[n] for n in used]]


def _names_in(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _imported_by(code: CodeType) -> Iterator[str]:
    module = ""
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME":
            yield (module := step.argval)
        elif step.opname == "IMPORT_FROM":
            yield f"{module}.{step.argval}"
