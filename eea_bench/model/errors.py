"""The errors that reach a user, and the means to word them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Integral, Real


class InputError(ValueError):
    """A wrong call or a bad file. The message names the place and the cause."""


class NotApplicable(Exception):
    """Raised by a solver that does not apply to a problem. The run is `skipped`."""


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


def numbered(noun: str, numbers: Sequence[int], most: int = 10) -> str:
    """`user 3`, or `users 3, 5 and 8`, cut short after `most`."""
    words = [str(number) for number in numbers[:most]]
    if len(numbers) > most:
        words.append(f"{len(numbers) - most:,} more")
    if len(words) == 1:
        return f"{noun} {words[0]}"
    return f"{noun}s {', '.join(words[:-1])} and {words[-1]}"


def require_text(field: str, text: object) -> None:
    try:
        str.encode(text)  # type: ignore[arg-type]
    except (TypeError, UnicodeError):
        raise InputError(f"{field}: expected Unicode text, got {shown(text)}") from None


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
