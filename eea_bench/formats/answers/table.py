"""An answer in a table, less any header and index. The instance's size tells which are there."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from eea_bench.formats.answers.numbering import user_counts
from eea_bench.formats.foreign.tables.cells import counts_up, folded, name_key
from eea_bench.formats.foreign.tables.layout import Layout, find_layout
from eea_bench.formats.foreign.tables.probe import PROBED_COLUMNS
from eea_bench.formats.foreign.tables.table import Row, Table
from eea_bench.formats.foreign.tables.wide import read_grid
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.instance import Instance

logger = logging.getLogger(__name__)

_STATION_KEYS = ("station", "assignment", "bs", "cell", "stationid")
_USER_KEYS = ("user", "ue", "userid")
_TRUTH = {"true": "1", "false": "0"}


def answer_in_table(table: Table, instance: Instance) -> Floats:
    digits = replace(table, rows=lambda: _with_truth_as_digits(table))
    layout = find_layout(digits, is_header=_heads_pairs)
    station_at, user_at = _named_column(layout, _STATION_KEYS), _named_column(layout, _USER_KEYS)
    if station_at is not None and not _heads_matrix(layout, instance):
        grid = read_grid(layout, [station_at], user_at)
        return _in_order_of_users(grid.values[:, 0], grid.row_labels, instance)
    columns = [at for at in range(layout.width) if _is_numeric(layout, at)]
    grid = read_grid(layout, columns, 0 if columns and columns[0] else None)
    if grid.row_labels and grid.values.shape[1] == 1:
        return _in_order_of_users(grid.values[:, 0], grid.row_labels, instance)
    rows, named = (_order(each, instance) for each in (grid.row_labels, grid.column_labels))
    return _without_margins(grid.values[rows][:, named], instance)


def _heads_pairs(cells: Sequence[str]) -> bool:
    keys = set(map(name_key, cells))
    return not keys.isdisjoint(_STATION_KEYS) and not keys.isdisjoint(_USER_KEYS)


def _named_column(layout: Layout, known: Sequence[str]) -> int | None:
    keys = [name_key(name) for name in layout.names or ()]
    return next((keys.index(key) for key in known if key in keys), None)


def _order(labels: list[str] | None, instance: Instance) -> list[int] | slice:
    """Labels that are the instance's own, in any order, put a matrix into the instance's order."""
    found = {folded(label): at for at, label in enumerate(labels or ())}
    for own in (instance.station_labels, instance.user_labels):
        if own and labels and sorted(map(folded, own)) == sorted(found) and len(own) == len(labels):
            return [found[folded(label)] for label in own]
    return slice(None)


def _with_truth_as_digits(table: Table) -> Iterator[Row]:
    for number, cells in table.rows():
        yield number, [_TRUTH.get(cell.lower(), cell) for cell in cells]


def _is_numeric(layout: Layout, column: int) -> bool:
    kinds = [row.kinds[column] for row in layout.sample if column < len(row.kinds)]
    return column >= PROBED_COLUMNS or kinds.count("word") <= kinds.count("number")


def _heads_matrix(layout: Layout, instance: Instance) -> bool:
    """`station,u1,u2,...` heads an index, and no answer."""
    rows_are_stations = len(layout.sample) <= instance.station_count
    return rows_are_stations and layout.width - 1 in user_counts(instance) and layout.width > 2


def _in_order_of_users(vector: Floats, labels: list[str] | None, instance: Instance) -> Floats:
    """Rows that name their users may come in any order."""
    if labels is None:
        return vector
    rows = {folded(label): at for at, label in enumerate(labels)}
    if len(rows) < len(labels):
        twice = next(label for at, label in enumerate(labels) if rows[folded(label)] != at)
        raise InputError(f"user {shown(twice)} has more than one row")
    own = [folded(label) for label in instance.user_labels or ()]
    by_number = ([str(user + first) for user in range(len(labels))] for first in (0, 1))
    orders = [
        [rows[key] for key in keys]
        for keys in (*by_number, own)
        if len(set(keys)) == len(keys) > 0 and all(key in rows for key in keys)
    ]
    if orders:
        if orders[-1] != orders[0] and len(labels) == instance.user_count:
            logger.warning("users' numbers are taken as positions, though they are also labels")
        return vector[orders[0] if len(orders[0]) in user_counts(instance) else orders[-1]]
    if (own or all(key.isdecimal() for key in rows)) and len(labels) in user_counts(instance):
        raise InputError(
            "the users are not named by the instance's labels, nor counted from 0 or 1"
        )
    return vector


def _without_margins(values: Floats, instance: Instance) -> Floats:
    """Less a first row or column that only counts, as pandas writes them."""
    sizes = (1, instance.station_count)
    shapes = {(rows, users) for users in user_counts(instance) for rows in sizes}
    one_too_long = (1, len(values) - 1) in shapes and (1, len(values)) not in shapes
    if one_too_long and values.shape[1] == 1 and values[0, 0] == 0:
        logger.warning("an answer is one row too long; its first 0 is taken as pandas' header")
        return values[1:]
    for top, left in ((0, 0), (1, 0), (0, 1), (1, 1)) if min(values.shape) > 1 else ():
        inner, header, index = values[top:, left:], values[0, left:], values[top:, 0]
        fits = inner.shape in shapes or inner.shape[::-1] in shapes
        is_answer = fits and (min(inner.shape) == 1 or np.isin(inner.round(), (0, 1)).all())
        margins = [header.tolist()] * top + [sorted(index)] * left
        if is_answer and all(map(counts_up, margins)):
            return inner[np.argsort(index)] if left else inner
    return values
