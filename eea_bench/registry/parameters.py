"""A function's parameters, and requests such as `mine[step=0.1|0.5],eea`."""

import inspect
import itertools
import math
import re
import typing
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import msgspec

from eea_bench.loading.code import Function
from eea_bench.model.errors import InputError, shown
from eea_bench.registry.kinds import declared_kind, plain_kind, plain_value

_WORDS = {"true": True, "false": False, "none": None, "null": None}


@dataclass(frozen=True)
class Parameter:
    default: Any
    kind: Any

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

    def parse(self, text: str) -> Any:
        """The text as the number or word that it spells, or else as text, if the type allows."""
        guess = _guess(text.replace("−", "-"))
        readings = [text if isinstance(guess, str) else guess, text]
        if isinstance(guess, float) and guess.is_integer():
            readings.insert(1, int(guess))
        if text in ("0", "1"):
            readings.append(text == "1")
        causes = []
        for reading in readings:
            try:
                return msgspec.convert(reading, self.kind)
            except msgspec.ValidationError as error:
                causes.append(str(error))
            except TypeError:  # An annotation that msgspec cannot check.
                return guess
        if typing.get_origin(self.kind) is Literal:
            expected = " or ".join(map(str, typing.get_args(self.kind)))
        else:
            expected = causes[0].replace("`", "").removeprefix("Expected ").partition(", got")[0]
        raise InputError(f"expected {expected}, got {shown(text)}")


def _guess(text: str) -> Any:
    for number in (int, float):
        with suppress(ValueError):
            if not math.isnan(value := float(text)):
                return value if number is float else int(text)
    return _WORDS.get(text.lower(), text)


def parameters_of(function: Function, given: int, usage: str) -> dict[str, Parameter]:
    """Every argument after the first `given` that can be set by keyword."""
    try:
        arguments = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        raise InputError("expected a Python function") from None
    try:
        inspect.signature(function).bind_partial(*range(given))
    except TypeError:
        raise InputError(usage) from None
    return {
        argument.name: Parameter(
            argument.empty if argument.default is argument.empty else plain_value(argument.default),
            plain_kind(declared_kind(argument, function)),
        )
        for argument in arguments[given:]
        if argument.kind in (argument.KEYWORD_ONLY, argument.POSITIONAL_OR_KEYWORD)
    }


@dataclass(frozen=True)
class Request:
    """One solver with one value, still as text, for each parameter named."""

    label: str
    name: str
    settings: dict[str, str]


def parse_requests(text: str) -> list[Request]:
    """A request for each solver of a comma-separated list, and for each point of its grid."""
    requests = []
    for item in filter(None, (each.strip() for each in re.split(r",(?![^\[]*\])", text))):
        parts = re.fullmatch(r"([^\[\]]+?)\s*(?:\[([^\[\]]*)\])?", item)
        if not parts:
            raise InputError(f"cannot read {shown(item)}: expected name or name[key=value,...]")
        grid = _grid(item, parts[2] or "")
        points = list(itertools.product(*grid.values()))
        for values in points:
            settings = dict(zip(grid, values, strict=True))
            listed = ",".join(f"{key}={value}" for key, value in settings.items())
            label = item if len(points) == 1 else f"{parts[1]}[{listed}]"
            requests.append(Request(label, parts[1], settings))
    return requests


def _grid(item: str, listed: str) -> dict[str, list[str]]:
    grid: dict[str, list[str]] = {}
    for setting in filter(None, (each.strip() for each in listed.split(","))):
        key, equals, values = (part.strip() for part in setting.partition("="))
        if not equals or not key:
            raise InputError(f"{item}: expected key=value, got {shown(setting)}")
        if key in grid:
            raise InputError(f"{item}: {key} is given twice; write a grid as {key}=a|b")
        grid[key] = [value.strip() for value in values.split("|")]
    return grid
