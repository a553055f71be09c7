"""All the solvers and objectives at hand, and the choice among them."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from eea_bench.formats.shipped import shipped_folder
from eea_bench.loading.child import call_apart
from eea_bench.loading.importing import exclusive, forget_shipped, loading
from eea_bench.model.errors import InputError, shown, unknown
from eea_bench.model.problem.objectives import OBJECTIVES, Objective, ObjectiveLike, as_objective
from eea_bench.registry.decorator import Function, Kind, latest_in
from eea_bench.registry.discovery import from_entry_point, from_file, from_function, plugin_files
from eea_bench.registry.objective import PluginObjective
from eea_bench.registry.parameters import Request, parse_requests
from eea_bench.registry.registered import Configured, Registered, configure

logger = logging.getLogger(__name__)

ENTRY_POINT_GROUP = "eea_bench.solvers"

Plugin = str | os.PathLike[str] | Function
Choice = str | Function | Sequence[str | Function]

_found_apart: dict[object, list[Registered]] = {}
_found_shipped: dict[object, tuple[list[Registered], list[InputError]]] = {}
_shipped_stamps: dict[str, tuple[int, int]] = {}
"""Of files, and of folders, whose stamps change when a file appears."""


class Catalogue:
    """What `solvers/`, the entry points and the plug-ins given declare."""

    def __init__(self, plugins: Plugin | Iterable[Plugin] = ()) -> None:
        if loading.get():  # It would start runs without end.
            raise InputError(
                'it runs solvers when it is imported; put that under `if __name__ == "__main__":`'
            )
        self.solvers: dict[str, Registered] = {}
        self.objectives: dict[str, Registered] = {}
        """The user's own."""
        self._functions: dict[str, Function] = {}
        for found in _standing():
            # Nobody asked for these by name, so one that is half written must not stop the rest.
            if isinstance(found, InputError):
                logger.warning("left out: %s", found)
            else:
                self._add(found)
        for plugin in listed(plugins):
            for found in self._plugin(plugin):
                self._add(found)

    def choose(
        self, choice: Choice | None, traits: frozenset[str] = frozenset({"classic"})
    ) -> list[Configured]:
        """The solvers asked for, once each; with None, the default set for these traits."""
        if choice is None:
            names = [name for name, each in self.solvers.items() if each.runs_unasked(traits)]
            requests = [Request(name, name, {}) for name in names]
        else:
            requests = [each for item in listed(choice) for each in self._requests(item, "solver")]
        chosen: dict[str, Configured] = {}
        for request in requests:
            configured = configure(self._named("solver", request.name), request)
            chosen.setdefault(configured.identity, configured)
        return list(chosen.values())

    def objective(self, given: ObjectiveLike) -> Objective:
        """The objective that a name with its parameters, or a function, stands for."""
        if _needs_no_search(given):
            return as_objective(given)
        requests = self._requests(given, "objective")
        if len(requests) != 1:
            raise InputError(f"expected one objective, got {shown(given)}")
        if _needs_no_search(requests[0].name):
            raise InputError(f"the name {requests[0].name!r} is taken by a built-in objective")
        found = self._named("objective", requests[0].name)
        return PluginObjective.of(
            configure(found, requests[0]), self._functions.get(found.code.digest)
        )

    def _table(self, kind: Kind) -> dict[str, Registered]:
        return self.solvers if kind == "solver" else self.objectives

    def _named(self, kind: Kind, name: str) -> Registered:
        table = self._table(kind)
        if name not in table:
            function = latest_in(sys.modules["__main__"], kind, name)
            if function is None:
                error = unknown(kind, name, table if kind == "solver" else [*OBJECTIVES, *table])
                raise InputError(f"{error}. For one of your own, give its file with --plugin FILE")
            self._add(self._function(function, kind))
        return table[name]

    def _requests(self, item: object, kind: Kind) -> list[Request]:
        if isinstance(item, str):
            return parse_requests(item)
        found = self._function(item, kind) if callable(item) else None
        if found is None or found.declaration.kind != kind:
            whose = "a solver's" if kind == "solver" else "an objective's"
            got = f"the {found.declaration.kind} {found.name!r}" if found else shown(item)
            raise InputError(f"expected {whose} name or a function, got {got}")
        self._add(found)
        return [Request(found.name, found.name, {})]

    def _function(self, function: Function, kind: Kind) -> Registered:
        with exclusive:
            found = from_function(function, kind)
        self._functions[found.code.digest] = function
        return found

    def _plugin(self, plugin: Plugin) -> list[Registered]:
        if callable(plugin):
            return [self._function(plugin, "solver")]
        if not isinstance(plugin, str | os.PathLike):
            raise InputError(f"a plug-in is a file or a function, got {shown(plugin)}")
        file = Path(plugin, "__init__.py") if Path(plugin).is_dir() else Path(plugin)
        home = str(file.resolve())
        if any(each.code.home == home for each in (self.objectives | self.solvers).values()):
            return []
        if found := _apart(partial(from_file, file), str(file)):
            return found
        raise InputError(
            f'{file}: declares no solver and no objective; put @solver("name") or '
            '@objective("name") above a function'
        )

    def _add(self, found: Registered) -> None:
        first = self._table(found.declaration.kind).setdefault(found.name, found)
        # One function is met twice when one file imports another's.
        if first is not found and (
            first.definition is None or first.definition != found.definition
        ):
            raise InputError(
                f"{found.origin}: the name {found.name!r} is taken by {first.origin}; "
                "choose another"
            )


