"""All the solvers at hand, and the choice among them."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from eea_bench.formats.shipped import shipped_folder
from eea_bench.model.errors import InputError, shown, unknown
from eea_bench.model.problem.objectives import Objective, ObjectiveLike, as_objective
from eea_bench.registry.apart import Finder, find_apart
from eea_bench.registry.decorator import SolverFunction, latest_solver
from eea_bench.registry.discovery import from_entry_point, from_file, from_function, solver_files
from eea_bench.registry.importing import forget_edited_shipped, refuse_while_loading_solver
from eea_bench.registry.parameters import Request, parse_requests
from eea_bench.registry.registered import Configured, Registered, configure

logger = logging.getLogger(__name__)

ENTRY_POINT_GROUP = "eea_bench.solvers"

Plugin = str | os.PathLike[str] | SolverFunction
Choice = str | SolverFunction | Sequence[str | SolverFunction]


class Catalogue:
    """The solvers of `solvers/`, of entry points and of the plug-ins given."""

    def __init__(self, plugins: Plugin | Iterable[Plugin] = ()) -> None:
        refuse_while_loading_solver()
        self.solvers: dict[str, Registered] = {}
        self._files: set[Path] = set()
        for find in self._standing_sources():
            # Nobody asked for these by name, so one that is half written must not stop the rest.
            try:
                found = find()
            except InputError as error:
                logger.warning("left out: %s", error)
                continue
            self._add(found)
        for plugin in listed(plugins):
            self._add(self._plugin(plugin))

    def choose(
        self, choice: Choice | None, traits: frozenset[str] = frozenset({"classic"})
    ) -> list[Configured]:
        """The solvers asked for, once each; with None, the default set for these traits."""
        if choice is None:
            requests = [
                _plain(each.name) for each in self.solvers.values() if each.runs_unasked(traits)
            ]
        else:
            requests = [request for item in listed(choice) for request in self._requests(item)]
        chosen: dict[str, Configured] = {}
        for request in requests:
            configured = configure(self._named(request.name), request)
            chosen.setdefault(configured.identity, configured)
        return list(chosen.values())

    def objective(self, given: ObjectiveLike) -> Objective:
        """The objective that a name with its parameters, or a function, stands for."""
        return as_objective(given)

    def _named(self, name: str) -> Registered:
        if name not in self.solvers:
            function = latest_solver(sys.modules["__main__"], name)
            if function is None:
                raise unknown("solver", name, self.solvers)
            self._add([from_function(function)])
        return self.solvers[name]

    def _requests(self, item: str | SolverFunction) -> list[Request]:
        if isinstance(item, str):
            return parse_requests(item)
        if not callable(item):
            raise InputError(f"expected a solver's name or a function, got {shown(item)}")
        found = from_function(item)
        self._add([found])
        return [_plain(found.name)]

    def _standing_sources(self) -> Iterator[Finder]:
        shipped = shipped_folder("solvers").resolve()
        forget_edited_shipped(shipped)
        for file in solver_files(shipped):
            yield partial(self._file, file, shipped)
        local = Path("solvers")
        if local.is_dir() and local.resolve() != shipped:
            in_checkout = Path("eea_bench/__init__.py").is_file()
            for file in solver_files(local):
                # An installed suite that runs in a checkout meets its own solvers again.
                if not (in_checkout and (shipped / file.relative_to(local)).exists()):
                    yield partial(self._file, file)
        for entry in entry_points(group=ENTRY_POINT_GROUP):
            find = partial(from_entry_point, entry.name, entry.value)
            yield partial(find_apart, find, f"entry point {entry.value}")

    def _file(self, file: Path, shipped_root: Path | None = None) -> list[Registered]:
        find = partial(from_file, file, shipped_root)
        # The suite's own folder is read here, which saves every command a process.
        found = find() if shipped_root else find_apart(find, str(file))
        if found:
            self._files.add(file.resolve())
        return found

    def _plugin(self, plugin: Plugin) -> list[Registered]:
        if callable(plugin):
            return [from_function(plugin)]
        if not isinstance(plugin, str | os.PathLike):
            raise InputError(f"a plug-in is a file or a function, got {shown(plugin)}")
        path = Path(plugin)
        file = path / "__init__.py" if path.is_dir() else path
        if file.resolve() in self._files:
            return []
        found = self._file(file)
        if not found:
            raise InputError(f'{file}: declares no solver; put @solver("name") above a function')
        return found

    def _add(self, found: Iterable[Registered]) -> None:
        for solver in found:
            first = self.solvers.setdefault(solver.name, solver)
            if first is solver or _same_definition(first, solver):
                continue
            raise InputError(
                f"{solver.origin}: the name {solver.name!r} is taken by {first.origin}; "
                "choose another"
            )


def find_objective(given: ObjectiveLike, plugins: Plugin | Iterable[Plugin] = ()) -> Objective:
    """`Catalogue.objective`, for a caller that needs no solver."""
    return Catalogue(plugins).objective(given)


def _same_definition(first: Registered, second: Registered) -> bool:
    """Whether one function was met twice, as when one solver's file imports another's."""
    return first.definition is not None and first.definition == second.definition


def _plain(name: str) -> Request:
    return Request(name, name, {})


def listed(items: Any) -> list[Any]:
    """One item, or several, as a list."""
    single = isinstance(items, str | os.PathLike) or not isinstance(items, Iterable)
    return [items] if single else list(items)
