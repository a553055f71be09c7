"""Arrays as readings: a matrix, a stack of drops or beams, a sparse matrix, or radio maps."""

import logging
import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.foreign.containers import Container
from eea_bench.formats.importing.positions import on_grid
from eea_bench.formats.importing.readings import Readings
from eea_bench.formats.importing.request import Request
from eea_bench.formats.variable import Variable, describe_shape, listing
from eea_bench.model.errors import InputError
from eea_bench.model.network.gains import COMPLEX_ADVICE, Place

logger = logging.getLogger(__name__)


def candidate_variables(container: Container, request: Request) -> list[Variable]:
    """Those that could hold the channels."""
    if request.variable is not None and container.variables and container.variables[0].name:
        return [container.variable(request.variable)]
    if len(container.variables) == 1:
        return container.variables
    others = [each for each in container.variables if each.name != request.positions]
    vectors = [each for each in others if each.kind in ("real", "complex") and each.size > 1]
    matrices = [each for each in vectors if max(each.shape) < each.size]
    return matrices or vectors or [each for each in others if each.kind in ("cell", "records")]


def chosen_variable(container: Container, request: Request) -> Variable:
    candidates = candidate_variables(container, request)
    if len(candidates) > 1:
        raise InputError(
            "several variables could hold the channels; choose one with --variable: "
            + listing(candidates)
        )
    if not candidates:
        raise InputError(
            f"holds no matrix of numbers; its variables: {listing(container.variables)}"
        )
    others = [each for each in container.variables if each is not candidates[0]]
    if others and request.variable is None:
        logger.info("variables left out: %s", listing(others))
    return candidates[0]


def real_values(variable: Variable) -> NDArray[Any]:
    if variable.kind == "complex":
        raise InputError(f"{variable}: {COMPLEX_ADVICE}")
    values = variable.read()
    if variable.kind != "real" or values.dtype.kind not in "fiu" or values.size == 0:
        raise InputError(f"{variable}: expected a matrix of real numbers")
    return values


def read_matrix(variable: Variable, form: str, request: Request) -> Readings:
    """With its rows as the stations."""
    name, about = variable.name or "the array", f"{form}, {variable}"
    if variable.entries and variable.kind == "real":
        rows, columns, stored = variable.entries()
        return Readings(
            values=stored,
            shape=(variable.shape[0], variable.shape[1]),
            listed=(rows, columns),
            place=lambda at: f"{name}, row {rows[at] + 1}, column {columns[at] + 1}",
            about=f"{about}, sparse: what it does not store is not heard",
        )
    if variable.kind == "real" and sum(length > 1 for length in variable.shape) > 3:
        raise InputError(
            f"{variable}: has more axes than stations, users and drops. Average over antennas, "
            "subcarriers or time in linear power, or pick one index, and save it again"
        )
    values = real_values(variable)
    values = values.reshape(squeezed(values.shape, 3 if request.drops_in else 2))
    if values.ndim < len(variable.shape):
        logger.info("axes of length 1 are left out, which leaves %s", describe_shape(values.shape))
    axes = ("row", "column", "beam" if request.best_beam else "drop")[: max(values.ndim, 2)]
    if values.ndim == 3 and request.drops_in == "first":
        values = values.transpose(1, 2, 0)
    values = np.atleast_3d(values)

    def place(index: tuple[int, ...]) -> str:
        steps = (f"{axis} {at + 1}" for axis, at in zip(axes, index, strict=False))
        return ", ".join([name, *steps])

    return Readings(values=values, shape=values.shape[:2], place=place, about=about)


def squeezed(shape: tuple[int, ...], axes: int) -> tuple[int, ...]:
    """Less the axes of length 1, from the last, while there are more than `axes`."""
    lengths = list(shape)
    while len(lengths) > axes and 1 in lengths:
        del lengths[len(lengths) - 1 - lengths[::-1].index(1)]
    return tuple(lengths)


def read_maps(values: NDArray[Any], place: Place, about: str, request: Request) -> Readings:
    """Transmitter × y × x, or with beams before y. Each point is a user, row by row."""
    last, original = request.stations_in == "last" and values.ndim > 2, values.shape
    values = np.moveaxis(values, -1, 0) if last else values
    stack, grid = squeezed(values.shape[:-2], 1), values.shape[-2:]
    if values.ndim < 2 or len(stack) > 1 + request.best_beam:
        raise InputError(
            f"--map expects transmitter × y × x, or with --best-beam transmitter × beam × y × x; "
            f"got {describe_shape(original)}"
        )
    beams = values.shape[-3] if request.best_beam and stack else 1
    by_beam = values.reshape(-1, beams, math.prod(grid))

    def place_on_map(at: tuple[int, ...]) -> str:
        flat = np.ravel_multi_index((at[0], at[2], at[1]), by_beam.shape)
        index = tuple(map(int, np.unravel_index(flat, values.shape)))
        return place((*index[1:], index[0]) if last else index)

    readings = Readings(
        values=by_beam.swapaxes(1, 2),
        shape=(len(by_beam), math.prod(grid)),
        place=place_on_map,
        about=f"{about}, as maps of {describe_shape(grid)} points",
        orientation=f"the {'last' if last else 'first'} axis" if stack else "the file is one map",
        grid=grid,
    )
    return (
        replace(readings, positions_m=on_grid(grid, request.positions))
        if request.positions
        else readings
    )
