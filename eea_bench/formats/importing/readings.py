"""A file's values by station and user, before anything is made of their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.importing.request import Request
from eea_bench.model.arrays import Floats, Ints
from eea_bench.model.errors import InputError
from eea_bench.model.network.deployment import likely_station_axis
from eea_bench.model.network.gains import Place


@dataclass(frozen=True, kw_only=True)
class Readings:
    values: NDArray[Any]
    """Stations × users × drops or beams; or a list, with `listed`."""
    shape: tuple[int, int]
    listed: tuple[Ints, Ints] | None = None
    """The station and the user of each value. A link may have several, or none."""
    place: Place
    about: str
    orientation: str = ""
    """Where the stations are, and how we know."""
    station_labels: Sequence[str] | None = None
    user_labels: Sequence[str] | None = None
    positions_m: Floats | None = None
    grid: tuple[int, ...] | None = None
    """The size of the map whose points the users are."""
    taken: Sequence[str] = ()
    left_out: Sequence[str] = ()
    """The columns of a table."""

    def turned(self) -> "Readings":
        """With the stations as users, and the users as stations."""
        labels: Any = {"station_labels": self.user_labels, "user_labels": self.station_labels}
        turned = replace(self, shape=self.shape[::-1], **labels)
        if self.listed:
            return replace(turned, listed=self.listed[::-1])
        return replace(
            turned,
            values=self.values.swapaxes(0, 1),
            place=lambda at: self.place((at[1], at[0], at[2])),
        )

    def as_list(self) -> "Readings":
        if self.listed:
            return self
        stations, users, _ = np.indices(shape := self.values.shape).reshape(3, -1)
        return replace(
            self,
            values=self.values.ravel(),
            listed=(stations, users),
            place=lambda at: self.place(tuple(map(int, np.unravel_index(at[0], shape)))),
        )


def oriented(by_rows: Readings, request: Request, stations: int | None) -> Readings:
    """A matrix that was read as if its rows were the stations, put right."""
    rows, columns = by_rows.shape
    if request.stations_in:
        axis = orientation = request.stations_in
    elif likely := likely_station_axis(rows, columns, stations):
        axis, reason = likely
        orientation = f"{axis} (assumed: {reason}; --stations-in overrides it)"
    else:
        raise InputError(
            f"the matrix is square ({rows} × {columns}), so no axis is the shorter; "
            "add --stations-in rows or --stations-in columns"
        )
    return replace(by_rows if axis == "rows" else by_rows.turned(), orientation=orientation)
