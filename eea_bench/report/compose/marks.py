"""The marks beside a table's numbers. Each has one meaning throughout a report."""

from collections.abc import Iterable, Sequence

FEASIBLE_ONLY, VIOLATING, UNANSWERED, CUT_OFF, SKIPPED = "§†‡¶*"

_MEANINGS = {
    FEASIBLE_ONLY: "Over its feasible answers alone, which may be the easy instances.",
    VIOLATING: "Not all answers keep the rules.",
    UNANSWERED: "Some runs gave no answer.",
    CUT_OFF: "Some runs reached the time limit.",
    SKIPPED: "The solver skipped some instances, which are left out.",
}


def notes_on(rows: Iterable[Sequence[str]], key_columns: int = 1) -> list[str]:
    """The meanings of the marks in a table's numbers."""
    printed = "".join(cell for row in rows for cell in row[key_columns:])
    return [f"{mark} {meaning}" for mark, meaning in _MEANINGS.items() if mark in printed]
