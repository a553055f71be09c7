"""An objective of the user's own, in a form that any process can load."""

import inspect
import sys
import uuid
from collections.abc import Callable, Mapping
from contextlib import nullcontext, redirect_stdout
from functools import partial
from typing import Any

from eea_bench.loading.code import Function
from eea_bench.loading.importing import Imports, as_guest, exclusive
from eea_bench.model.errors import InputError
from eea_bench.model.problem.objectives import OwnObjective
from eea_bench.registry.decorator import declared_function
from eea_bench.registry.kinds import typed_arguments
from eea_bench.registry.registered import Configured, station_value_of

_MOST_KEPT = 32
_met: dict[str, "PluginObjective"] = {}


class PluginObjective(OwnObjective):
    """It pickles as its code, which is imported when a value is first wanted."""

    def __init__(self, chosen: Configured, edition: str) -> None:
        super().__init__(chosen.label, partial(self._call, 0), partial(self._call, 1))
        self.chosen = chosen
        self.edition = edition
        """Differs each time that the objective is asked for, so no process keeps an old import."""
        self._loaded: tuple[Callable[[], Any], tuple[Function, Function]] | None = None

    @classmethod
    def of(cls, chosen: Configured, function: Function | None) -> "PluginObjective":
        """`function` is the one that this process holds already, if there is one."""
        if chosen.solver.unavailable:
            raise InputError(f"the objective {chosen.label} {chosen.solver.unavailable}")
        goal = cls(chosen, uuid.uuid4().hex)
        if function:
            goal._loaded = nullcontext, _bound(function, chosen.arguments)
        return goal

    @staticmethod
    def edition_of(chosen: Configured, edition: str) -> "PluginObjective":
        """The one that this process has met before, if it has."""
        if edition not in _met:
            _met[edition] = PluginObjective(chosen, edition)
        found = _met[edition]
        for old in list(_met)[:-_MOST_KEPT]:
            _met.pop(old, None)
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return self.edition_of, (self.chosen, self.edition)

    def _call(self, which: int, *given: Any) -> Any:
        if self._loaded is None:
            imports = Imports(self.chosen.solver.code)
            with exclusive, imports.in_place(), as_guest():
                function = declared_function(imports, "objective", self.chosen.solver.name)
            self._loaded = imports.in_place, _bound(function, self.chosen.arguments)
        in_place, functions = self._loaded
        with exclusive, in_place(), redirect_stdout(sys.stderr):
            return functions[which](*given)


def _bound(function: Function, arguments: Mapping[str, Any]) -> tuple[Function, Function]:
    """The user's and the station's function, each with the parameters that it takes."""
    of_station = station_value_of(function) or (lambda station, load: 0.0)
    own, others = (inspect.signature(each).parameters for each in (function, of_station))
    defaults = {key: each.default for key, each in own.items() if each.default is not each.empty}
    values = defaults | typed_arguments(
        of_station, {k: v for k, v in arguments.items() if k in others}
    )
    mine = typed_arguments(function, {k: v for k, v in arguments.items() if k in own})
    shared = {key: value for key, value in (values | mine).items() if key in list(others)[2:]}
    return partial(function, **mine), partial(of_station, **shared)
