"""What is wrong with a reading, what may be, and the flags of likelier ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

Changes = dict[str, Any]
"""New values for some of a Request's fields."""


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    """Why the reading that was asked for is surely wrong."""
    doubts: list[str] = field(default_factory=list)
    readings: list[Changes] = field(default_factory=list)
    """The likeliest first."""
    one_station: bool = False
    """Whether the file holds no more than one station's links."""
    may_stand: bool = False
    """Whether, for all the doubts, the reading that was asked for is still the likeliest."""

    def note(self, cause: str, sure: bool = False) -> None:
        (self.faults if sure else self.doubts).append(cause)

    def __and__(self, other: "Findings") -> "Findings":
        """Findings on two separate matters, whose readings combine."""
        mine: Sequence[Changes] = self.readings or [{}]
        theirs: Sequence[Changes] = other.readings or [{}]
        readings = [each | theirs[0] for each in mine] + [mine[0] | each for each in theirs[1:]]
        return replace(self | other, readings=list(filter(None, readings)))

    def __or__(self, other: "Findings") -> "Findings":
        """Findings of two rival views, the likelier first."""
        return Findings(
            self.faults + other.faults,
            self.doubts + other.doubts,
            self.readings + other.readings,
            self.one_station or other.one_station,
            all(each.may_stand for each in (self, other) if each.doubts),
        )