def find_objective(given: ObjectiveLike, plugins: Plugin | Iterable[Plugin] = ()) -> Objective:
    """`Catalogue.objective`, for a caller that needs no solver."""
    return as_objective(given) if _needs_no_search(given) else Catalogue(plugins).objective(given)


def _needs_no_search(given: object) -> bool:
    if isinstance(given, str):
        return given.partition("[")[0].strip() in OBJECTIVES
    return isinstance(given, Objective)


def _standing() -> Iterator[Registered | InputError]:
    shipped, local = shipped_folder("solvers").resolve(), Path("solvers")
    with exclusive:
        found, faults = _shipped(shipped)
    yield from found
    yield from faults
    finders = [
        (partial(from_entry_point, name, value), f"entry point {value}")
        for name, value in _entry_points((*sys.path, *map(_stamp, sys.path)))
    ]
    if local.is_dir() and local.resolve() != shipped:
        # An installed suite that runs in a checkout meets its own solvers again.
        in_checkout = Path("eea_bench/__init__.py").is_file()
        finders[:0] = [
            (partial(from_file, file), str(file))
            for file in plugin_files(local)
            if not (in_checkout and (shipped / file.relative_to(local)).exists())
        ]
    for find, origin in finders:
        try:
            yield from _apart(find, origin)
        except InputError as error:
            yield error


def _shipped(folder: Path) -> tuple[list[Registered], list[InputError]]:
    """The suite's own folder is read here, which saves every command a process."""
    # A process that lives on, such as a notebook's, must see an edit.
    if not _shipped_stamps or any(_stamp(at) != was for at, was in _shipped_stamps.items()):
        if any(_stamp(at) != was for at, was in _shipped_stamps.items() if at.endswith(".py")):
            forget_shipped()
        _found_shipped.clear()
        _shipped_stamps.clear()
        for at, _, names in os.walk(folder):
            files = [f"{at}/{name}" for name in names if name.endswith(".py")]
            if not at.endswith("__pycache__"):
                _shipped_stamps.update((each, _stamp(each)) for each in (at, *files))
    key = folder, Path.cwd(), *sys.path
    if key not in _found_shipped:
        found, faults = [], []
        for file in plugin_files(folder):
            try:
                found += from_file(file, folder)
            except InputError as error:
                faults.append(error)
        _found_shipped.clear()
        _found_shipped[key] = found, faults
    return _found_shipped[key]


def _stamp(place: str) -> tuple[int, int]:
    try:
        found = os.stat(place)  # noqa: PTH116 (pathlib would double the cost of a call)
    except OSError:
        return 0, 0
    return found.st_mtime_ns, found.st_size


@lru_cache(1)
def _entry_points(search_path_stamps: object) -> list[tuple[str, str]]:
    from importlib.metadata import entry_points

    return [(each.name, each.value) for each in entry_points(group=ENTRY_POINT_GROUP)]


def _apart(find: "partial[list[Registered]]", origin: str) -> list[Registered]:
    """What an import finds, which is not repeated while the modules that it loaded are the same."""
    key = Path.cwd(), *find.args, *sys.path
    known = _found_apart.get(key, [])
    with suppress(OSError):
        texts = [item for each in known for item in each.code.texts.items()]
        sound = texts and not any(each.unavailable for each in known)
        if sound and all(file.read_bytes() == text for file, text in texts):
            return known
    found = _found_apart[key] = call_apart(find, origin)
    return found


def listed(items: Any) -> list[Any]:
    """One item, or several, as a list."""
    single = isinstance(items, str | os.PathLike) or not isinstance(items, Iterable)
    return [items] if single else list(items)
