"""A solver's or an objective's code, in a form that can be sent to another process."""

import functools
import hashlib
import inspect
import io
import marshal
import re
import sys
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle

from eea_bench.loading.places import is_library, own_search_path, seen_from
from eea_bench.model.errors import InputError

Function = Callable[..., Any]

_CachedFunction = type(functools.cache(len))


@dataclass(frozen=True, kw_only=True)
class Code:
    """Either a file to import or a pickled function. What else it reads, a worker finds out."""

    home: str
    """Where it was written. An edit or another closure leaves this the same."""
    folder: Path = field(default_factory=Path.cwd)
    search_path: tuple[Path, ...] = ()
    texts: Mapping[Path, bytes] = field(default_factory=dict)
    """The modules known so far. They run as they are here, whatever their files hold by then."""
    entry: tuple[Path, str] | None = None
    """The folder on the import path, and the file within it."""
    shipped: bool = False
    pickled: bytes = b""
    fingerprint: str = ""
    """Stands for the pickle in the digest, since a pickle's bytes vary between processes."""
    package: Path | None = None
    """An installed plug-in's package, which is the user's though it lies among libraries."""
    mirror: Path | None = None
    """On a machine that lacks the files: the folder under which their copies lie."""

    @functools.cached_property
    def digest(self) -> str:
        folders = () if self.shipped else [seen_from(self.folder, f) for f in self.search_path]
        # Only `python -m` puts the working folder on the path.
        parts = [self.entry and self.entry[1], self.fingerprint, [f for f in folders if f != "."]]
        texts = [hashlib.sha256(text).hexdigest() for text in self.texts.values()]
        return hashlib.sha256(ascii([parts, texts]).encode()).hexdigest()

    def owns(self, place: str) -> bool:
        own = self.entry[0] if self.entry and self.shipped else self.package
        return not is_library(place) or bool(own and place.startswith(str(self.local(own))))

    def local(self, path: Path) -> Path:
        return self.mirror / path.relative_to(path.anchor) if self.mirror else path


def undecorated(function: Function) -> Any:
    """The function under wrappers and partial applications."""
    function = inspect.unwrap(function)
    return undecorated(function.func) if isinstance(function, functools.partial) else function


def function_code(function: Function) -> Code:
    """The code of a function from a script, a notebook or a module."""
    inner = undecorated(function)
    module = sys.modules.get(getattr(inner, "__module__", None) or "")
    parts = tuple(getattr(module, "__name__", "").split("."))
    file = Path(getattr(module, "__file__", None) or "-").absolute()
    place = file.parent if file.stem == "__init__" else file.with_suffix("")
    importable = parts != ("__main__",) and place.parts[-len(parts) :] == parts and file.is_file()
    # A module that a worker could not import by name travels inside the pickle.
    by_value = [module] if not importable and hasattr(module, "__file__") else []
    pickled = io.BytesIO()
    for each in by_value:
        cloudpickle.register_pickle_by_value(each)
    try:
        _Pickler(pickled).dump(function)
        fingerprint = _fingerprint(function)
    except Exception as error:
        raise InputError(
            f"cannot be sent to a worker ({error}); create such objects inside the function"
        ) from None
    finally:
        for each in by_value:
            cloudpickle.unregister_pickle_by_value(each)
    root = place.parents[len(parts) - 1] if importable else None
    installed = is_library(str(file))
    roots = [root] if root and not installed else []
    body = getattr(inner, "__code__", None)
    return Code(
        home=ascii([parts, body and (body.co_qualname, body.co_code)]),
        search_path=tuple(dict.fromkeys([*own_search_path(), *roots])),
        texts={file: file.read_bytes()} if importable and file.suffix == ".py" else {},
        pickled=pickled.getvalue(),
        fingerprint=fingerprint,
        package=root / parts[0] if root and installed else None,
    )


def _fingerprint(function: Function) -> str:
    described = io.BytesIO()
    try:
        _Describer(described).dump(function)
    except Exception:
        return uuid.uuid4().hex  # What cannot be described is never reused.
    return hashlib.sha256(described.getbuffer()).hexdigest()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CodeType):  # Cloudpickle drops the file's name, which tracebacks need.
            return marshal.loads, (marshal.dumps(item),)
        # These pickle as a name, which a worker cannot look up in a script or a notebook.
        by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        if isinstance(item, _CachedFunction) and item.__module__ in by_value:
            return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached(function: Any, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


class _Describer(_Pickler):
    """The very pickle that a worker gets, less line numbers, random tags and the order of sets.

    So whatever differs for the worker differs here. At worst, a run is repeated without need.
    """

    def persistent_id(self, item: Any) -> Any:
        return [type(item), sorted(item, key=repr)] if type(item) in (set, frozenset) else None

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CodeType):
            names = item.co_names, item.co_varnames, item.co_freevars, item.co_cellvars
            shape = item.co_argcount, item.co_kwonlyargcount, item.co_flags
            return list, ([item.co_code, item.co_exceptiontable, item.co_consts, names, shape],)
        if type(item).__module__.startswith("numba.") and hasattr(item, "py_func"):
            fixed = [] if getattr(item, "_can_compile", True) else item.signatures
            return list, ([repr([getattr(item, "targetoptions", None), fixed])],), [item.py_func]
        reduced = super().reducer_override(item)
        if isinstance(item, type) and isinstance(reduced, tuple):
            untagged = [x for x in reduced[1] if not re.fullmatch("[0-9a-f]{32}", str(x))]
            return reduced[0], tuple(untagged), *reduced[2:]
        return reduced
