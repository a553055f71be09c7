"""A solver or an objective that the suite knows, and one with its parameters set."""

import inspect
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from eea_bench.loading.code import Code, undecorated
from eea_bench.model.errors import InputError, located, unknown
from eea_bench.model.problem.objectives import OWN_MARK
from eea_bench.registry.decorator import Declaration, Function
from eea_bench.registry.parameters import Parameter, Request, parameters_of

# Modules whose package has another name.
_PACKAGES = {
    "PIL": "pillow",
    "cv2": "opencv-python",
    "matlab": "matlabengine",
    "skimage": "scikit-image",
    "sklearn": "scikit-learn",
    "yaml": "pyyaml",
}


def missing_dependency(error: BaseException) -> str | None:
    """What to install, if that is what the error comes down to."""
    if not isinstance(error, ModuleNotFoundError):
        reworded = isinstance(error, ImportError) and error.__context__
        cause = missing_dependency(reworded) if reworded else None
        return cause and f"{cause} ({error})"
    if not error.name:
        return f"needs a module that is not installed: {error}"
    module = error.name.partition(".")[0]
    return (
        f"needs the module {error.name!r}, which was not found; if it is a library, "
        f"try: pip install {_PACKAGES.get(module, module)}"
    )


@dataclass(frozen=True)
class Registered:
    declaration: Declaration
    description: str
    origin: str
    """Where it comes from, for messages."""
    code: Code
    parameters: Mapping[str, Parameter]
    unavailable: str | None = None
    """Why it cannot run, if its file needs a module that is missing."""
    definition: tuple[str, int] | None = None
    """The file and line of its function, or the function's identity if it has no file."""

    @property
    def name(self) -> str:
        return self.declaration.name

    def runs_unasked(self, traits: frozenset[str]) -> bool:
        """Whether it is in the default set for problems with these traits."""
        default = self.declaration.default
        return not traits.isdisjoint(default) if isinstance(default, tuple) else default


def register(found: Declaration, function: Function, origin: str, code: Code) -> Registered:
    first = (
        "a solver takes the problem" if found.kind == "solver" else "an objective takes the link"
    )
    with located(f"{origin}: {found.kind} {found.name!r}"):
        parameters = parameters_of(function, 1, f"{first} as its first argument")
        if of_station := station_value_of(function):
            usage = "station_value takes the station and the load as its first arguments"
            parameters = parameters_of(of_station, 2, usage) | parameters
    inner = undecorated(function)
    is_partial = isinstance(function, partial)
    description = inspect.cleandoc((inner if is_partial else function).__doc__ or "")
    body = None if is_partial else getattr(inner, "__code__", None)
    definition = (f"process {os.getpid()}", id(inspect.unwrap(function)))
    if body and "<" not in body.co_qualname and Path(body.co_filename).is_file():
        definition = (str(Path(body.co_filename).resolve()), body.co_firstlineno)
    return Registered(found, description, origin, code, parameters, definition=definition)


def station_value_of(function: Function) -> Function | None:
    if isinstance(function, partial) and not hasattr(function, OWN_MARK):
        return station_value_of(function.func)
    return getattr(getattr(function, OWN_MARK, None), "station_function", None)


@dataclass(frozen=True)
class Configured:
    """A solver with its parameters set: one row of a report."""

    label: str
    solver: Registered
    arguments: Mapping[str, Any]

    @property
    def description(self) -> str:
        return self.solver.description

    @property
    def identity(self) -> str:
        """All that is known of it before it runs. The order of parameters is left out."""
        parts = [self.solver.name, self.solver.code.digest, self.arguments]
        return json.dumps(parts, sort_keys=True)


def configure(solver: Registered, request: Request) -> Configured:
    if solver.unavailable:
        return Configured(request.label, solver, request.settings)
    arguments = {}
    with located(request.label):
        for key, text in request.settings.items():
            if key not in solver.parameters:
                raise unknown("parameter", key, solver.parameters)
            with located(key):
                arguments[key] = solver.parameters[key].parse(text)
        for key, parameter in solver.parameters.items():
            if parameter.required and key not in arguments:
                raise InputError(f"{key} has no default; give it as {solver.name}[{key}=...]")
    return Configured(request.label, solver, arguments)
