"""A digest of what a function does, the same in every process."""

import dis
import functools
import hashlib
import io
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

from eea_bench.registry.decorator import SolverFunction

CachedFunction = type(functools.cache(len))


class Describer(pickle.Pickler):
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
        if isinstance(item, CachedFunction):
            return ["cached", item.__wrapped__]
        if isinstance(item, FunctionType | type):
            return self._definition(item)
        return None

    def _definition(self, item: FunctionType | type) -> Any:
        importable: Any = sys.modules.get(item.__module__)
        for part in item.__qualname__.split("."):
            importable = getattr(importable, part, None)
        if isinstance(importable, CachedFunction):
            importable = importable.__wrapped__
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
