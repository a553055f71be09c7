"""A sample of a table, column by column."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eea_bench.formats.foreign.tables.cells import folded
from eea_bench.formats.foreign.tables.layout import Layout
from eea_bench.formats.importing.guessing.vocabulary import Hints, hints
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError

RUN_OF_ROWS = 50
_FIRST_COLUMNS, _LAST_COLUMNS, _MOST_CELLS, _MOST_NAMED = 250, 50, 60_000, 6


@dataclass(frozen=True, eq=False)
class Column:
    layout: Layout
    at: int
    cells: Sequence[str]

    @property
    def name(self) -> str:
        name = self.layout.title(self.at)
        return "" if name.isdecimal() else name

    @property
    def hints(self) -> Hints:
        return hints(self.name)

    @cached_property
    def _read(self) -> list[float | None]:
        return self.layout.notation.numbers(self.cells)

    @cached_property
    def numbers(self) -> Floats:
        """NaN for a blank or a word."""
        return np.array(self._read, dtype=np.float64)

    @cached_property
    def words(self) -> Counter[str]:
        return Counter(cell for cell, x in zip(self.cells, self._read, strict=True) if x is None)

    @cached_property
    def is_label(self) -> bool:
        """Whether it holds what can name something: words, or whole numbers from −1."""
        numbers = self.numbers[np.isfinite(self.numbers)]
        if self.words.total() > numbers.size:
            return True
        return bool(numbers.size and ((numbers % 1 == 0) & (numbers >= -1)).all())

    @property
    def is_unreadable(self) -> bool:
        """Whether most of its numbers are written in a way that is not read, such as `(80.5)`."""
        kind = self.layout.notation.kind
        bad = sum(count for word, count in self.words.items() if kind(word) == "number")
        return bad > np.isfinite(self.numbers).sum() and self.hints.station_rank is None

    @property
    def spelled(self) -> str:
        """As a flag takes it: by name where that is plain and its own, else by number."""
        name, names = self.layout.title(self.at), self.layout.names or ()
        is_plain = name.isprintable() and not set(name) & set(",+*?[\"'\\%!$`") and name[0] != "-"
        is_own = [folded(each) for each in names].count(folded(name)) == 1
        return name if is_plain and is_own else str(self.at + 1)

    def __str__(self) -> str:
        return self.layout.place(None, self.at)


@dataclass(frozen=True)
class Survey:
    columns: dict[int, Column]
    """Of a very wide table, only the first and the last."""
    rows: int | None
    """How many the table has, if the survey reached its end."""

    def among(self, places: Sequence[int]) -> list[Column]:
        return [self.columns[at] for at in places if at in self.columns]

    def besides(self, columns: Sequence[Column]) -> list[Column]:
        return [each for each in self.columns.values() if each not in columns]


def survey(layout: Layout, whole: bool = False) -> Survey:
    """The first rows; or if `whole`, runs of rows from all over, since a table may be sorted."""
    everything = range(layout.width)
    places = sorted({*everything[:_FIRST_COLUMNS], *everything[-_LAST_COLUMNS:]})
    most_runs = _MOST_CELLS // (len(places) * RUN_OF_ROWS)
    runs: list[list[list[str]]] = []
    stride, count, total = 1, -1, None
    with suppress(InputError):  # The import itself names the fault.
        for count, (_, cells) in enumerate(layout.body()):
            run, within = divmod(count, RUN_OF_ROWS)
            if within == 0 and run % stride == 0 and len(runs) >= most_runs:
                if not whole:
                    break
                runs, stride = runs[::2], stride * 2
            if run % stride == 0:
                runs += [[]] if within == 0 else []
                runs[-1].append([cells[at] for at in places])
        else:
            total = count + 1
    by_column = zip(*(row for run in runs for row in run), strict=True)
    return Survey(
        {at: Column(layout, at, c) for at, c in zip(places, by_column, strict=False)}, total
    )


def spelled_list(columns: Sequence[Column]) -> str:
    """Columns as `--columns` takes them: a few by name, many by ranges of numbers."""
    names = [each.spelled for each in columns]
    if len(names) <= _MOST_NAMED and not any(map(str.isdecimal, names)):
        return ",".join(names)
    numbers, layout = np.array([each.at + 1 for each in columns]), columns[0].layout
    # A lone number would be taken for another column that has it as its name.
    taken = {name for at, name in enumerate(layout.names or ()) if name != str(at + 1)}
    return ",".join(
        f"{run[0]}-{run[-1]}" if run.size > 1 or str(run[0]) in taken else str(run[0])
        for run in np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    )
