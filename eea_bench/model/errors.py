"""The one error that bad input raises, and the means to word it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Integral, Real


class InputError(ValueError):
    """A wrong call or a bad file. The message names the place and the cause."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file or a field in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not one of `known`, with the likeliest one."""
    names = list(known)
    close = get_close_matches(str(name).lower(), names, n=1)
    hint = f"; did you mean {close[0]!r}?" if close else "."
    return InputError(f"unknown {kind} {shown(name)}{hint} Known: {', '.join(names) or 'none'}")


def shown(value: object) -> str:
    """A value as a message quotes it: escaped and short."""
    text = repr(value.item() if getattr(value, "shape", None) == () else value)  # type: ignore[attr-defined]
    return text if len(text) <= 80 else text[:77] + "..."


def require_number(field: str, value: object, low: float, high: float) -> None:
    """Refuse anything but a real number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{field}: expected a number from {low:g} to {high:g}, got {shown(value)}")


def require_whole(field: str, value: object, low: int, high: int) -> None:
    """Refuse anything but a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(
            f"{field}: expected a whole number from {low:,} to {high:,}, got {shown(value)}"
        )
