"""From the user's files to readings, by the way that the flags name."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from eea_bench.formats.files import reading
from eea_bench.formats.foreign.containers import Container, open_container
from eea_bench.formats.foreign.tables.of_variable import table_of_variable
from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.importing import arrays, wide
from eea_bench.formats.importing.long import LongReader
from eea_bench.formats.importing.positions import in_metres
from eea_bench.formats.importing.readings import Readings, oriented
from eea_bench.formats.importing.request import Request
from eea_bench.formats.importing.several import as_one_station, station_by_file
from eea_bench.formats.variable import Variable
from eea_bench.model.errors import InputError
from eea_bench.model.network.fields import MAX_GAINS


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
    reader, each_file, size = LongReader(request), [], 0
    for path in request.files:
        with opened(path, request) as container:
            found = chosen(container, request)
            if request.long and isinstance(found, Table):
                reader.add(path, found)
            else:
                each_file.append(_read(container, found, request, stations))
                if (size := size + each_file[-1].values.size) > MAX_GAINS:
                    raise InputError(f"the files hold more than the limit of {MAX_GAINS:,} values")
    if request.long:
        return reader.readings()
    return each_file[0] if len(each_file) == 1 else station_by_file(request, each_file)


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
