"""The decorators that make a function a solver or an objective."""

import inspect
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Literal, TypeVar

from eea_bench.loading.code import Function
from eea_bench.loading.importing import Imports
from eea_bench.model.errors import InputError, shown, unknown
from eea_bench.model.problem.objectives import OBJECTIVES, OWN_MARK, OwnObjective
from eea_bench.model.problem.traits import TRAITS

Kind = Literal["solver", "objective"]
F = TypeVar("F", bound=Function)

_MARK = "__eea_declaration__"
_DECLARED = "__eea_declared__"


@dataclass(frozen=True)
class Declaration:
    kind: Kind
    name: str
    default: bool | tuple[str, ...] = True
    """Whether a solver runs without being named: always, never, or with these traits."""


def solver(name: str, *, default: bool | str | tuple[str, ...] = True) -> Callable[[F], F]:
    """Declare `function(problem, *, parameters...) -> Solution` as a solver.

    Its docstring describes it in reports, and its parameters are set as in `mine[step=0.1]`.

    Args:
        name: What `--solvers` and reports call it.
        default: Whether it runs when no solver is named. A trait, or a tuple of them, makes it
            run only if some instance of the comparison has one: `classic`, `general`, `tiers`,
            `quotas`, `sleeping` or `fairness`.
    """
    when = (default,) if isinstance(default, str) else default
    when = tuple(when) if isinstance(when, tuple | list) else bool(when)
    for trait in when if isinstance(when, tuple) else ():
        if trait not in TRAITS:
            raise unknown("trait", trait, TRAITS)
    return _declaring(Declaration("solver", _checked(name, "a solver"), when))


def objective(name: str, *, station_value: Function | None = None) -> Callable[[F], F]:
    """Declare `function(link, *, parameters...) -> values` as an objective.

    `link.rate` (what the user gets), `link.load`, `link.station` and `link.user` are arrays of
    one shape, and `link.instance` is the instance. The function returns each entry's value, from
    that entry alone. The objective is the sum over the served users, and is maximised.

    Args:
        name: What `--objective` and reports call it. Parameters are set as in `mine[target=2]`.
        station_value: A function `(station, load)` of two arrays, whose value is added for every
            station, idle ones included. It may take parameters too.
    """
    if _checked(name, "an objective") in OBJECTIVES:
        raise InputError(f"the name {name!r} is taken by a built-in objective; choose another")
    if not (station_value is None or callable(station_value)):
        raise InputError(f"station_value: expected a function, got {shown(station_value)}")
    return _declaring(Declaration("objective", name), station_value)


def _checked(name: str, what: str) -> str:
    if not isinstance(name, str):
        raise InputError(f'the decorator needs a name, as in @{what.split()[1]}("mine")')
    if not name or name != name.strip() or re.search(r"[\[\],]", name) or not name.isprintable():
        raise InputError(
            f"{shown(name)} cannot name {what}: use printable text with no comma, "
            "square bracket or outer space"
        )
    return name


def _declaring(found: Declaration, station_value: Function | None = None) -> Callable[[F], F]:
    def declare(function: F) -> F:
        setattr(function, _MARK, found)
        if found.kind == "objective":
            setattr(function, OWN_MARK, OwnObjective(found.name, function, station_value))
        # A module's names would miss functions made in a loop, or two with one name.
        sys._getframe(1).f_globals.setdefault(_DECLARED, []).append(function)
        return function

    return declare


def declaration_of(function: object) -> Declaration | None:
    found = inspect.getattr_static(function, _MARK, None)
    return found if isinstance(found, Declaration) else None


def declared_in(module: ModuleType) -> list[tuple[Declaration, Function]]:
    """What a module has declared, oldest first, and then what it has imported."""
    members = [*vars(module).get(_DECLARED, ()), *vars(module).values()]
    functions = {id(each): each for each in members}.values()
    return [(found, each) for each in functions if (found := declaration_of(each))]


def declared_function(imports: Imports, kind: Kind, name: str) -> Function:
    """Import one solver or objective. Call this while the modules are in place."""
    if imports.code.entry is None:
        return imports.unpickled()
    declared = declared_in(imports.module())
    return [each for found, each in declared if (found.kind, found.name) == (kind, name)][-1]


def solvers_in(module: ModuleType) -> list[tuple[Declaration, Function]]:
    return [each for each in declared_in(module) if each[0].kind == "solver"]


def latest_in(module: ModuleType, kind: Kind, name: str) -> Function | None:
    """The last function that a script or a notebook has declared under `name`."""
    for function in reversed(vars(module).get(_DECLARED, ())):
        if (found := declaration_of(function)) and (found.kind, found.name) == (kind, name):
            # A decorator above ours leaves another function under the name.
            return [each for other, each in declared_in(module) if other is found][-1]
    return None
