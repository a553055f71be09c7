"""From the user's files to readings, by the way that the flags name."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from eea_bench.formats.files import reading
from eea_bench.formats.foreign.containers import Container, open_container
from eea_bench.formats.foreign.tables.of_variable import table_of_variable
from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.importing import arrays, wide
from eea_bench.formats.importing.long import LongReader, Numbering
from eea_bench.formats.importing.positions import in_metres
from eea_bench.formats.importing.readings import Readings, as_one_station, oriented
from eea_bench.formats.importing.request import Request
from eea_bench.formats.instance_file import name_from
from eea_bench.formats.variable import Variable, describe_shape, listing
from eea_bench.model.errors import InputError

logger = logging.getLogger(__name__)


@contextmanager
def opened(path: Path, request: Request) -> Iterator[Container]:
    with reading(path), open_container(path, request.encoding) as container:
        yield container


def chosen(container: Container, request: Request) -> Table | Variable:
    """The sheet or the variable. An array is a table where the flags speak of its columns."""
    if container.tables:
        return container.table(request.variable)
    variable = arrays.chosen_variable(container, request)
    if request.long or request.columns or request.exclude or variable.kind == "records":
        return table_of_variable(variable, container.form)
    return variable


def read_files(request: Request, stations: int | None) -> Readings:
    """`stations` is their number, if a table of stations tells it."""
    reader, each_file = LongReader(request), []
    for path in request.files:
        with opened(path, request) as container:
            found = chosen(container, request)
            if request.long and isinstance(found, Table):
                reader.add(path, found)
            else:
                each_file.append(_read(container, found, request, stations))
    if request.long:
        return reader.readings()
    return each_file[0] if len(each_file) == 1 else _station_by_file(request.files, each_file)


def _read(
    container: Container, found: Table | Variable, request: Request, stations: int | None
) -> Readings:
    if request.map:
        return _read_maps(container, found, request)
    if isinstance(found, Table):
        by_rows = wide.read_wide(found, request)
    else:
        by_rows = arrays.read_matrix(found, container.form, request)
        if request.positions:
            pairs = arrays.real_values(container.variable(request.positions)).astype(np.float64)
            by_rows = replace(
                by_rows, positions_m=in_metres(pairs.T if pairs.shape[-1] != 2 else pairs, ())
            )
    if isinstance(found, Table) and found.value_column and not request.stations_in:
        return as_one_station(by_rows, request)
    flat = by_rows.listed or by_rows.values.shape[2] == 1
    if len(request.files) > 1:
        return as_one_station(by_rows, request)
    if request.best_beam and flat:
        return wide.with_beams_joined(by_rows) or as_one_station(by_rows, request)
    return oriented(by_rows, request, stations)


def _read_maps(container: Container, found: Table | Variable, request: Request) -> Readings:
    if isinstance(found, Table):
        table = wide.read_wide(found, replace(request, positions=None))
        return arrays.read_maps(table.values[:, :, 0], table.place, table.about, request)
    return arrays.read_maps(
        arrays.real_values(found),
        lambda at: f"{found.name or 'the array'}({', '.join(str(each + 1) for each in at)})",
        f"{container.form}, {found}",
        request,
    )


def _station_by_file(paths: Sequence[Path], each_file: list[Readings]) -> Readings:
    """Users are matched by their labels where every file has them, and else by their order."""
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
        + listing(path.name for path in paths),
        station_labels=[name_from(path.stem) for path in paths],
        user_labels=numbering.labels or None,
        positions_m=np.array(list(positions.values())) if positions else first.positions_m,
    )
