"""Settings that carry their meaning, unit and range, for checks, flags and reports alike."""

from dataclasses import Field, field, fields
from typing import Any

import numpy as np

from eea_bench.model.errors import InputError, require_number, require_whole, shown, unknown
from eea_bench.model.network.station import MAX_QUOTA

QUOTA: dict[str, Any] = {"span": (0, MAX_QUOTA), "optional": True}
WATTS: dict[str, Any] = {"span": (0, 1e9), "optional": True}


def setting(default: Any, meaning: str, unit: str = "", **accepts: Any) -> Any:
    """`accepts` holds `span`, `choices` or neither; `optional` if None is a value; `many` if
    several numbers are; and a `hint`, which continues the meaning in `--help`."""
    return field(default=default, metadata={"meaning": meaning, "unit": unit, **accepts})


def is_whole(declared: Field[Any]) -> bool:
    return declared.type in (int, int | None)


def settle(settings: Any) -> None:
    """Check each field of a frozen dataclass, and give it its one spelling: 20 is 20.0."""
    for declared in fields(settings):
        value = _checked(declared, getattr(settings, declared.name))
        object.__setattr__(settings, declared.name, value)


def _checked(declared: Field[Any], value: Any) -> Any:
    name, accepts = declared.name, declared.metadata
    if value is None and accepts.get("optional"):
        return None
    if "choices" in accepts and value not in accepts["choices"]:
        raise unknown(name, value, accepts["choices"])
    if declared.type is bool and not isinstance(value, bool):
        raise InputError(f"{name}: expected true or false, got {shown(value)}")
    if "span" not in accepts:
        return value
    if accepts.get("many") and isinstance(value, list | tuple | np.ndarray) and len(value):
        numbers = tuple(_number(declared, each) for each in value)
        return numbers if len(numbers) > 1 else numbers[0]
    if isinstance(value, list):
        raise InputError(f"{name}: expected a single value, got {shown(value)}")
    return _number(declared, value)


def _number(declared: Field[Any], value: Any) -> float:
    whole, about = is_whole(declared), declared.metadata
    try:
        (require_whole if whole else require_number)(declared.name, value, *about["span"])
    except InputError as error:
        raise InputError(f"{error}" + f"; it is in {about['unit']}" * bool(about["unit"])) from None
    return int(value) if whole else float(value)
