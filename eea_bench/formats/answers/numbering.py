"""From a vector of stations or a 0/1 matrix to an assignment numbered from 0."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.variable import describe_shape
from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.assignment import UNSERVED, as_assignment

# MILP solvers call a variable whole when it is this close.
_INTEGRALITY = 1e-5
_NO_UNSERVED = ", and this instance allows no unserved users"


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
        assignment = _from_matrix(matrix, numbering.first, instance.allow_unserved)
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
    """An unserved user has the number before the first station's, or −1 in either numbering."""
    stations, first, other = instance.station_count, numbering.first, 1 - numbering.first

    def fitting(start: int) -> NDArray[np.bool_]:
        unserved = [UNSERVED if UNSERVED in vector else start - 1] * instance.allow_unserved
        return np.isin(vector, [*unserved, *range(start, start + stations)])

    def read(start: int) -> Ints:
        return np.maximum(vector.astype(np.int64) - start, UNSERVED)

    if not fitting(first).all():
        at = int(fitting(first).argmin())
        unserved = f", and {first - 1} is unserved"
        if not instance.allow_unserved:
            unserved = _NO_UNSERVED * bool(vector[at] in (UNSERVED, first - 1))
        advice = f". If it numbers them from {other}, add --numbered-from {other}"
        raise InputError(
            f"entry {at + 1} of the answer is {vector[at]:g}, but stations are numbered from "
            f"{first} to {first + stations - 1}{unserved}{advice * bool(fitting(other).all())}"
        )
    if numbering.declared is None and fitting(other).all() and (read(0) != read(1)).any():
        fewer = _barred(read(other), instance) < _barred(read(first), instance)
        cause = f"neither station 0 nor station {stations} occurs"
        if 0 in vector:
            cause = "0 could be the first station or an unserved user"
        remarks.append(
            f"the numbering is in doubt, since {cause}; it is read as numbered from {first}"
            + (f", with 0 as {('a station', 'unserved')[first]}" if 0 in vector else "")
            + (f", though from {other} fewer thresholds are broken" if fewer else "")
            + ". --numbered-from settles it"
        )
    return read(first)


def _barred(assignment: Ints, instance: Instance) -> int:
    served = np.flatnonzero(assignment != UNSERVED)
    return int((~instance.links.at(assignment[served], served).permitted).sum())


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
    allowed = (0, 1) if instance.allow_unserved else (1,)
    valid = [each for each in fitting if np.isin((each == 1).sum(axis=0), allowed).all()]
    valid = valid or fitting[:1]
    if len(fitting) == 2 and not np.array_equal(valid[-1], matrix):
        axis = "rows" if valid[0] is matrix else "columns"
        remarks.append(f"the matrix is square; its {axis} are taken as the stations")
    return valid[0]


def _from_matrix(matrix: Floats, first: int, allow_unserved: bool) -> Ints:
    stray = (matrix != 0) & (matrix != 1)
    if stray.any():
        station, user = np.unravel_index(stray.argmax(), stray.shape)
        raise InputError(
            f"the matrix has {matrix[station, user]:g} for station {station + first} and user "
            f"{user + first} (counted from {first}); expected 0 or 1. Round a relaxed solution"
        )
    taken = matrix.sum(axis=0)
    if (wrong := (taken > 1) | ((taken == 0) & (not allow_unserved))).any():
        user = wrong.argmax()
        rule = "at most one" if allow_unserved else f"exactly one{_NO_UNSERVED * (not taken[user])}"
        raise InputError(
            f"the matrix gives user {user + first} (counted from {first}) {taken[user]:g} "
            f"stations; each user takes {rule}"
        )
    return np.where(taken == 0, UNSERVED, matrix.argmax(axis=0))
