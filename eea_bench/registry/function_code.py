"""The code of a function from a script, a notebook or an installed package."""

import functools
import io
import marshal
import sys
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from eea_bench.model.errors import InputError
from eea_bench.registry.code import Code
from eea_bench.registry.decorator import SolverFunction
from eea_bench.registry.fingerprint import CachedFunction, Describer
from eea_bench.registry.kinds import undecorated
from eea_bench.registry.sources import collect_sources, own_search_path


def function_code(function: SolverFunction) -> Code:
    home = sys.modules.get(getattr(undecorated(function), "__module__", None) or "")
    entry = _entry_of(home)
    # A module that a worker could not import by name travels inside the pickle.
    by_value = home if entry is None and home and hasattr(home, "__file__") else None
    pickled = _pickled(function, by_value)
    describer = Describer(by_value)
    fingerprint = describer.fingerprint(function)
    search_path = own_search_path()
    sources = collect_sources([entry] if entry else [], describer.modules, search_path)
    search_path += [source.root for source in sources]
    return Code(
        sources, tuple(dict.fromkeys(search_path)), pickled=pickled, fingerprint=fingerprint
    )


def _pickled(function: SolverFunction, by_value: ModuleType | None) -> bytes:
    output = io.BytesIO()
    if by_value:
        cloudpickle.register_pickle_by_value(by_value)
    try:
        _Pickler(output).dump(function)
    except Exception as error:
        raise InputError(
            f"cannot be sent to a worker ({error}); create such objects inside the solver"
        ) from None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(by_value)
    return output.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CodeType):  # Cloudpickle drops the file's name, which tracebacks need.
            return marshal.loads, (marshal.dumps(item),)
        # These pickle as a name, which a worker cannot look up in a script or a notebook.
        by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        if isinstance(item, CachedFunction) and item.__module__ in by_value:
            return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached(function: Any, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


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
