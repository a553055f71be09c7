"""A file that is all one station's, and several such files as one network."""

import logging
from dataclasses import replace

import numpy as np

from eea_bench.formats.importing.long import Numbering
from eea_bench.formats.importing.readings import Readings
from eea_bench.formats.importing.request import Request
from eea_bench.formats.importing.wide import BEAM
from eea_bench.formats.variable import describe_shape, listing
from eea_bench.model.errors import InputError
from eea_bench.model.network.deployment import AXES

logger = logging.getLogger(__name__)


def as_one_station(by_rows: Readings, request: Request) -> Readings:
    """A matrix that is all one station's: a value for each user, or for each user and beam."""
    rows, columns = by_rows.shape
    if by_rows.listed or by_rows.values.shape[2] > 1:
        raise InputError("each file is one station, so it holds a list, a full matrix or a map")
    if min(rows, columns) > 1 and not request.best_beam:
        raise InputError(
            f"each file is one station, but this one has {rows} × {columns} values. Say whether "
            "they are beams (--best-beam) or a map (--map), or choose one column (--columns)"
        )
    # As `--stations-in` would place stations, so it places one station's beams.
    if request.stations_in:
        in_rows = request.stations_in == "rows"
    elif by_rows.user_labels and rows > 1:  # A header names the beams, unless the rows' labels do.
        in_rows = all(map(BEAM.search, by_rows.station_labels or [""]))
    else:
        in_rows = rows < columns
    beams = by_rows if in_rows else by_rows.turned()
    return replace(
        beams,
        values=beams.values.transpose(2, 1, 0),
        shape=(1, beams.shape[1]),
        place=lambda at: beams.place(at[::-1]),
        station_labels=None,
        about=beams.about + f", with beams in the {AXES[not in_rows]}" * request.best_beam,
        orientation="the file is one station",
    )


def station_by_file(request: Request, each_file: list[Readings]) -> Readings:
    """Users are matched by their labels where every file has them, and else by their order."""
    paths = request.files
    first, numbering, lists = each_file[0], Numbering(), [each.as_list() for each in each_file]
    labelled = all(
        each.user_labels and len(set(filter(None, each.user_labels))) == each.shape[1]
        for each in each_file
    )
    users = []
    positions: dict[int, list[float]] = {}
    for path, each in zip(paths, each_file, strict=True):
        size, first_size = (describe_shape(x.grid or x.shape[1:]) for x in (each, first))
        if each.shape[0] > 1 or (size != first_size and not labelled):
            raise InputError(
                f"{path}: each file must be one station with the same users, but this has "
                f"{each.shape[0]} with {size}, and {paths[0]} has {first_size} users"
            )
        labels = each.user_labels if labelled else None
        users.append(
            np.array([numbering[x] for x in labels]) if labels else np.arange(each.shape[1])
        )
        if each.positions_m is not None and not each.grid:
            for user, position in zip(users[-1].tolist(), each.positions_m.tolist(), strict=True):
                if positions.setdefault(user, position) != position:
                    raise InputError(f"{path}: its users are not where those of {paths[0]} are")
    count = len(numbering.labels) or first.shape[1]
    if lacking := [path for path, own in zip(paths, users, strict=True) if own.size < count]:
        logger.warning("some users have no row in %s, and do not hear it", listing(lacking))
    starts = np.cumsum([0, *(each.values.size for each in lists)])

    def place(index: tuple[int, ...]) -> str:
        file = int(np.searchsorted(starts, index[0], side="right")) - 1
        return f"{paths[file]}: {lists[file].place((index[0] - starts[file],))}"

    by_file = [own[each.listed[1]] for own, each in zip(users, lists, strict=True) if each.listed]
    return replace(
        first,
        values=np.concatenate([each.values for each in lists]),
        shape=(len(paths), count),
        listed=(np.repeat(np.arange(len(paths)), np.diff(starts)), np.concatenate(by_file)),
        place=place,
        about=f"{len(paths)} files; the first is {first.about}",
        orientation=f"files, with users matched by {'label' if labelled else 'order'}: "
        + listing(request.file_labels.values()),
        station_labels=list(request.file_labels.values()),
        user_labels=numbering.labels or None,
        positions_m=np.array(list(positions.values())) if positions else first.positions_m,
    )
