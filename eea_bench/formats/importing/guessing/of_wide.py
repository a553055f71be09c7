"""Findings on a table that is read as wide: its columns, its shape, and whether it is long."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.importing.guessing.findings import Changes, Findings
from eea_bench.formats.importing.guessing.keys import (
    LongReading,
    joined,
    long_readings,
    paired_readings,
)
from eea_bench.formats.importing.guessing.kinds import judge_columns
from eea_bench.formats.importing.guessing.links import Objection, objections_to
from eea_bench.formats.importing.guessing.of_matrices import judge_matrix, judge_rows
from eea_bench.formats.importing.guessing.survey import Column, Survey, spelled_list, survey
from eea_bench.formats.importing.guessing.vocabulary import hints, named_as
from eea_bench.formats.importing.request import Request
from eea_bench.formats.importing.wide import BEAM, Choice, choose_columns
from eea_bench.formats.variable import listing
from eea_bench.model.arrays import Floats

NOT_WIDE: Changes = {"columns": None, "exclude": None, "stations_in": None}
_MOST_LISTED, _MOST_LONG = 6, 3


def judge_wide(table: Table, request: Request) -> Findings:
    choice = choose_columns(table, request)
    findings = _judge(choice, first_rows := survey(choice.layout), request)
    # The first rows of a sorted table can mislead, so only all of it may speak against a reading.
    if first_rows.rows is None and (findings.readings or len(choice.taken) < 3):
        return _judge(choice, survey(choice.layout, whole=True), request)
    return findings


def _judge(choice: Choice, sample: Survey, request: Request) -> Findings:
    taken = [each for each in sample.among(choice.taken) if each.name or any(each.cells)]
    if any(each.is_unreadable and not each.hints.role for each in taken):
        return Findings()  # The import names the cell.
    if not taken or request.map:
        return judge_columns(taken, request)
    # Columns that the user or the format has named are at most doubted.
    is_chosen = bool(request.columns or choice.layout.table.value_column)
    objections = objections_to(taken, request.declared)
    links = [each for each in taken if all(each is not found.column for found in objections)]
    filled = [each for each in links if np.isfinite(each.numbers).any()]
    if not filled:
        return replace(_leaving_out(objections, taken, choice, request, not is_chosen), readings=[])
    find_long = paired_readings if is_chosen and len(links) > 1 else _long_readings
    long = find_long(filled, sample.besides(filled))
    if long and not long[0].crosses and request.stations_in == "rows":
        long = []
    as_long = _as_long(long, len(filled), may_refuse=not is_chosen)
    as_wide = _leaving_out(objections, links, choice, request, may_refuse=not is_chosen)
    if long and len(request.files) > 1 and not long[0].is_named and len(long[0].pairs) == 1:
        by_file = f"{joined(long[0].user) or 'row'},file,{long[0].pairs[0][1].spelled}"
        is_beams = bool(BEAM.search(f"{long[0].pairs[0][0][0].name} 1"))
        as_long.readings.insert(1 - is_beams, NOT_WIDE | {"long": [by_file], "best_beam": is_beams})
    if as_long.faults:
        # With no name to go by, x and y on a grid look just like a user and a station.
        as_long.readings += as_wide.readings * (len(filled) == 1 and not long[0].is_named)
        return as_long & judge_columns([value for _, value in long[0].pairs], request)
    as_wide &= _judge_shape(choice, sample, links, request)
    if long and len(filled) > 1 and all(BEAM.search(each.name) for each in filled):
        beams = replace(long[0], pairs=[(long[0].pairs[0][0], each) for each in filled])
        as_long.readings.insert(0, NOT_WIDE | {"long": beams.flags, "best_beam": True})
    either = as_long | as_wide if long and long[0].crosses else as_wide | as_long
    return either & judge_columns(links, request)


def _long_readings(links: Sequence[Column], others: Sequence[Column]) -> list[LongReading]:
    if len(links) == 1:
        return long_readings(links[0], others)
    if pairs := paired_readings(links, others):
        return pairs
    # With several values in a row, only named stations that users share speak for a long table.
    found = [each for link in links[:2] for each in long_readings(link, others)[:1]]
    return [each for each in found if each.is_tidy and each.is_named]


def _as_long(long: list[LongReading], values_in_a_row: int, may_refuse: bool) -> Findings:
    findings = Findings(readings=[NOT_WIDE | {"long": each.flags} for each in long[:_MOST_LONG]])
    if long and len(long[0].pairs) > 1:
        findings.note(
            "this looks like serving and neighbour cells, in pairs of columns", may_refuse
        )
    elif long:
        sure = values_in_a_row == 1 and (long[0].is_named or long[0].is_tidy)
        flag = f"--long {long[0].flags[0]!r}"
        findings.note(
            f"this looks like a long table, with a row for each link ({flag})", sure and may_refuse
        )
    return findings


def _leaving_out(
    objections: list[Objection],
    links: list[Column],
    choice: Choice,
    request: Request,
    may_refuse: bool,
) -> Findings:
    findings = Findings()
    if not objections:
        return findings
    listed = sorted(objections, key=lambda each: not each.sure)[:_MOST_LISTED]
    more = f"; and {len(objections) - len(listed)} more" * (len(listed) < len(objections))
    sure = listed[0].sure and may_refuse
    advice = ". Name the links with --columns, or the others with --exclude" * sure
    findings.note(
        f"not every column holds links: {'; '.join(map(str, listed))}{more}{advice}", sure
    )
    for only_sure in (False, True):
        dropped = [each.column for each in objections if each.sure or not only_sure]
        kept = [*links, *(each.column for each in objections if each.column not in dropped)]
        if len(kept) <= len(dropped) == len(choice.taken) - len(kept):
            findings.readings.append({"columns": spelled_list(sorted(kept, key=lambda c: c.at))})
        elif dropped:
            excluded = filter(None, [request.exclude, spelled_list(dropped)])
            findings.readings.append({"exclude": ",".join(excluded)})
    return findings


def _judge_shape(choice: Choice, sample: Survey, links: list[Column], request: Request) -> Findings:
    names = [each.name for each in links]
    if len(links) == 1:
        return Findings(one_station=True)
    label = sample.columns.get(-1 if choice.label is None else choice.label)
    labels = label.cells if label else [""]
    if not request.best_beam and any(all(map(BEAM.search, each)) for each in (names, labels)):
        return Findings(
            doubts=["its labels speak of beams, and each beam is taken as a station"],
            readings=[{"best_beam": True}],
        )
    strays = [each for each in labels[:50] if hints(each).only_role and len(labels) < len(names)]
    if 0 < len(strays) < len(labels):
        return Findings(
            doubts=[f"the rows {listing(strays)} may hold no links; if so, delete them"]
        )
    namings = named_as(labels), named_as(names)
    matrix = np.column_stack([each.numbers for each in links])
    if _are_ranks(matrix):
        return Findings(doubts=["every row is sorted, as if its columns were ranks, not stations"])
    width = len(choice.taken) - len(sample.among(choice.taken)) + len(links)
    rows = sample.rows
    if rows is None:  # Counting them is worth a pass only where it could turn the table round.
        could_turn = len(matrix) <= width and not request.stations_in
        rows = sum(1 for _ in choice.layout.body()) if could_turn else max(len(matrix), width + 1)
    findings = judge_matrix(matrix, (rows, width), request, namings)
    if rows >= width or findings.doubts or request.stations_in == "columns":
        return findings
    is_settled = request.stations_in or request.stations or request.best_beam or any(namings)
    has_names = label and label.words and label.hints.role != "a time"
    if not (is_settled or has_names or request.files[1:]):
        findings = _as_samples(links, [c for c in sample.besides(links) if any(c.cells)], label)
    return findings if findings.doubts else judge_rows(matrix, request) & findings


def _as_samples(links: list[Column], others: list[Column], label: Column | None) -> Findings:
    """Rows that come with a place, a time or a class are users, even if they are the fewer."""
    roles = {each.hints.role for each in others}
    is_plain = bool(roles & {"a coordinate", "a time", "a class"}) or len(others) > 2
    is_plain |= all(each.hints.quantity == "power" for each in links)
    if any(c.hints.station_rank is not None for c in others) or not (
        is_plain or {*others} - {label}
    ):
        return Findings()
    return Findings(
        doubts=["its rows look like users, but are taken as stations, since they are the fewer"],
        readings=[{"stations_in": "columns"}],
        may_stand=not is_plain,
    )


def _are_ranks(matrix: Floats) -> bool:
    """Whether each row falls, though the columns' values overlap."""
    rows, columns = matrix.shape
    if not 3 <= columns <= rows / 4 or (np.diff(matrix) > 0).any():
        return False
    return bool((np.fmin.reduce(matrix)[:-1] < np.fmax.reduce(matrix)[1:]).all())
