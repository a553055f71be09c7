"""The decorator that makes a function a solver."""

import inspect
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any, TypeVar

from eea_bench.model.errors import InputError, shown, unknown
from eea_bench.model.problem.traits import TRAITS

SolverFunction = Callable[..., Any]
F = TypeVar("F", bound=SolverFunction)

_MARK = "__eea_solver__"
_DECLARED = "__eea_solvers__"


@dataclass(frozen=True)
class Declaration:
    name: str
    default: bool | tuple[str, ...]
    """Whether it runs without being named: always, never, or on problems with these traits."""


def solver(name: str, *, default: bool | str | tuple[str, ...] = True) -> Callable[[F], F]:
    """Register `function(problem, *, parameters...) -> Solution` under `name`.

    Its docstring describes it in reports. With `default=False` it runs only when named.
    """
    if not isinstance(name, str):
        raise InputError('the decorator needs a name, as in @solver("mine")')
    if not name or name != name.strip() or re.search(r"[\[\],]", name) or not name.isprintable():
        raise InputError(
            f"{shown(name)} cannot name a solver: use printable text with no comma, "
            "square bracket or outer space"
        )

    if isinstance(default, str | tuple | list):
        default = (default,) if isinstance(default, str) else tuple(default)
        for trait in default:
            if trait not in TRAITS:
                raise unknown("trait", trait, TRAITS)
    when = default if isinstance(default, tuple) else bool(default)

    def declare(function: F) -> F:
        setattr(function, _MARK, Declaration(name, when))
        # A module's names would miss solvers made in a loop, or two functions with one name.
        sys._getframe(1).f_globals.setdefault(_DECLARED, []).append(function)
        return function

    return declare


def declaration_of(function: object) -> Declaration | None:
    found = inspect.getattr_static(function, _MARK, None)
    return found if isinstance(found, Declaration) else None


def solvers_in(module: ModuleType) -> list[tuple[Declaration, SolverFunction]]:
    members = [*vars(module).values(), *vars(module).get(_DECLARED, ())]
    functions = {id(each): each for each in members}.values()
    return [(found, each) for each in functions if (found := declaration_of(each))]


def latest_solver(module: ModuleType, name: str) -> SolverFunction | None:
    """The last solver that a script or a notebook has declared under `name`."""
    declared = filter(None, map(declaration_of, reversed(vars(module).get(_DECLARED, ()))))
    latest = next((each for each in declared if each.name == name), None)
    return next((function for found, function in solvers_in(module) if found is latest), None)
