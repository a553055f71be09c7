"""An answer in a table, less any header and index. The instance's size tells which are there."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from eea_bench.formats.numbering import user_counts
from eea_bench.formats.tables.cells import folded, name_key
from eea_bench.formats.tables.layout import Layout, find_layout
from eea_bench.formats.tables.probe import PROBED_COLUMNS
from eea_bench.formats.tables.table import Row, Table
from eea_bench.formats.tables.wide import read_grid
from eea_bench.model.arrays import Floats
from eea_bench.model.errors import InputError, shown
from eea_bench.model.instance import Instance

_STATION_KEYS = ("station", "assignment", "bs", "cell", "stationid")
_USER_KEYS = ("user", "ue", "userid")
_TRUTH = {"true": "1", "false": "0"}


def answer_in_table(table: Table, instance: Instance) -> Floats:
    layout = find_layout(replace(table, rows=lambda: _with_truth_as_digits(table)))
    keys = [name_key(name) for name in layout.names or ()]
    station_at, user_at = (
        next((keys.index(key) for key in known if key in keys), None)
        for known in (_STATION_KEYS, _USER_KEYS)
    )
    if (
        station_at is not None
        and _is_numeric(layout, station_at)
        and not _heads_matrix(layout, instance)
    ):
        grid = read_grid(layout, [station_at], user_at)
        return _in_order_of_users(grid.values[:, 0], grid.row_labels, instance)
    columns = [at for at in range(layout.width) if _is_numeric(layout, at)]
    grid = read_grid(layout, columns, 0 if columns and columns[0] else None)
    if grid.row_labels and grid.values.shape[1] == 1:
        return _in_order_of_users(grid.values[:, 0], grid.row_labels, instance)
    return _without_margins(grid.values, instance)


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
    for order in (own, *by_number):
        if len(set(order)) == len(order) > 0 and all(key in rows for key in order):
            return vector[[rows[key] for key in order]]
    if all(key.isdecimal() for key in rows) and len(labels) in user_counts(instance):
        raise InputError(
            "the users' numbers are not the instance's labels, and do not count from 0 or 1"
        )
    return vector


def _without_margins(values: Floats, instance: Instance) -> Floats:
    """Less a first row or column that only counts, as pandas writes them."""
    shapes = {
        (rows, users) for users in user_counts(instance) for rows in (1, instance.station_count)
    }
    for top, left in ((0, 0), (1, 0), (0, 1), (1, 1)):
        inner = values[top:, left:]
        if inner.shape not in shapes and inner.shape[::-1] not in shapes:
            continue
        if min(inner.shape) > 1 and not np.isin(inner.round(), (0, 1)).all():
            continue
        if (top and not _counts(values[0, left:])) or (
            left and not _counts(np.sort(values[top:, 0]))
        ):
            continue
        return inner[np.argsort(values[top:, 0])] if left else inner
    return values


def _counts(numbers: Floats) -> bool:
    return any(np.array_equal(numbers, np.arange(numbers.size) + first) for first in (0, 1))
