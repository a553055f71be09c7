"""A table with a value in each cell, as readings."""

import logging
import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from eea_bench.formats.foreign.tables.layout import Layout, find_layout
from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.foreign.tables.wide import read_grid
from eea_bench.formats.importing import columns
from eea_bench.formats.importing.positions import in_metres
from eea_bench.formats.importing.readings import Readings
from eea_bench.formats.importing.request import Request
from eea_bench.formats.variable import describe_shape
from eea_bench.model.errors import InputError

logger = logging.getLogger(__name__)

BEAM = re.compile(r"[\W_]*(beam|ssb)[\W_]*(id|index|no)?[\W_]*\d+|[\W_]+b\d+$", re.IGNORECASE)


@dataclass(frozen=True)
class Choice:
    """What becomes of a wide table's columns."""

    layout: Layout
    taken: list[int]
    label: int | None
    positions: list[int]


def choose_columns(table: Table, request: Request) -> Choice:
    small_values = not request.declared.meaning.gives_gains
    layout = columns.with_numbered_header(find_layout(table, request.absent_words), small_values)
    labels, taken = columns.classify_columns(layout, small_values)
    if table.only_numbers:
        labels, taken = [], list(range(layout.width))
    positions = columns.position_columns(layout, request)
    if wanted := request.columns or table.value_column:
        taken = columns.matching_columns(layout, wanted, "--columns")
    else:
        taken = [column for column in taken if column not in positions]
        for column in labels:
            if taken and taken[0] < column < taken[-1]:
                logger.warning("%s holds words, and is left out", layout.place(None, column))
    if request.exclude:
        excluded = set(columns.matching_columns(layout, request.exclude, "--exclude"))
        labels, taken = ([at for at in each if at not in excluded] for each in (labels, taken))
    label = labels[0] if labels and taken and labels[0] < taken[0] else None
    return Choice(layout, taken, label, positions)


def read_wide(table: Table, request: Request) -> Readings:
    """With its rows as the stations."""
    choice = choose_columns(table, request)
    layout, grid = choice.layout, read_grid(choice.layout, choice.taken, choice.label)
    uses = dict.fromkeys(choice.positions, "positions") | {choice.label: "labels"}
    others = sorted(set(range(layout.width)) - set(grid.columns))
    positions_m = None
    if choice.positions:
        pairs = read_grid(layout, choice.positions).values
        positions_m = in_metres(pairs, [layout.title(at) for at in choice.positions])
    return Readings(
        values=grid.values[:, :, None],
        shape=(len(grid.rows), len(grid.columns)),
        place=lambda at: layout.place(grid.rows[at[0]], grid.columns[at[1]]),
        about=f"{table.form}, {describe_shape(grid.values.shape)} values",
        station_labels=grid.row_labels,
        user_labels=grid.column_labels,
        positions_m=positions_m,
        taken=[layout.title(at) for at in grid.columns],
        left_out=[layout.title(at) + (f" ({uses[at]})" if at in uses else "") for at in others],
    )


def with_beams_joined(by_rows: Readings) -> Readings | None:
    """Columns that are the beams of several stations; None if the header names no such thing."""
    owners = [BEAM.sub("", name).strip(" _-") for name in by_rows.user_labels or ()]
    beams = Counter(owners)
    if len(beams) == len(owners) and len(owners) > 1 and not any(map(BEAM.search, by_rows.taken)):
        raise InputError(
            "--best-beam: name the columns like `BS1 beam 2`, or give a file for each station"
        )
    if len(beams) < 2:
        return None
    listed, numbers = by_rows.turned().as_list(), {name: at for at, name in enumerate(beams)}
    assert listed.listed
    column, user = listed.listed
    return replace(
        listed,
        shape=(len(beams), listed.shape[1]),
        listed=(np.array([numbers[each] for each in owners])[column], user),
        station_labels=list(beams),
        orientation="columns, several beams to each",
    )
