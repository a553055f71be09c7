"""An objective of the user's own: a function that gives each user a value."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from eea_bench.model.arrays import Floats, Ints, sealed
from eea_bench.model.errors import InputError, located, shown
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.allocation import Allocation
from eea_bench.model.problem.feasibility import is_feasible
from eea_bench.model.problem.objectives.base import Sum
from eea_bench.model.problem.objectives.gaps import ShareOfLarger
from eea_bench.model.problem.sharing import Link, counted_load, link_at
from eea_bench.model.problem.usable import usable_links

OwnFunction = Callable[..., Any]

_LARGEST_VALUE = 1e80
_CELLS_AT_ONCE = 1_000_000
# Past this many, the check before the runs ends. Any value is still checked when it is used.
_MOST_CELLS_CHECKED = 30_000_000


class OwnObjective(Sum):
    """Without a `function` it only describes results that were stored under its name."""

    latex = r"\sum_k f_k + \sum_n g_n"
    gap_rule = ShareOfLarger()
    gap_meaning = "the shortfall from the reference, as a share of the larger of the two in size"
    gap_latex = r"(z^* - z) / \max(|z^*|, |z|)"

    def __init__(
        self,
        name: str,
        function: OwnFunction | None = None,
        station_function: OwnFunction | None = None,
        arguments: Mapping[str, Any] | None = None,
    ) -> None:
        self.name = self.quantity = name
        self.meaning = "an objective of the user's own"
        self.function, self.station_function = function, station_function
        self.arguments = dict(arguments or {})

    def unit(self, rate_unit: str | None) -> str:
        return ""

    def user_value(self, link: Link) -> Floats:
        if self.function is None:
            raise InputError(f"the objective {self.name} needs the plug-in that declares it")
        columns = np.broadcast_arrays(link.station, link.user, link.load, link.rate, link.peak_rate)
        # Flat arrays of one length leave no doubt about the shape that must come back.
        flat = Link(link.instance, *(sealed(each.ravel()) for each in columns))

        def place(at: int) -> str:
            return (
                f"user {flat.user[at]} at station {flat.station[at]} "
                f"(load {flat.load[at]}, rate {flat.rate[at]:.6g})"
            )

        values = self._called(self.function, (flat,), self.arguments, flat.user.size, "link", place)
        return values.reshape(columns[0].shape)

    def station_value(self, instance: Instance, station: Ints, load: Ints) -> Floats:
        if self.station_function is None:
            return super().station_value(instance, station, load)
        columns = np.broadcast_arrays(station, load)
        stations, loads = flat = tuple(sealed(each.ravel()) for each in columns)
        wanted = inspect.signature(self.station_function).parameters
        arguments = {key: value for key, value in self.arguments.items() if key in wanted}

        def place(at: int) -> str:
            return f"station {stations[at]} with load {loads[at]}"

        values = self._called(self.station_function, flat, arguments, loads.size, "station", place)
        return values.reshape(columns[0].shape)

    def value(self, allocation: Allocation) -> float:
        try:
            return super().value(allocation)
        except InputError:
            if self.function is None or is_feasible(allocation):
                raise
            return -math.inf  # It need not be defined where a rule is broken.

    def require_sound(self, instance: Instance) -> None:
        """Try it on every link at every load that a feasible answer could give it."""
        with located(f"instance {instance.name!r}"):
            settings, links = instance.station_arrays, usable_links(instance)
            least, degree = settings.min_users, np.bincount(links.station, None, settings.band.size)
            most = np.minimum(degree, settings.max_users)
            for station, load in _ranges(*(counted_load(instance, n) for n in (least, most))):
                self._require_separable(
                    lambda n, L: self.station_value(instance, n, L), station, load, "station"
                )

            def link_value(link: Ints, load: Ints) -> Floats:
                ends = links.station[link], links.user[link]
                return self.user_value(link_at(instance, *ends, links.rate[link], load))

            limits = (
                np.maximum(least, 1)[links.station],
                np.fmin(links.most_load, most[links.station]),
            )
            for link, load in _ranges(*(counted_load(instance, n) for n in limits)):
                self._require_separable(link_value, link, load, "link")

    def _require_separable(
        self, values_of: Callable[[Ints, Ints], Floats], number: Ints, load: Ints, noun: str
    ) -> None:
        """A sum or a maximum over all entries would make every score depend on the batch."""
        together = values_of(number, load)
        extremes = int(together.argmin()), int(together.argmax())
        for at in {0, number.size // 2, number.size - 1, *extremes}:
            alone = values_of(number[at : at + 1], load[at : at + 1])[0]
            if not math.isclose(
                alone, together[at], rel_tol=1e-9, abs_tol=1e-12 * np.ptp(together)
            ):
                raise InputError(
                    f"the objective {self.name} gives a {noun} {alone:.6g} alone, but "
                    f"{together[at]:.6g} among others. It must return an array of the shape of "
                    f"its input, with each {noun}'s value from that {noun} alone: no sum, mean or "
                    "maximum over the entries, and nothing random"
                )

    def _called(
        self,
        function: OwnFunction,
        given: tuple[Any, ...],
        arguments: Mapping[str, Any],
        count: int,
        noun: str,
        place: Callable[[int], str],
    ) -> Floats:
        if count == 0:
            return np.zeros(0)
        who = f"the objective {self.name}" + ("'s station_value" if noun == "station" else "")
        try:
            with np.errstate(all="ignore"):
                result = function(*given, **arguments)
            values = np.asarray(result)
        except Exception as error:
            raise InputError(f"{who} raised {type(error).__name__}: {error}") from error
        if values.dtype.kind not in "biuf":
            raise InputError(f"{who} returned {shown(result)}; expected real numbers")
        if values.shape not in ((), (count,)):
            raise InputError(
                f"{who} returned shape {values.shape}; expected a value for each {noun} given, "
                f"which is shape ({count},)"
            )
        values = np.broadcast_to(values.astype(np.float64), (count,))
        if (bad := ~(np.abs(values) <= _LARGEST_VALUE)).any():
            found = "NaN" if np.isnan(values[bad.argmax()]) else f"{values[bad.argmax()]:g}"
            raise InputError(
                f"{who} returned {found} for {place(int(bad.argmax()))}; expected a finite number "
                f"no larger than {_LARGEST_VALUE:g} in size"
            )
        return values


def _ranges(low: Ints, high: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Each index with each whole number from its `low` to its `high`, a batch at a time."""
    end = np.cumsum(np.maximum(high - low + 1, 0))
    total = min(int(end[-1]) if end.size else 0, _MOST_CELLS_CHECKED)
    for first in range(0, total, _CELLS_AT_ONCE):
        cell = np.arange(first, min(first + _CELLS_AT_ONCE, total))
        index = np.searchsorted(end, cell, side="right")
        yield index, high[index] - (end[index] - 1 - cell)
