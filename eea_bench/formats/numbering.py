"""From a vector of stations or a 0/1 matrix to an assignment numbered from 0."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.variable import describe_shape
from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.assignment import as_assignment

# MILP solvers call a variable whole when it is this close.
_INTEGRALITY = 1e-5


@dataclass(frozen=True)
class Numbering:
    declared: int | None
    usual: int
    """For this kind of file."""

    @property
    def first(self) -> int:
        return self.usual if self.declared is None else self.declared


def dropped_on_import(instance: Instance) -> list[int]:
    """The users of the imported file that the instance lacks, since they were in outage."""
    outage = instance.origin.get("outage")
    dropped = outage.get("dropped") if isinstance(outage, dict) else None
    if "values" not in instance.origin or not isinstance(dropped, list):
        return []
    users = range(instance.user_count + len(dropped))
    valid = all(type(user) is int and user in users for user in dropped)
    return dropped if valid and len(set(dropped)) == len(dropped) else []


def user_counts(instance: Instance) -> set[int]:
    return {instance.user_count, instance.user_count + len(dropped_on_import(instance))}


def interpret(given: Any, instance: Instance, numbering: Numbering) -> tuple[Ints, tuple[str, ...]]:
    """The assignment, and what had to be assumed."""
    values, stations = _numbers(given), instance.station_count
    remarks: list[str] = []
    is_vector = values.size == max(values.shape, default=1) and values.size in user_counts(instance)
    if is_vector and not (stations == 1 and values.ndim == 2 and (values == 1).all()):
        vector = _without_dropped(values.ravel(), instance, remarks)
        assignment = _from_vector(vector, instance, numbering, remarks)
    else:
        matrix = _without_dropped(_by_station(values, instance, remarks), instance, remarks)
        assignment = _from_matrix(matrix, numbering.first)
    return as_assignment(assignment, instance), tuple(remarks)


def _numbers(given: Any) -> Floats:
    try:
        values = np.asarray(given)
    except ValueError:
        raise InputError("the answer's rows differ in length") from None
    if values.dtype.kind not in "biuf":
        raise InputError("the answer must hold real numbers: stations, or zeros and ones")
    with np.errstate(all="ignore"):
        values = np.array(values, dtype=np.float64, ndmin=1)
        return np.where(abs(values - values.round()) <= _INTEGRALITY, values.round(), values)


def _without_dropped(values: Floats, instance: Instance, remarks: list[str]) -> Floats:
    if values.shape[-1] == instance.user_count:
        return values
    remarks.append(
        "the answer covers every user of the imported file; those dropped for outage are ignored"
    )
    return np.delete(values, dropped_on_import(instance), axis=-1)


def _from_vector(
    vector: Floats, instance: Instance, numbering: Numbering, remarks: list[str]
) -> Ints:
    def fitting(first: int) -> NDArray[np.bool_]:
        return np.isin(vector, np.arange(first, first + instance.station_count))

    first, other = numbering.first, 1 - numbering.first
    if not fitting(first).all():
        at = int(fitting(first).argmin())
        advice = f". If it numbers them from {other}, add --numbered-from {other}"
        raise InputError(
            f"entry {at + 1} of the answer is {vector[at]:g}, but stations are numbered from "
            f"{first} to {first + instance.station_count - 1}{advice * bool(fitting(other).all())}"
        )
    whole = vector.astype(np.int64)
    if numbering.declared is None and fitting(other).all():
        users = np.arange(whole.size)
        kept = [instance.links.at(whole - start, users).permitted.sum() for start in (first, other)]
        fewer = kept[1] > kept[0]
        remarks.append(
            f"the numbering is in doubt, since neither station 0 nor station "
            f"{instance.station_count} occurs; it is read as numbered from {first}"
            + (f", though from {other} fewer thresholds are broken" if fewer else "")
            + ". --numbered-from settles it"
        )
    return whole - first


def _by_station(values: Floats, instance: Instance, remarks: list[str]) -> Floats:
    """The matrix with a row for each station."""
    matrix = values[:, None] if values.ndim == 1 else values
    shapes = [(instance.station_count, users) for users in user_counts(instance)]
    fitting = [each for each in (matrix, matrix.T) if each.shape in shapes]
    if not fitting:
        found = (
            f"length {values.size}" if values.ndim == 1 else f"shape {describe_shape(values.shape)}"
        )
        raise InputError(
            f"the answer has {found}; expected a station for each of {instance.user_count} users, "
            f"or a 0/1 matrix of {instance.station_count} stations × {instance.user_count} users"
        )
    valid = [each for each in fitting if ((each == 1).sum(axis=0) == 1).all()] or fitting[:1]
    if len(fitting) == 2 and not np.array_equal(valid[-1], matrix):
        axis = "rows" if valid[0] is matrix else "columns"
        remarks.append(f"the matrix is square; its {axis} are taken as the stations")
    return valid[0]


def _from_matrix(matrix: Floats, first: int) -> Ints:
    stray = (matrix != 0) & (matrix != 1)
    if stray.any():
        station, user = np.unravel_index(stray.argmax(), stray.shape)
        raise InputError(
            f"the matrix has {matrix[station, user]:g} for station {station + first} and user "
            f"{user + first} (counted from {first}); expected 0 or 1. Round a relaxed solution"
        )
    taken = matrix.sum(axis=0)
    if (taken != 1).any():
        user = (taken != 1).argmax()
        raise InputError(
            f"the matrix gives user {user + first} (counted from {first}) {taken[user]:g} "
            "stations; each user takes exactly one"
        )
    return matrix.argmax(axis=0)
