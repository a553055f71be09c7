"""Findings on a long table. The flags have named its columns, so none is more than a doubt."""

from dataclasses import replace

import numpy as np

from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.importing.guessing.findings import Findings
from eea_bench.formats.importing.guessing.keys import (
    Key,
    LongReading,
    Pairs,
    Rows,
    paired_readings,
    with_parents,
    with_their_parents,
)
from eea_bench.formats.importing.guessing.kinds import judge_columns
from eea_bench.formats.importing.guessing.links import objections_to
from eea_bench.formats.importing.guessing.survey import Column, Survey, survey
from eea_bench.formats.importing.request import Request
from eea_bench.formats.importing.slots import find_slots

_FEW_VALUES = 6


def judge_long(table: Table, request: Request) -> Findings:
    layout, slots = find_slots(table, request)
    # Spare columns may tell apart what the named ones merge, anywhere in a sorted table.
    sample = survey(layout, whole=layout.width > 3 and len(slots) == 1)
    values = sample.among([slot.value for slot in slots])
    user, station = (tuple(sample.among(key)) for key in (slots[0].user, slots[0].station))
    findings = judge_columns(values, request)
    if values and values[0].hints.only_role:
        findings.note(f"{values[0]} is taken as the value, but looks like {values[0].hints.role}")
    if not station or len(values) < len(slots):
        return findings
    if len(slots) > 1:
        keys = (tuple(sample.among(slot.station)) for slot in slots)
        return _of_pairs(sample, user, list(zip(keys, values, strict=True))) & findings
    # Where there are neighbours, their columns seem to tell the serving cell's rows apart.
    doubts = _of_neighbours(sample, user, values[0], request)
    if not doubts.doubts:
        others = sample.besides([*user, *station, *values])
        doubts = _of_keys(user, station, values[0], others, request)
    return doubts & findings


def _doubt(cause: str, user: Key, station: Key, value: Column) -> Findings:
    return Findings(
        doubts=[cause], readings=[{"long": LongReading(user, [(station, value)]).flags}]
    )


def _of_keys(
    user: Key, station: Key, value: Column, others: list[Column], request: Request
) -> Findings:
    rows = Rows([value])
    if user and user[0].hints.names_station and station[0].hints.names_user:
        return _doubt(
            f"{user[0]} is taken as the user, and {station[0]} as the station", station, user, value
        )
    # What stays the same for a user who hears several cells is its own, such as its serving site.
    hears_several = bool(user) and rows.distinct(*user, *station) > rows.distinct(*user)
    kin = [each for each in others if not hears_several or rows.splits(each, *user)]
    if len(whole := with_parents(station, kin, rows)) > len(station):
        cells, stations = rows.distinct(*whole), rows.distinct(*station)
        parent = next(each for each in whole if each not in station)
        cause = (
            f"{cells} cells are merged into {stations} stations, though {parent} tells them apart"
        )
        return _doubt(cause, user, whole, value)
    splitting = [each for each in others if user and rows.splits(each, *user, *station)]
    if places := [each for each in splitting if each.hints.role == "a coordinate"]:
        cause = f"measurements that differ in {places[0]} are averaged as one user's"
        return _doubt(cause, (*user, *places), station, value)
    beams = [each for each in splitting if {"beam", "ssb"} & set(each.hints.words.split())]
    if beams and not request.best_beam:
        return Findings(
            doubts=[f"the beams of {beams[0]} are averaged"], readings=[{"best_beam": True}]
        )
    for each in splitting:
        role, values = each.hints.role, rows.distinct(each)
        # A carrier, a floor or an azimuth has few values. A speed has many, and splits by chance.
        is_key = role in (None, "an identifier") or (role != "a time" and values <= _FEW_VALUES)
        completes = rows.distinct(*user, *station, each) == rows.distinct() > values
        if (
            is_key
            and each.is_label
            and completes
            and not (request.best_beam or each.hints.quantity)
        ):
            cause = f"measurements that differ in {each} are averaged as one link's"
            as_user = Findings(readings=_doubt(cause, (*user, each), station, value).readings)
            as_station = _doubt(cause, user, (each, *station), value)
            is_users = each.hints.names_user or role == "a class"
            # Small whole numbers that every station has may just count a measurement's repeats.
            counts = bool(not is_users and not each.words and np.nanmax(each.numbers) <= values)
            counts &= rows.distinct(*station, each) == rows.distinct(*station) * values
            either = as_user | as_station if is_users or counts else as_station | as_user
            return replace(either, doubts=[cause], may_stand=counts)
    return Findings()


def _of_pairs(sample: Survey, user: Key, pairs: Pairs) -> Findings:
    labels = [each for each in sample.besides(user) if each.is_label]
    if not all(key for key, _ in pairs) or (whole := with_their_parents(pairs, labels)) is pairs:
        return Findings()
    return Findings(
        doubts=[f"cells are merged, though {whole[0][0][-1]} tells them apart"],
        readings=[{"long": LongReading(user, whole).flags}],
    )


def _of_neighbours(sample: Survey, user: Key, value: Column, request: Request) -> Findings:
    alike = [c for c in sample.columns.values() if c.hints.quantity == value.hints.quantity]
    if not value.hints.quantity or len(alike) < 2:
        return Findings()
    objected = {each.column for each in objections_to(alike, request.declared)}
    links = [each for each in alike if each not in objected]
    if value not in links or not (found := paired_readings(links, sample.besides(links))):
        return Findings()
    return Findings(
        doubts=["other pairs of columns hold further cells, and are left out"],
        readings=[{"long": LongReading(user, found[0].pairs).flags}],
    )
