"""What counts as an answer: a station for each user."""

import numpy as np

from eea_bench.model.arrays import Ints
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.instance import Instance

UNSERVED = -1


def as_assignment(proposal: object, instance: Instance) -> Ints:
    """The proposal as station numbers, or an InputError that says what is wrong with it."""
    stations, users = instance.station_count, instance.user_count
    try:
        array = np.asarray(proposal)
    except (TypeError, ValueError):
        raise InputError("the assignment is not a flat list of station numbers") from None
    listed = proposal if isinstance(proposal, list | tuple) else ()
    if array.dtype.kind not in "iuf" or any(isinstance(each, bool) for each in listed):
        raise InputError(f"the assignment must hold station numbers, got {shown(proposal)}")
    if array.ndim != 1:
        raise InputError(
            f"the assignment has shape {array.shape}; expected a station for each of {users} users"
        )
    if array.size != users:
        raise InputError(f"the assignment has length {array.size}, but there are {users} users")
    faults = (
        (np.isnan(array), "is NaN"),
        (array < UNSERVED, "is negative"),
        (
            (array < 0) & (not instance.allow_unserved),
            "is negative; it means unserved only in an instance with allow_unserved",
        ),
        (array >= stations, f"does not exist: stations are numbered from 0 to {stations - 1}"),
        (array != np.floor(array), "is not a whole number"),
    )
    for bad, cause in faults:
        if bad.any():
            user = int(bad.argmax())
            raise InputError(
                f"the assignment gives user {user} station {array[user]}, which {cause}"
            )
    return array.astype(np.int64)
