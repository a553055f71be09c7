"""A report as blocks of plain text. Each format escapes all of it, so users' names stay text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Formula:
    """Never a user's text: `latex` is set as it is, between dollars."""

    latex: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""
    """Words in bold before the text."""
    name: str | None = None
    """The stem of its LaTeX file, if it gets one."""
    typeset: Sequence[str | Formula] = ()
    """What its LaTeX file holds: the same with its mathematics."""


@dataclass(frozen=True)
class Alert(Paragraph):
    """What the reader must not miss."""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Paragraph]


@dataclass(frozen=True)
class Command:
    text: str


@dataclass(frozen=True, kw_only=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    """The columns that are not numbers."""
    key_columns: int = 1
    """How many leading columns say what a row is about."""
    notes: Sequence[str] = ()
    name: str | None = None
    """The stem of its LaTeX file, if it gets one."""
    caption: str = ""
    """For LaTeX, where no heading goes with it."""
    narrower: Sequence["Table"] = ()
    """Other forms of it, best first, for a terminal that it does not fit."""

    def only(self, columns: Sequence[int]) -> "Table":
        return replace(
            self,
            header=[self.header[index] for index in columns],
            rows=[[row[index] for index in columns] for row in self.rows],
            text_columns=[new for new, old in enumerate(columns) if old in self.text_columns],
        )

    def column_groups(self, fits: Callable[[list[int]], bool]) -> list[list[int]]:
        """The columns of the parts into which it must be split. Each repeats the key columns."""
        keys = list(range(self.key_columns))
        groups = [keys]
        for index in range(self.key_columns, len(self.header)):
            if groups[-1] != keys and not fits([*groups[-1], index]):
                groups.append(keys)
            groups[-1] = [*groups[-1], index]
        return groups

    def without(self, *titles: str) -> "Table":
        return self.only([index for index, title in enumerate(self.header) if title not in titles])


@dataclass(frozen=True)
class Picture:
    name: str
    """The stem of its files."""
    title: str
    caption: str
    draw: Callable[["Figure"], None]
    warning: str = ""
    """Printed on the figure itself, so that it goes wherever the file goes."""


Block = Heading | Paragraph | Bullets | Command | Table | Picture
