"""Which columns name users and stations, in a table whose rows are measurements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from eea_bench.formats.importing.guessing.survey import Column

Key = tuple[Column, ...]
"""Columns that name something together. With none, each row is a user of its own."""

Pairs = Sequence[tuple[Key, Column]]
"""The station and the value of each measurement in a row."""

_MOST_UNNAMED = 4
_NAMING_ROLES = (None, "an identifier")


class Rows:
    """The rows that hold a value."""

    def __init__(self, values: Sequence[Column]) -> None:
        self.filled = np.flatnonzero(np.isfinite([c.numbers for c in values]).any(axis=0)).tolist()

    def distinct(self, *key: Column) -> int:
        cells = ([column.cells[row] for row in self.filled] for column in key)
        return len(set(zip(*cells, strict=True))) if key else len(self.filled)

    def splits(self, column: Column, *key: Column) -> bool:
        """Whether a column tells apart rows that the key does not."""
        return self.distinct(*key, column) > self.distinct(*key)


@dataclass(frozen=True)
class LongReading:
    user: Key
    pairs: Pairs
    crosses: bool = True
    """Whether users are seen with several stations, and stations with several users."""
    repeats: bool = False
    """Whether a link is measured more than once."""

    @property
    def is_tidy(self) -> bool:
        return self.crosses and not self.repeats

    @property
    def is_named(self) -> bool:
        return all(each.hints.station_rank is not None for each in self.pairs[0][0])

    @property
    def flags(self) -> list[str]:
        user = joined(self.user) or "row"
        # In pairs, a cell's parts must come in one order, wherever their columns lie.
        in_order = len(self.pairs) == 1
        return [f"{user},{joined(key, in_order)},{value.spelled}" for key, value in self.pairs]


def joined(key: Sequence[Column], in_order: bool = True) -> str:
    return "+".join(each.spelled for each in sorted(key, key=lambda each: each.at * in_order))


def long_readings(value: Column, others: Sequence[Column]) -> list[LongReading]:
    """The likeliest first. `others` are the columns that hold no links."""
    rows, ranked = Rows([value]), []
    for rank, station in enumerate(_station_keys(others, rows)):
        # A station's own settings, such as its place or its tilt, tell no users apart.
        for user in _user_keys([each for each in others if rows.splits(each, *station)], rows):
            links = rows.distinct(*user, *station) if user else rows.distinct()
            crosses = links > max(rows.distinct(*user), rows.distinct(*station))
            found = LongReading(user, [(station, value)], crosses, links < rows.distinct())
            if crosses or station[0].hints.user_rank is None:
                ranked.append(((not found.is_tidy, rank, not crosses), found))
    readings = [found for _, found in sorted(ranked, key=lambda each: each[0])]
    return [each for each in readings if each.crosses or not readings[0].crosses]


def paired_readings(links: Sequence[Column], others: Sequence[Column]) -> list[LongReading]:
    """Serving and neighbour cells: each column of values has its own column of stations."""
    labels = [each for each in others if each.is_label]
    ways = (way for way in _pairings(links, labels) if len(dict(way)) == len(way))
    if len(pairs := max(ways, key=len, default=[])) < 2:
        return []
    pairs = with_their_parents(pairs, labels)
    by_row, rows = _stations_by_row(pairs), Rows([link for _, link in pairs])
    differing = sum(len(set(row)) == len(row) for row in by_row)
    if differing <= len(by_row) / 2 or all(Rows([c]).distinct(*key) < 2 for key, c in pairs):
        return []
    free = [c for c in others if c.hints.station_rank is None and (c,) not in dict(pairs)]
    users = _user_keys([c for c in free if c.hints.role or c.hints.user_rank is not None], rows)

    def repeats_links(user: Key) -> bool:
        heard = [(*(c.cells[at] for c in user), x) for at, row in enumerate(by_row) for x in row]
        return bool(user) and len(set(heard)) < len(heard)

    # The finest key that keeps a user's rows together comes first, and else the rows themselves.
    users.sort(key=lambda user: (repeats_links(user), not user, -rows.distinct(*user)))
    return [LongReading(user, pairs) for user in users]


def _pairings(links: Sequence[Column], labels: Sequence[Column]) -> Iterator[Pairs]:
    """By their names, by their places, or by the first value after each cell's name."""
    named = _named_stations(labels)
    by_rest = {each.hints.rest: each for each in reversed(named)}
    yield [((by_rest[c.hints.rest],), c) for c in links if c.hints.rest in by_rest]
    naming = [c for c in labels if c.hints.role in _NAMING_ROLES and not c.hints.names_user]
    beside = {each.at: each for each in labels}
    for step in (-1, 1, -len(links), len(links)):
        if all(link.at + step in beside for link in links):
            way = [((beside[link.at + step],), link) for link in links]
            # A block of unnamed labels before the values may be a long table's user and station.
            trusted = naming if abs(step) == 1 else named
            if all(key in trusted for (key,), _ in way) or _share_stations(way):
                yield way
    cells = [each for each in named if each.hints.station_rank == named[0].hints.station_rank]
    after = {next((c for c in links if c.at > key.at), None): key for key in cells}
    if _share_stations(way := [((key,), link) for link, key in after.items() if link]):
        yield way


