"""The types of a solver's parameters: read from its signature, and reduced to built-in ones."""

import inspect
import numbers
import os
import types
import typing
from collections.abc import Mapping
from contextlib import suppress
from enum import Enum
from typing import Annotated, Any, Literal, Union

import msgspec
import numpy as np

from eea_bench.loading.code import Function, undecorated

_PLAIN = (bool, int, float, str, type(None))


def declared_kind(argument: inspect.Parameter, function: Function) -> Any:
    """The annotation or, without one, what the default suggests."""
    if argument.annotation is not argument.empty:
        namespace = getattr(undecorated(function), "__globals__", {})
        holder = type("Holder", (), {"__annotations__": {"value": argument.annotation}})
        with suppress(Exception):  # A name that exists only for type checkers, say.
            kind = typing.get_type_hints(holder, namespace, namespace, include_extras=True)["value"]
            return kind if argument.default is not None else kind | None
    if isinstance(argument.default, Enum | os.PathLike):
        return type(argument.default)
    # An unannotated `step=1` may well be meant to take 0.5.
    by_default: dict[type, Any] = {bool: bool, int: int | float, float: float, str: str}
    return by_default.get(type(argument.default), Any)


def plain_value(value: Any) -> Any:
    value = value.value if isinstance(value, Enum) else value
    return value if type(value) in _PLAIN else str(value)


def plain_kind(kind: Any) -> Any:
    """A type that a process can check without the user's modules; Any if there is none."""
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is Annotated:
        limits = [each for each in parts[1:] if isinstance(each, msgspec.Meta)]
        return Annotated[plain_kind(parts[0]), *limits] if limits else plain_kind(parts[0])
    if origin in (Union, types.UnionType):
        return Union[tuple(map(plain_kind, parts))]  # noqa: UP007
    if origin is Literal:
        return Literal[tuple(map(plain_value, parts))]
    if not isinstance(kind, type) or kind in _PLAIN:
        return kind if kind in _PLAIN else Any
    if issubclass(kind, Enum):
        return Literal[tuple(map(plain_value, kind))]
    bases = ((os.PathLike, str), (numbers.Integral, int), (numbers.Real, float))
    return next((plain for base, plain in bases if issubclass(kind, base)), Any)


def typed_arguments(function: Function, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Plain values as the enumerations, paths and NumPy numbers that the function asks for."""
    typed = dict(arguments)
    for name, value in arguments.items():
        kinds = _alternatives(declared_kind(inspect.signature(function).parameters[name], function))
        for kind in kinds if type(value) not in kinds else ():
            if issubclass(kind, Enum | os.PathLike | np.number):
                with suppress(TypeError, ValueError):
                    typed[name] = kind(value)
    return typed


def _alternatives(kind: Any) -> list[Any]:
    if parts := typing.get_args(kind):
        return [each for part in parts for each in _alternatives(part)]
    return [kind] if isinstance(kind, type) else []
