"""JSON documents: parsed strictly, checked against a schema, and versioned."""

import json
import re
from typing import Any, TypeVar

import msgspec

from eea_bench.formats.text import decode
from eea_bench.model.errors import InputError, shown, unknown

MAX_NESTING = 32

T = TypeVar("T")


def parse_json(data: bytes) -> Any:
    text = decode(data)
    if not text or text.isspace():
        raise InputError("the file is empty")
    too_deep = InputError(f"the JSON is nested more than {MAX_NESTING} levels deep")
    try:
        # NaN and Infinity become NaN, so that the field that holds them can be named.
        document = json.loads(text, object_pairs_hook=_object, parse_constant=_not_a_number)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the JSON is cut short" if cut else f"not valid JSON: {error.msg}"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits") from None
    if _nested_deeper(document, MAX_NESTING):
        raise too_deep
    return document


def _not_a_number(_: str) -> float:
    return float("nan")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the field {shown(key)} is given twice")
        found[key] = value
    return found


def _nested_deeper(node: Any, levels: int) -> bool:
    if not isinstance(node, dict | list):
        return False
    children = node.values() if isinstance(node, dict) else node
    if levels == 0:
        return True
    if {dict, list}.isdisjoint(map(type, children)):
        return False
    return any(_nested_deeper(child, levels - 1) for child in children)


def require_format(document: Any, name: str, version: int) -> None:
    """Refuse anything but an object of format `name`, in a version up to `version`."""
    if not isinstance(document, dict):
        raise InputError(f'expected a JSON object with "format": "{name}"')
    for key, expected in (("format", name), ("version", version)):
        if key not in document:
            alike = [each for each in document if "did you" in str(unknown("", each, [key]))]
            hint = f" (is {shown(alike[0])} a misspelling of it?)" if alike else ""
            raise InputError(f"{key}: missing{hint}; expected {expected!r}")
    if document["format"] != name:
        raise InputError(f"format: expected {name!r}, got {shown(document['format'])}")
    require_version(document["version"], version)


def require_version(found: object, version: int) -> None:
    if isinstance(found, bool) or not isinstance(found, int | float) or not 1 <= found < 1e9:
        raise InputError(f"version: expected {version}, got {shown(found)}")
    if found > version:
        raise InputError(
            f"version: the file has version {found}, which is later than this release reads "
            f"({version}); upgrade eea-bench"
        )


def convert(document: Any, schema: type[T]) -> T:
    """The document as `schema`, or an InputError with the field and the cause."""
    try:
        return msgspec.convert(document, schema)
    except UnicodeError:
        raise InputError("a name or a label is not valid Unicode text") from None
    except msgspec.ValidationError as error:
        cause, _, place = str(error).rpartition(" - at `$")
        if not cause:
            cause, place = place, ""
        place = place.strip(".`")
        if stray := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
            cause = str(unknown("field", stray[1], _fields_at(schema, place)))
        cause = cause[0].lower() + cause[1:].replace("`", "")
        raise InputError(f"{place}: {cause}" if place else cause) from None


def _fields_at(schema: type, place: str) -> list[str]:
    node: Any = msgspec.inspect.type_info(schema)
    for step in re.findall(r"\w+|\[.*?\]", place):
        if step.startswith("["):
            node = getattr(node, "item_type", None) or node.value_type
        else:
            node = next(each.type for each in node.fields if each.encode_name == step)
        if isinstance(node, msgspec.inspect.UnionType):
            node = next(t for t in node.types if not isinstance(t, msgspec.inspect.NoneType))
    return [each.encode_name for each in node.fields]