def with_their_parents(pairs: Pairs, labels: Sequence[Column]) -> Pairs:
    """With the sites or carriers, one column for each pair, that tell cells of one number apart."""
    order = np.argsort(np.argsort([key[0].at for key, _ in pairs]))
    for part in dict.fromkeys(filter(None, (each.hints.part_of_cell for each in labels))):
        parents = [c for c in labels if c.hints.part_of_cell == part and (c,) not in dict(pairs)]
        if len(parents) == len(pairs):
            finer = [((*key, parents[at]), c) for at, (key, c) in zip(order, pairs, strict=True)]
            pairs = max(pairs, finer, key=lambda x: len(set(chain(*_stations_by_row(x)))))
    return pairs


def _stations_by_row(pairs: Pairs) -> list[list[tuple[str, ...]]]:
    """Those with a value, less the 0 and the dash that fill unused columns."""
    by_row: list[list[tuple[str, ...]]] = [[] for _ in pairs[0][1].cells]
    for key, link in pairs:
        for row in Rows([link]).filled:
            if any(each.cells[row].strip("-0 ") for each in key):
                by_row[row].append(tuple(each.cells[row] for each in key))
    return by_row


def _share_stations(pairs: Pairs) -> bool:
    """Whether the columns draw on one set of labels, and no row has a label twice."""
    by_row = _stations_by_row(pairs) if len(pairs) > 1 else []
    first, later = ({x for row in by_row for x in row[part]} for part in (slice(1), slice(1, None)))
    is_shared = len(first & later) > max(1, min(len(first), len(later)) / 2)
    return is_shared and all(len(set(row)) == len(row) for row in by_row)


def with_parents(key: Key, others: Sequence[Column], rows: Rows) -> Key:
    """With the columns, such as a site's, that tell apart the cells of one number."""
    for each in others:
        if each.hints.part_of_cell and each.is_label and rows.splits(each, *key):
            key = (*key, each)
    return tuple(sorted(key, key=lambda each: each.at))


def _named_stations(labels: Sequence[Column]) -> list[Column]:
    named = [
        c for c in labels if c.hints.station_rank is not None and c.hints.role in _NAMING_ROLES
    ]
    return sorted(named, key=lambda c: ("serving" in c.hints.words, c.hints.station_rank or 0))


def _station_keys(others: Sequence[Column], rows: Rows) -> list[Key]:
    repeating = [each for each in others if 1 < rows.distinct(each) < rows.distinct()]
    labels = [each for each in repeating if each.is_label]
    if named := _named_stations(labels):
        whole = with_parents((named[0],), named, rows)
        return list(dict.fromkeys([whole, *((each,) for each in named[:2])]))
    masts = (
        c for c in repeating if c.hints.role == "a coordinate" and c.hints.station_rank is not None
    )
    unnamed = [each for each in labels if each.hints.role in _NAMING_ROLES][:_MOST_UNNAMED]
    unnamed.sort(key=lambda each: (each.hints.user_rank is not None, rows.distinct(each), -each.at))
    return list(filter(None, [tuple(masts), *((each,) for each in unnamed)]))


def _user_keys(free: Sequence[Column], rows: Rows) -> list[Key]:
    """From the likeliest, without those that divide the rows just as an earlier one does."""
    free = [
        c for c in free if rows.distinct(c) > 1 and all(c.cells[at].strip() for at in rows.filled)
    ]
    naming = [each for each in free if each.hints.role in _NAMING_ROLES and not each.hints.quantity]
    named = [each for each in naming if each.hints.user_rank is not None]
    named.sort(key=lambda each: each.hints.user_rank or 0)
    unnamed = [c for c in naming if c not in named and rows.distinct(c) < rows.distinct()]
    unnamed = unnamed[:_MOST_UNNAMED]
    keys = [
        *((each,) for each in named[:2]),
        *(tuple(c for c in free if c.hints.role == role) for role in ("a coordinate", "a time")),
        tuple(each for each in unnamed if not each.is_label),
        *((each,) for each in unnamed if each.is_label),
        tuple(unnamed),
    ]
    kept: list[Key] = []
    for key in filter(None, keys):
        count = rows.distinct(*key)
        if not any(rows.distinct(*each) == count == rows.distinct(*each, *key) for each in kept):
            kept.append(key)
    return kept if any(rows.distinct(*key) == rows.distinct() for key in kept) else [*kept, ()]
